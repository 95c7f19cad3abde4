"""Tells whether a controller that may stray from its route has arrived, or is getting nowhere."""

import math

import numpy as np

from drvg.arrays import Floats
from drvg.control.dynamics import TwistLimits
from drvg.control.limits import GoalTolerance
from drvg.geometry.pose import Pose, wrap_angle
from drvg.kinematics.twist import Twist

AIM = 0.6
"""The robot drives on until it is within this share of the tolerances."""
HOLD = 0.9
"""A robot that has been that near, or that has stalled, need only be within this share."""
RELEASE = 1.5
"""A position that was reached stays fixed until the goal has moved by this many tolerances."""
PROGRESS_TRAVEL, PROGRESS_TURN = 0.5, 1.0
"""Progress is this many robot radii of travel, or that many radians of turning."""
STANDING = 0.05
"""A robot stands while it is under this share of its top speeds."""
NO_PLAN = 0.2
"""A robot that stands with no plan to move has stalled after this many seconds."""
HELD_BACK = 0.9
"""One that stands although it has such a plan has stalled after this many."""
DITHERING = 4.0
"""One that moves to and fro has stalled after this many, or later if it is slow."""


def longest_step(radius: float, limits: TwistLimits) -> float:
    """Return generous seconds in which a robot makes progress from rest, if all is well."""
    travel = PROGRESS_TRAVEL * radius
    driving = travel / limits.forward + math.sqrt(travel / limits.acceleration)
    turning = PROGRESS_TURN / limits.turn + math.sqrt(PROGRESS_TURN / limits.turn_acceleration)
    return 2.5 * max(driving, turning)


class GoalChecker:
    """This fixes the goal's position in the odometry frame while the robot turns there.

    Otherwise a localiser's jitter would send a two-wheeled robot back and forth for ever.

    Attributes:
        position: That position, once the robot is at it.
    """

    def __init__(self) -> None:
        self.position: tuple[float, float] | None = None

    def is_reached(
        self, pose: Pose, goal: Pose, tolerance: GoalTolerance, *, is_stalled: bool
    ) -> bool:
        """Judge the pose at which the robot would come to rest. Both are in the odometry frame."""
        share, xy, position = HOLD if is_stalled else AIM, tolerance.xy, self.position
        if position and math.dist(position, goal[:2]) <= RELEASE * xy:
            self.position = position if math.dist(pose[:2], position) <= HOLD * xy else None
        else:
            self.position = goal[:2] if math.dist(pose[:2], goal[:2]) <= share * xy else None
        turn, yaw = abs(wrap_angle(pose.theta - goal.theta)), tolerance.yaw
        return self.position is not None and (turn <= share * yaw or yaw >= math.pi)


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


class StallDetector:
    """This tells, much sooner than a goal is given up, that another way of steering is needed."""

    def __init__(self, radius: float, limits: TwistLimits) -> None:
        self._radius, self._speeds = radius, np.array([limits.forward, limits.forward, limits.turn])
        self._patience = max(DITHERING, longest_step(radius, limits))
        self._least_wait = NO_PLAN
        self.reset()

    def reset(self) -> None:
        self._progress, self._standing_for = ProgressChecker(self._radius), 0.0

    def stands(self, velocity: Twist) -> bool:
        return bool((np.abs(velocity) / self._speeds).max() <= STANDING)

    def has_stalled(self, pose: Pose, velocity: Twist, plan: Floats, period: float) -> bool:
        """Return whether the robot has stalled and, if so, begin to count again."""
        self._standing_for = self._standing_for + period if self.stands(velocity) else 0.0
        has_plan = (np.abs(plan) / self._speeds).max(axis=1).mean() > 2 * STANDING
        is_dithering = self._progress.seconds_without(pose, period) > self._patience
        if not is_dithering and self._standing_for <= (HELD_BACK if has_plan else self._least_wait):
            return False
        self._least_wait = HELD_BACK  # looking for a way out takes too long to do at every pose
        self.reset()
        return True
