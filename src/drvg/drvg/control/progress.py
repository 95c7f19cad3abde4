"""The goal checker and the progress checker of a controller that may stray from its route."""

import math

from drvg.control.limits import GoalTolerance
from drvg.geometry.pose import Pose, wrap_angle

AIM = 0.6
"""The robot drives on until it is within this share of the tolerances."""
RELEASE = 2.5
"""A position that was reached counts until it is this many tolerances away."""
PROGRESS_TRAVEL, PROGRESS_TURN = 0.5, 1.0
"""Progress is this many robot radii of travel, or that many radians of turning."""


class GoalChecker:
    """As in Nav2, a position that has been reached stays so while the robot turns there.

    Otherwise a localiser's jitter would send a two-wheeled robot back and forth for ever.
    """

    def __init__(self, tolerance: GoalTolerance) -> None:
        self.tolerance = tolerance
        self.is_at_position = False

    def is_reached(self, pose: Pose, goal: Pose, *, is_stalled: bool) -> bool:
        """Judge the pose at which the robot would come to rest. If stalled it can get no nearer."""
        share = 1.0 if is_stalled else AIM
        most = (RELEASE if self.is_at_position else share) * self.tolerance.xy
        self.is_at_position = math.dist(pose[:2], goal[:2]) <= most
        turn = abs(wrap_angle(pose.theta - goal.theta))
        return self.is_at_position and turn <= share * self.tolerance.yaw


class ProgressChecker:
    """This counts the seconds for which the robot has been steered without getting anywhere."""

    def __init__(self, radius: float) -> None:
        self._radius = radius
        self._anchor: Pose | None = None
        self._seconds = 0.0

    def seconds_without(self, pose: Pose, period: float) -> float:
        anchor, self._seconds = self._anchor, self._seconds + period
        if (
            anchor is None
            or math.dist(pose[:2], anchor[:2]) >= PROGRESS_TRAVEL * self._radius
            or abs(wrap_angle(pose.theta - anchor.theta)) >= PROGRESS_TURN
        ):
            self._anchor, self._seconds = pose, 0.0
        return self._seconds
