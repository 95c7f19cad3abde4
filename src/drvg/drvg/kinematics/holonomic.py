"""The kinematics of a base that moves in any direction while it turns."""

import math
from collections.abc import Iterator

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.kinematics.translation import COMPASS, rings, translated
from drvg.kinematics.twist import Twist


class Holonomic:
    """This `MotionModel` allows every motion."""

    moves_sideways = True
    reverse = True
    turning_radius = 0.0

    def constrain(self, twist: Twist) -> Twist:
        return twist

    def can_drive(self, a: Floats, b: Floats, tolerance: float) -> bool:
        return True

    def connections(self, a: Floats, b: Floats, robot: Footprint) -> Iterator[Floats]:
        """Yield the motion between the poses if it is a pure translation or a pure turn."""
        if min(math.dist(a[:2], b[:2]), robot.radius * abs(b[2] - a[2])) <= robot.tolerance:
            yield np.array([a, b])

    def departures(self, start: Pose, distances: Floats) -> Iterator[Floats]:
        for ends in rings(start, COMPASS, distances):
            yield np.stack([np.broadcast_to(start, ends.shape), ends], axis=1)

    def approaches(self, goal: Pose, distances: Floats) -> Iterator[Floats]:
        return translated(goal, COMPASS, distances)

    def travel_direction_after(self, a: Floats, b: Floats) -> float | None:
        return None
