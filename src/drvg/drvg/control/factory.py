"""Chooses the controller, and the steering law of the drive that the settings name."""

from drvg.control.controller import Controller
from drvg.control.limits import GoalTolerance, Limits
from drvg.control.rest_to_rest import RestToRestController
from drvg.control.steering_laws import DifferentialSteering, HolonomicSteering, SteeringLaw
from drvg.settings import Settings


def make_controller(radius: float, limits: Limits, settings: Settings) -> Controller:
    return RestToRestController(radius, limits, _make_steering_law(settings))


def default_goal_tolerance(radius: float, limits: Limits, settings: Settings) -> GoalTolerance:
    """Return tolerances that the controller can be relied on to meet."""
    near = 2 * limits.tolerance
    return GoalTolerance(max(near, _make_steering_law(settings).residual(limits)), near / radius)


def _make_steering_law(settings: Settings) -> SteeringLaw:
    if settings.drive == "differential":
        return DifferentialSteering(settings.reverse)
    return HolonomicSteering()
