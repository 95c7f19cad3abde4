"""The speed and acceleration limits of a base, and the tolerances that it must keep."""

import math
from dataclasses import dataclass

from drvg.errors import BadInput
from drvg.kinematics.twist import Twist

EASY_YAW = 0.15
"""A robot meets a heading tolerance of this many radians with ease."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The limits within which a controller drives the base.

    Attributes:
        margin: The clearance that routes keep, in map units.
        max_linear_speed: Map units per second.
        max_angular_speed: Radians per second.
        max_linear_acceleration: Map units per second squared, for braking too.
        max_angular_acceleration: Radians per second squared, for braking too.
        response_time: The most seconds that pass before a twist shows in the robot's pose.
        progress_timeout: Seconds that the robot may fail to advance.

    Raises:
        BadInput: A value is not a positive number.
    """

    margin: float
    max_linear_speed: float = 0.25
    max_angular_speed: float = 1.0
    max_linear_acceleration: float = 0.5
    max_angular_acceleration: float = 1.5
    response_time: float = 0.2
    progress_timeout: float = 10.0

    def __post_init__(self) -> None:
        _require_positive(vars(self))

    @property
    def max_error(self) -> float:
        """How far any point of the robot may stray. The rest of the margin is room to stop in."""
        return self.margin / 2

    @property
    def tolerance(self) -> float:
        """How near every point of the robot must come for a corner to count as reached."""
        return self.margin / 10

    def stopping_time(self, twist: Twist) -> float:
        """Return the most seconds for which a base rolls on when a zero twist cuts this one off."""
        braking = max(
            twist.speed / self.max_linear_acceleration,
            abs(twist.turn) / self.max_angular_acceleration,
        )
        return braking and self.response_time + braking

    def nearest_allowed(self, wanted: Twist, last: Twist, period: float) -> Twist:
        """Return the twist nearest to the wanted one that the limits allow after the last."""
        excess = max(
            1.0, wanted.speed / self.max_linear_speed, abs(wanted.turn) / self.max_angular_speed
        )
        wanted = wanted.scaled(1 / excess)
        change = wanted.minus(last)
        excess = max(
            change.speed / (self.max_linear_acceleration * period),
            abs(change.turn) / (self.max_angular_acceleration * period),
        )
        return wanted if excess <= 1 else last.minus(change.scaled(-1 / excess))


@dataclass(frozen=True)
class GoalTolerance:
    """How near to a goal is near enough, in map units and in radians.

    Raises:
        BadInput: A value is not a positive number.
    """

    xy: float
    yaw: float

    def __post_init__(self) -> None:
        _require_positive({f"{name}_goal_tolerance": x for name, x in vars(self).items()})

    def narrowed(self, radius: float, margin: float) -> "GoalTolerance":
        """Return tolerances no wider than a robot meets with ease, unless any heading will do."""
        yaw = self.yaw if self.yaw >= math.pi else min(self.yaw, EASY_YAW)
        return GoalTolerance(min(self.xy, max(2 * margin, radius / 8)), yaw)

    def after_stall(self, radius: float, margin: float) -> "GoalTolerance":
        """Return half the tolerances, or the narrowed ones if wider. The planner has the rest."""
        own = self.narrowed(radius, margin)
        return GoalTolerance(max(self.xy / 2, own.xy), max(self.yaw / 2, own.yaw))


def _require_positive(values: dict[str, float]) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise BadInput(f"{name} must be finite and above 0 to drive a robot, not {value}")
