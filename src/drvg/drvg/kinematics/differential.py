"""The kinematics of a two-wheeled base, which turns on the spot and drives along its heading."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import ahead_and_left
from drvg.geometry.pose import Pose
from drvg.kinematics.translation import rings, translated
from drvg.kinematics.twist import Twist

DEPARTURE_TURNS = (0.0, *(sign * 0.05 * 2**step for step in range(7) for sign in (1, -1)))
"""The base may turn by each of these angles, in radians, before it drives away from a start."""


@dataclass(frozen=True)
class Differential:
    """This `MotionModel` drives along its heading, and can turn on the spot.

    Attributes:
        reverse: Whether the robot may drive backward.
    """

    moves_sideways: ClassVar[bool] = False
    turning_radius: ClassVar[float] = 0.0
    reverse: bool = True

    def constrain(self, twist: Twist) -> Twist:
        return twist._replace(left=0.0)

    def can_drive(self, a: Floats, b: Floats, tolerance: float) -> bool:
        return abs(ahead_and_left(a, b)[1]) <= tolerance

    def connections(self, a: Floats, b: Floats, robot: Footprint) -> Iterator[Floats]:
        """Yield the motion between the poses if it is a turn on the spot."""
        if math.dist(a[:2], b[:2]) <= robot.tolerance:
            yield np.array([a, b])

    def departures(self, start: Pose, distances: Floats) -> Iterator[Floats]:
        turns = np.tile(DEPARTURE_TURNS, len(self._gears))
        bearings = turns + math.pi * self._gears.repeat(len(DEPARTURE_TURNS))
        for ends in rings(start, bearings, distances):
            paths = np.tile(np.array(start, float), (len(ends), 3, 1))
            paths[:, 2] = ends
            paths[:, 1:, 2] += turns[:, None]
            yield paths

    def approaches(self, goal: Pose, distances: Floats) -> Iterator[Floats]:
        return translated(goal, math.pi * (1 + self._gears), distances)

    def travel_direction_after(self, a: Floats, b: Floats) -> float | None:
        return float(b[2]) if (a[:2] == b[:2]).all() else None

    @property
    def _gears(self) -> Floats:
        """The directions in which the base may drive, in half turns from its heading."""
        return np.arange(1.0 + self.reverse)
