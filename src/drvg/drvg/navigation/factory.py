"""Chooses the navigator that suits a controller."""

from drvg.navigation.navigator import Navigator
from drvg.navigation.predictive import PredictiveNavigator
from drvg.navigation.rest_to_rest import RestToRestNavigator
from drvg.settings import PREDICTIVE, Settings, require_controller


def make_navigator(
    radius: float,
    settings: Settings,
    controller: str,
    *,
    scan_timeout: float,
    blocked_timeout: float,
) -> Navigator:
    """Raises `BadInput` if there is no such controller."""
    require_controller(controller)
    timeouts = {"scan_timeout": scan_timeout, "blocked_timeout": blocked_timeout}
    if controller == PREDICTIVE:
        guides = settings.planner == "drvg-guided"
        return PredictiveNavigator(radius, settings.margin, guides=guides, **timeouts)
    return RestToRestNavigator(radius, settings.margin, **timeouts)
