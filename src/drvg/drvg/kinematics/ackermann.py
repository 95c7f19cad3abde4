"""The kinematics of a car-like base, which turns only as it travels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import CHORD_TURN, ahead_and_left
from drvg.geometry.pose import Pose
from drvg.kinematics.translation import translated
from drvg.kinematics.twist import Twist, advance


@dataclass(frozen=True)
class Ackermann:
    """This `MotionModel` drives lines and arcs. Its rotation centre is on the rear axle."""

    moves_sideways: ClassVar[bool] = False
    turning_radius: float
    reverse: bool = True

    def constrain(self, twist: Twist) -> Twist:
        most = abs(twist.forward) / self.turning_radius
        return Twist(twist.forward, 0.0, min(max(twist.turn, -most), most))

    def can_drive(self, a: Floats, b: Floats, tolerance: float) -> bool:
        ahead, left = ahead_and_left(a, b)
        least = 2 * self.turning_radius * math.sin(min(abs(b[2] - a[2]), math.pi) / 2)
        return max(abs(left), least - abs(ahead)) <= tolerance

    def connections(self, a: Floats, b: Floats, robot: Footprint) -> Iterator[Floats]:
        """Yield the motion between the poses if they are as good as the same."""
        if math.dist(a[:2], b[:2]) + robot.radius * abs(b[2] - a[2]) <= robot.tolerance:
            yield np.array([a, b])

    def departures(self, start: Pose, distances: Floats) -> Iterator[Floats]:
        for distance in distances.tolist():
            turn = min(distance / self.turning_radius, math.pi)
            chords = math.ceil(turn / CHORD_TURN)
            arcs = [
                Twist(travel, 0.0, side * math.copysign(turn, travel))
                for travel in (distance, -distance)[: 1 + self.reverse]
                for side in (0, 1, -1)
            ]
            shares = np.linspace(0, 1, chords + 1).tolist()
            yield np.array([[advance(start, arc, share) for share in shares] for arc in arcs])

    def approaches(self, goal: Pose, distances: Floats) -> Iterator[Floats]:
        return translated(goal, np.array([math.pi, 0.0][: 1 + self.reverse]), distances)

    def travel_direction_after(self, a: Floats, b: Floats) -> float | None:
        return None
