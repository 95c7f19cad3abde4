"""Navigate a microMVP car under an overhead camera. See docs/micromvp.md.

On hardware:          `ros2 launch drvg micromvp.launch.py config:=table.yaml`
On the virtual table: `ros2 launch drvg micromvp.launch.py scenario:=tabletop-1`
"""

import atexit
import shutil
import tempfile
from pathlib import Path

from launch import Action, LaunchDescription

from drvg.errors import BadInput
from drvg.ros.bringup.launch_arguments import (
    REAL_TIME_FACTOR,
    SHARED,
    Given,
    chosen_parameters,
    chosen_settings,
    parse_argument,
)
from drvg.ros.bringup.launching import describe, stack_actions
from drvg.ros.bringup.micromvp_stack import hardware_stack, table_stack
from drvg.ros.bringup.stack import REMAPPINGS, TF_REMAPPINGS, Parameters
from drvg.world.load import load_scenario

HARDWARE = {
    "car_id": (int, "The car's number, which is also its marker's"),
    "protocol": (str, "v4, or xbee for the cars of 2017"),
    "port": (str, "In place of actuation.serial_port"),
    "device": (str, "A camera or a video file, in place of camera.device"),
    "image_transport": (str, "raw or compressed, to take images from a topic"),
}
TOPICS = {"image": "The camera's topic, with image_transport", "camera_info": "Its calibration"}
ARGUMENTS = {
    "config": ("", "The platform's YAML file, to drive hardware"),
    **{name: ("", description) for name, (_, description) in HARDWARE.items()},
    **{name: (name, description) for name, description in TOPICS.items()},
    "scenario": ("", "A file or a bundled name, to drive on the virtual table"),
    **REAL_TIME_FACTOR,
    **{name: SHARED[name] for name in SHARED if name not in ("footprint", "robot_radius", "drive")},
}


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, "micromvp/nodes.yaml", _actions)


def _actions(given: Given) -> list[Action]:
    if bool(given["config"]) == bool(given["scenario"]):
        raise BadInput("give config:=FILE for hardware, or scenario:=NAME for the virtual table")
    hardware = chosen_parameters(given, HARDWARE)
    if hardware and given["scenario"]:
        raise BadInput(f"the virtual table has no use for {' or '.join(hardware)}")
    chosen = chosen_settings(given, "ideal")  # like that source, the camera suits every planner
    stack = _virtual(given) if given["scenario"] else hardware_stack(Path(given["config"]))
    remappings = [
        *(REMAPPINGS if given["scenario"] else TF_REMAPPINGS),
        *((topic, given[topic]) for topic in TOPICS),
        ("image/compressed", f"{given['image']}/compressed"),
    ]

    return stack_actions(given, stack, chosen | hardware, remappings, "micromvp.rviz")


def _virtual(given: Given) -> dict[str, Parameters]:
    folder = tempfile.mkdtemp(prefix="drvg-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)
    return table_stack(load_scenario(given["scenario"]), factor, Path(folder))
