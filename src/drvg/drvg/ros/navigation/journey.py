"""How the way to one goal has gone so far, and how long to keep trying when it is shut."""

import math
from dataclasses import dataclass

from drvg.errors import DrvgError, NoPath
from drvg.geometry.pose import Pose
from drvg_msgs.msg import GoalReport

PAUSE = 0.5
"""Seconds between two tries from one place."""
MOST_DEAD_ENDS = 6
"""Places at which no route was left. Two ways that are shut in turn would be tried for ever."""


@dataclass
class Journey:
    """All setbacks within a robot radius of the first are one recovery.

    Attributes:
        began: A stamp.
        radius: The robot's.
        blocked_timeout: The seconds that may be spent waiting in one recovery.
    """

    goal: Pose
    began: int
    report: GoalReport
    radius: float
    blocked_timeout: float
    recoveries: int = 0
    _held_up_at: Pose | None = None
    _waited: float = 0.0
    _dead_ends: int = 0

    def pause_after(self, setback: DrvgError, pose: Pose) -> float:
        """The seconds to wait before the next try.

        Raises:
            DrvgError: The setback, once the timeout has passed.
        """
        if self._held_up_at is None or math.dist(pose[:2], self._held_up_at[:2]) > self.radius:
            self._held_up_at, self._waited = pose, 0.0
            self.recoveries += 1
            self._dead_ends += isinstance(setback, NoPath)
            if self._dead_ends > MOST_DEAD_ENDS:
                raise setback
            return 0.0
        if self._waited >= self.blocked_timeout:
            raise setback
        self._waited += PAUSE
        return PAUSE
