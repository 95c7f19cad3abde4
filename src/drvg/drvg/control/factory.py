"""Chooses the controller, and fits it to the drive that the settings name."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from drvg.control.controller import Controller
from drvg.control.dynamics import TwistLimits
from drvg.control.limits import GoalTolerance, Limits
from drvg.control.predictive.controller import PredictiveController
from drvg.control.progress import HOLD
from drvg.control.rest_to_rest.collision_monitor import CollisionMonitor
from drvg.control.rest_to_rest.controller import RestToRestController
from drvg.control.rest_to_rest.steering_laws import (
    DifferentialSteering,
    HolonomicSteering,
    SteeringLaw,
)
from drvg.control.rest_to_rest.tracker import Tracker
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.kinematics.factory import make_motion_model
from drvg.settings import PREDICTIVE, Settings, require_controller

REVERSE_SPEED = 0.4
"""Two wheels reverse at this share of the top speed, because they seldom see behind."""


@dataclass(frozen=True, kw_only=True)
class ControlOptions:
    """These say how to drive.

    Attributes:
        controller: One of `settings.CONTROLLERS`.
        goal_tolerance: None for one that the controller can be relied on to meet.
        max_blind_distance: How far the robot may creep into unknown space to set off. None is
            twice its radius.

    Raises:
        BadInput: A value is out of range.
    """

    limits: Limits
    controller: str = PREDICTIVE
    goal_tolerance: GoalTolerance | None = None
    max_blind_distance: float | None = None

    def __post_init__(self) -> None:
        require_controller(self.controller)
        if self.max_blind_distance is not None and not self.max_blind_distance >= 0:
            raise BadInput(f"max_blind_distance must be 0 or more, not {self.max_blind_distance}")

    def with_defaults(self, radius: float, settings: Settings) -> tuple[GoalTolerance, float]:
        """Return the goal tolerance and the blind distance."""
        limits, blind = self.limits, self.max_blind_distance
        if self.controller == PREDICTIVE:
            near = max(limits.margin, radius / 10)
            default = GoalTolerance(near, 0.1)
        else:
            near = 2 * limits.tolerance
            default = GoalTolerance(max(near, _steering(settings).residual(limits)), near / radius)
        xy, yaw = settings.xy_goal_tolerance, settings.yaw_goal_tolerance
        default = GoalTolerance(xy or default.xy, yaw or default.yaw)
        return self.goal_tolerance or default, 2 * radius if blind is None else blind

    def planners_tolerance(self, radius: float, settings: Settings) -> tuple[float, float]:
        """Return what is left of the goal tolerances once the controller has had its share."""
        whole = self.with_defaults(radius, settings)[0]
        own = whole.after_stall(radius, self.limits.margin)
        if self.controller != PREDICTIVE:  # it is sent exactly to the pose that stands in
            own = whole.narrowed(radius, self.limits.margin)
        return whole.xy - HOLD * own.xy, whole.yaw - HOLD * own.yaw * (whole.yaw < math.pi)


def make_controller(
    robot: Footprint, settings: Settings, options: ControlOptions, warn: Callable[[str], None]
) -> Controller:
    limits, (tolerance, blind) = options.limits, options.with_defaults(robot.radius, settings)
    require_controller(options.controller, settings.drive)
    if options.controller == PREDICTIVE:
        twists = twist_limits(limits, settings)
        return PredictiveController(robot, limits, twists, tolerance, blind, warn)
    tracker = Tracker(robot.radius, limits, _steering(settings))
    return RestToRestController(tracker, CollisionMonitor(robot, limits), tolerance)


def twist_limits(limits: Limits, settings: Settings) -> TwistLimits:
    model, speed = make_motion_model(settings), float(limits.max_linear_speed)
    return TwistLimits(
        forward=speed,
        backward=speed if model.moves_sideways else model.reverse * REVERSE_SPEED * speed,
        sideways=model.moves_sideways * speed,
        turn=float(limits.max_angular_speed),
        acceleration=float(limits.max_linear_acceleration),
        turn_acceleration=float(limits.max_angular_acceleration),
        turning_radius=model.turning_radius,
    )


def _steering(settings: Settings) -> SteeringLaw:
    if settings.drive == "differential":
        return DifferentialSteering(settings.reverse)
    return HolonomicSteering()
