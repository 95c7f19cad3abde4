"""The one description of the simulated stack, which the launch file and `drvg up` both start."""

import json
import math
from typing import Any

import numpy as np

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.world.scenario import Scenario

Parameters = dict[str, object]

SIMULATED_SPEED = 2.0
"""Robot radii, and radians, per second."""
SIMULATED_ACCELERATION = 4.0
"""Robot radii, and radians, per second squared."""
CIRCLE_SIDES = 16
REMAPPINGS = [("/tf", "tf"), ("/tf_static", "tf_static"), ("/clock", "clock")]
"""A namespace has a tf tree of its own, as in Nav2, and a clock, because its simulator owns one."""


def described_robot(footprint: str, robot_radius: float) -> Footprint | None:
    """The footprint if there is one, as in Nav2, else a polygon around the circle if there is one.

    Raises:
        BadInput: The one that counts is malformed.
    """
    if footprint.strip() not in ("", "[]"):
        return Footprint.parse(footprint)
    if robot_radius == 0:
        return None
    if not 0 < robot_radius < math.inf:
        raise BadInput(f"robot_radius must be finite and above 0, not {robot_radius}")
    half_side = math.pi / CIRCLE_SIDES
    angles = half_side * np.arange(1, 2 * CIRCLE_SIDES, 2)
    corners = np.column_stack([np.cos(angles), np.sin(angles)])
    return Footprint(corners * robot_radius / math.cos(half_side))


def default_margin(robot: Footprint) -> float:
    """Enough for the tracking error of a simulated robot, and little enough for tight maps."""
    return 0.01 * robot.radius


def online_stack(scenario: Scenario, real_time_factor: float) -> dict[str, Parameters]:
    """Each executable, and the parameters that fit it to the scenario's robot and scale.

    The planner's settings are left to the caller, who gives the same ones to every node.
    """
    robot: Parameters = {"footprint": str(scenario.robot)}
    on_sim_time: Parameters = {**robot, "use_sim_time": True}
    return {
        "simulator": {
            **on_sim_time,
            "scenario": scenario.name,
            "start": list(scenario.start),
            "real_time_factor": real_time_factor,
        },
        # It never reads the time, and a fast /clock would only keep it busy.
        "roadmap_server": robot,
        "sensing_goal_server": on_sim_time,
        "path_executor": {
            **on_sim_time,
            "max_linear_speed": SIMULATED_SPEED * scenario.robot.radius,
            "max_angular_speed": SIMULATED_SPEED,
            "max_linear_acceleration": SIMULATED_ACCELERATION * scenario.robot.radius,
            "max_angular_acceleration": SIMULATED_ACCELERATION,
        },
    }


def parse_argument(name: str, text: str, kind: type) -> Any:
    """The text of a launch argument as a str, bool, int, float or list.

    Raises:
        BadInput: It is not of that kind.
    """
    try:
        value = json.loads(text.lower()) if kind in (bool, list) else kind(text)
    except ValueError:
        value = None
    if type(value) is not kind:
        raise BadInput(f"the launch argument {name} must be of type {kind.__name__}, not {text!r}")
    return value
