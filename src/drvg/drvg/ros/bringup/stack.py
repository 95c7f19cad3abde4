"""The one description of each stack, which the launch files, `drvg up` and the tests start."""

import math
from collections.abc import Collection

import numpy as np

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.settings import BASELINES, PERFECT_BASE, PREDICTIVE, Settings
from drvg.simulation.setup import Simulation, speed_limits
from drvg.simulation.setup import default_margin as default_margin
from drvg.world.scenario import Scenario

Parameters = dict[str, object]

CIRCLE_SIDES = 16
TF_REMAPPINGS = (("/tf", "tf"), ("/tf_static", "tf_static"))
"""A namespace has a tf tree of its own, as in Nav2."""
REMAPPINGS = (*TF_REMAPPINGS, ("/clock", "clock"))
"""A simulated robot's namespace has a clock too, because its simulator owns one."""
SOURCES: dict[str, tuple[str, ...]] = {"ideal": (), "lidar": ("lidar_perception",)}
"""What a simulated robot can see with, and the nodes that turn it into `visible_region`."""
OPEN_FIELD: Parameters = {"start_in_open_field": True}
"""A simulated or recorded lidar is trusted even if nothing is within its range at the start."""
CAMERA = "camera"
"""The source of the microMVP, which has a stack of its own: see `micromvp_stack`."""


def described_robot(footprint: str, robot_radius: float) -> Footprint | None:
    """Return the footprint or, as in Nav2, a polygon around the circle if none is given.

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


def require_source(source: str, settings: Settings, known: Collection[str] = SOURCES) -> None:
    """Raise `BadInput` unless the source is known, and gives what the planner needs."""
    if source not in known:
        raise BadInput(f"unknown source {source!r}: choose from {', '.join(known)}")
    if settings.needs_full_map and source not in ("ideal", CAMERA):
        raise BadInput(
            f"the planner {settings.planner} needs the full map, and a {source} has none"
        )
    if settings.is_baseline and source != "ideal":
        raise BadInput(f"the planner {settings.planner} needs exact scans, and a {source} has none")
    if source == CAMERA and settings.drive != "differential":
        raise BadInput("the car under the camera cannot move sideways: its drive is differential")


def goal_server_for(planner: str) -> str:
    return "baseline_planner" if planner in BASELINES else "sensing_goal_server"


def robot_stack(shared: Parameters) -> dict[str, Parameters]:
    """Each executable that drives a real base with a lidar, and the parameters that all get."""
    nodes = (*SOURCES["lidar"], "roadmap_server", "sensing_goal_server", "path_executor")
    return {name: {"controller": PREDICTIVE, **shared} for name in nodes}


def online_stack(
    scenario: Scenario,
    real_time_factor: float,
    source: str = "ideal",
    planner: str = Settings.planner,
    base: str = PERFECT_BASE,
    controller: str | None = None,
) -> dict[str, Parameters]:
    """Each executable, and the parameters that fit it to the scenario's robot and scale.

    The planner's settings are left to the caller, who gives the same ones to every node.

    Raises:
        BadInput: There is no such base or controller.
    """
    driver = {"controller": Simulation.choose(base, source, controller).controller}
    robot: Parameters = {"footprint": str(scenario.robot)}
    on_sim_time: Parameters = {**robot, "use_sim_time": True}
    roadmap = () if planner in BASELINES else ("roadmap_server",)
    return {
        "simulator": {
            **on_sim_time,
            "scenario": scenario.name,
            "start": list(scenario.start),
            "real_time_factor": real_time_factor,
            "source": source,
            "base": base,
        },
        # These never read the time, and a fast /clock would only keep them busy.
        **dict.fromkeys(SOURCES[source], robot | OPEN_FIELD),
        **{name: dict(robot) for name in roadmap},
        goal_server_for(planner): {**on_sim_time, **driver},
        "path_executor": {**on_sim_time, **driver, **speed_limits(scenario.robot.radius)},
    }
