"""The microMVP's stack, on hardware and on the virtual table."""

import json
from pathlib import Path

from drvg.micromvp.config import load_platform
from drvg.micromvp.virtual.car import CREEP_SPEED
from drvg.micromvp.virtual.layout import BLOCK_MARKER, RED_HUES, Layout
from drvg.micromvp.virtual.render import RED
from drvg.ros.bringup.stack import Parameters
from drvg.settings import REST_TO_REST, Settings
from drvg.world.scenario import Scenario

PERCEPTION = "overhead_perception"
BRIDGE = "micromvp_bridge"
TABLE = "virtual_table"
CAR = "micromvp"
"""A result names the car's base so."""

CAR_SETTINGS = Settings(drive="differential", margin=0.01)
TRACKING: Parameters = {
    "max_linear_speed": 0.02,
    "max_angular_speed": 0.4,
    "max_linear_acceleration": 0.1,
    "max_angular_acceleration": 2.5,
    "xy_goal_tolerance": 0.006,
    "yaw_goal_tolerance": 0.04,
    "response_time": 0.25,
    "pose_timeout": 0.2,
}
"""These parameters suit a car and a camera that nobody has measured."""
MEASURED_TRACKING = TRACKING | {
    "max_linear_speed": 0.04,
    "max_angular_speed": 0.8,
    "response_time": 0.15,
}
MEASURED_WHEELS = {"creep_speed": CREEP_SPEED, "max_thrust": 0.6}


def hardware_stack(config: Path) -> dict[str, Parameters]:
    """Each node's module, and the parameters that fit it to the car of a platform's file."""
    shared: Parameters = {
        "footprint": str(load_platform(config).car.footprint),
        "drive": CAR_SETTINGS.drive,
        "margin": CAR_SETTINGS.margin,
    }
    return {
        PERCEPTION: shared | {"config": str(config)},
        "roadmap_server": dict(shared),
        "sensing_goal_server": shared | {"odom_frame": ""},  # the camera sees the car itself
        "path_executor": shared | TRACKING,
        BRIDGE: {"config": str(config)},
    }


def table_stack(
    scenario: Scenario, real_time_factor: float, folder: Path, controller: str = REST_TO_REST
) -> dict[str, Parameters]:
    """The same nodes and the virtual table, whose files and serial port are put in the folder.

    Raises:
        BadInput: The scenario is too large for a table.
    """
    layout = Layout(scenario)
    config = layout.write_files(folder)
    stack = hardware_stack(config)
    stack[PERCEPTION] |= {
        "image_transport": "compressed",
        "origin": layout.origin,
        "bounds": json.dumps(scenario.workspace.tolist()),
    }
    if any(block.colour == RED for block in layout.blocks):
        stack[PERCEPTION] |= {"obstacle_hues": RED_HUES, "obstacle_min_height": BLOCK_MARKER.height}
    stack[BRIDGE] |= MEASURED_WHEELS
    stack["path_executor"] |= MEASURED_TRACKING
    for name in ("sensing_goal_server", "path_executor"):
        stack[name]["controller"] = controller
    stack[TABLE] = {
        "scenario": scenario.name,
        "start": list(scenario.start),
        "real_time_factor": real_time_factor,
        "port": load_platform(config).actuation.port,
    }
    for name, parameters in stack.items():
        parameters["footprint"] = str(scenario.robot)
        # These two never read it, and /clock would only keep them busy.
        parameters["use_sim_time"] = name not in ("roadmap_server", TABLE)
    return stack
