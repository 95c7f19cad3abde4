"""Tells a long mission from a stuck one, by whether the robot still reaches new ground."""

import math
from collections import Counter

from drvg.geometry.pose import Pose

CELL = 2.0
"""The ground is divided into squares of this many robot radii."""
MOST_VISITS = 12
"""A robot that comes back to one square more often than this is going round in circles."""


class Coverage:
    """This counts the visits to each square during one goal."""

    def __init__(self, radius: float) -> None:
        self._side = CELL * radius
        self._visits: Counter[tuple[int, int]] = Counter()
        self._last: Pose | None = None
        self.is_circling = False

    def is_new(self, pose: Pose) -> bool:
        """Note a pose, and return whether the robot has moved on to a square not visited before."""
        if self._last and math.dist(pose[:2], self._last[:2]) < self._side:
            return False
        self._last, square = (
            pose,
            (math.floor(pose.x / self._side), math.floor(pose.y / self._side)),
        )
        self._visits[square] += 1
        self.is_circling = self._visits[square] > MOST_VISITS
        return self._visits[square] == 1
