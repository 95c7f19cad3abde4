"""Adds up a localiser's corrections. REP 105 lets `map` jump under the robot, but not `odom`."""

import math
from collections import deque
from functools import reduce
from typing import NamedTuple

import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.control.errors import OffRoute
from drvg.control.rest_to_rest.path_segment import reach
from drvg.geometry.pose import Pose, wrap_angle
from drvg.mapping.recent_scans import Jump
from drvg.navigation.events import Corrected
from drvg.stamps import SECOND

MEMORY = 3 * SECOND
"""Corrections add up, and can explain a deviation, for this long. AMCL dates them 1 s ahead."""


class _Correction(NamedTuple):
    heard_at: int
    shift: Floats
    """The change in x, in y, and in heading times the robot's radius."""
    bound: Jump


class JumpDetector:
    """Corrections are a jump once they have moved some point of the robot by more than the margin.

    Attributes:
        jumped_at: The stamp of the pending jump, if there is one.
    """

    def __init__(self, radius: float, margin: float) -> None:
        self._radius, self._margin = radius, margin
        self.jumped_at: int | None = None
        self._jump: Jump | None = None
        self._size = 0.0
        self._recent: deque[_Correction] = deque()

    def add(self, correction: Corrected, now: int) -> None:
        old, new = correction.before, correction.after
        turn = wrap_angle(new.theta - old.theta)
        shift = np.array([new.x - old.x, new.y - old.y, self._radius * turn])
        bound = Jump(new[:2], math.dist(old[:2], new[:2]), abs(turn))
        self._recent.append(_Correction(now, shift, bound))
        size = max(reach(shift), reach(np.sum(self._recent_shifts(now), axis=0)))
        if self._jump:
            self._jump = self._jump.then(bound)
        if size > self._margin:
            self._jump = self._jump or reduce(Jump.then, (each.bound for each in self._recent))
            self._size = max(self._size, size)
            self.jumped_at = correction.stamp

    @property
    def is_large(self) -> bool:
        """Whether the pending jump exceeds the robot's radius, as when someone has carried it."""
        return self._size > self._radius

    def error(self) -> OffRoute:
        return OffRoute(
            f"the robot jumped by {self._size:.3g} in the global frame: "
            "it was moved, or its localiser changed its mind"
        )

    def take_jump(self) -> Jump:
        """Return an upper bound on the pending jump and all corrections since, and clear it."""
        jump = self._jump
        assert jump is not None
        self.jumped_at, self._jump, self._size = None, None, 0.0
        self._recent.clear()
        return jump

    def explains(self, path: Floats, pose: Pose, now: int) -> bool:
        """Return whether recent corrections account for the distance from a path to the robot."""
        corrected = sum(map(reach, self._recent_shifts(now)))
        if corrected <= self._margin / 4:
            return False
        line = shapely.LineString([path[0, :2], *path[:, :2]])
        return bool(line.distance(shapely.Point(pose[:2])) <= self._margin + corrected)

    def _recent_shifts(self, now: int) -> list[Floats]:
        while self._recent and abs(now - self._recent[0].heard_at) > MEMORY:
            self._recent.popleft()
        return [correction.shift for correction in self._recent]
