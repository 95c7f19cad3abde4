"""Navigates a robot in Gazebo."""

import shutil
from dataclasses import replace

from drvg.errors import BadInput
from drvg.export.gazebo import BRIDGE, WORLD, gazebo_files
from drvg.ros.bringup.description import Given, Launch, LaunchPlan, Program
from drvg.ros.bringup.external_stack import lidar_link, map_link
from drvg.ros.bringup.launch_arguments import file_parameters, parse_argument
from drvg.ros.bringup.launches.external import (
    ARGUMENTS,
    chosen_scene,
    exported,
    foreign_node,
    plan_navigation,
)
from drvg.ros.bringup.packages import install_hint, is_installed
from drvg.ros.bringup.stack import Parameters

PACKAGES = ("ros_gz_bridge", "tf2_ros")
GUI = {"gui": ("true", "Whether Gazebo opens its window")}


def _plan(given: Given) -> LaunchPlan:
    missing = [] if shutil.which("gz") else ["ros_gz_sim"]  # which brings the bridge's own Gazebo
    missing += [package for package in PACKAGES if not is_installed(package)]
    if missing:
        raise BadInput(f"Gazebo needs {', '.join(missing)}: {install_hint(*missing)}")
    has_window = parse_argument("gui", given["gui"], bool)
    is_stamped = bool(file_parameters(given).get("enable_stamped_cmd_vel", True))
    scene = chosen_scene(given)
    folder = exported(gazebo_files(scene, is_stamped))

    # Without a partition, two Gazebos would hear each other's topics.
    partition = given["namespace"].strip("/")
    environment = {"GZ_PARTITION": partition} if partition else {}
    plan = plan_navigation(given, scene, is_stamped, [map_link(scene), lidar_link(scene)])
    # The server and the window are started directly. Behind the shell of ros_gz_sim's launch file,
    # or the parent that `gz sim` gives the pair, they outlive a launch that fails, and feed their
    # clock and scans to the next.
    rendering = [] if has_window else ["--headless-rendering"]
    server = ["gz", "sim", "-s", "-r", *rendering, str(folder / WORLD)]
    plan.processes.append(Program("gazebo", server, environment))
    if has_window:
        plan.processes.append(Program("gazebo_window", ["gz", "sim", "-g"], environment))
    bridge = foreign_node(given, "ros_gz_bridge", "parameter_bridge")
    parameters: list[Parameters] = [{"config_file": str(folder / BRIDGE)}]
    plan.processes.append(replace(bridge, parameters=parameters, environment=environment))
    return plan


LAUNCH = Launch(ARGUMENTS | GUI, "simulators.yaml", _plan)
