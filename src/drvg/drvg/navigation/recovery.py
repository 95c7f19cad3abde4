"""Decides how long to keep trying when the way to a goal is blocked."""

import math

from drvg.errors import DrvgError, NoPath
from drvg.geometry.pose import Pose

PAUSE = 0.5
"""The seconds between two tries from one place."""
MOST_DEAD_ENDS = 6
"""A goal ends after this many dead ends, or two ways that shut in turn would be tried for ever."""


class Recoveries:
    """Counts one goal's recoveries. All tries within a robot radius of the first are one recovery.

    Args:
        blocked_timeout: The seconds that may be spent waiting in one recovery.
    """

    def __init__(self, radius: float, blocked_timeout: float) -> None:
        self._radius, self._blocked_timeout = radius, blocked_timeout
        self.count = 0
        self._held_up_at: Pose | None = None
        self._waited = 0.0
        self._dead_ends = 0

    def add_wait(self, seconds: float) -> None:
        """Count time that was spent on a route that led nowhere."""
        self._waited += seconds

    def pause_after(self, cause: DrvgError, pose: Pose) -> float | None:
        """Return the seconds to wait before the next try, or None if the goal is to be given up."""
        if self._held_up_at is None or math.dist(pose[:2], self._held_up_at[:2]) > self._radius:
            self._held_up_at, self._waited = pose, 0.0
            self.count += 1
            self._dead_ends += isinstance(cause, NoPath)
            return 0.0 if self._dead_ends <= MOST_DEAD_ENDS else None
        if self._waited >= self._blocked_timeout:
            return None
        self._waited += PAUSE
        return PAUSE
