"""Navigates a microMVP car under an overhead camera, on hardware or on the virtual table."""

from pathlib import Path

from drvg.errors import BadInput
from drvg.ros.bringup.description import Given, Launch, LaunchPlan
from drvg.ros.bringup.launch_arguments import (
    REAL_TIME_FACTOR,
    SHARED,
    chosen_parameters,
    chosen_settings,
    parse_argument,
)
from drvg.ros.bringup.launches.common import plan_stack, scratch_folder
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


def _plan(given: Given) -> LaunchPlan:
    if bool(given["config"]) == bool(given["scenario"]):
        raise BadInput("give config:=FILE for hardware, or scenario:=NAME for the virtual table")
    hardware = chosen_parameters(given, HARDWARE)
    if hardware and given["scenario"]:
        raise BadInput(f"the virtual table has no use for {' or '.join(hardware)}")
    chosen = chosen_settings(given, "ideal")  # like that source, the camera suits every planner
    stack = _stack(given)
    remappings = [
        *(REMAPPINGS if given["scenario"] else TF_REMAPPINGS),
        *((topic, given[topic]) for topic in TOPICS),
        ("image/compressed", f"{given['image']}/compressed"),
    ]

    return plan_stack(given, stack, chosen | hardware, remappings, "micromvp.rviz")


def _stack(given: Given) -> dict[str, Parameters]:
    # The import needs OpenCV, and the arguments can be listed without it.
    from drvg.ros.bringup.micromvp_stack import hardware_stack, table_stack

    if given["config"]:
        return hardware_stack(Path(given["config"]).expanduser())
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)
    return table_stack(load_scenario(given["scenario"]), factor, scratch_folder())


LAUNCH = Launch(ARGUMENTS, "micromvp/nodes.yaml", _plan)
