"""Navigate a robot in Gazebo: `ros2 launch drvg gazebo.launch.py scenario:=rooms`.

Goals come from RViz, the `goal_pose` topic or the `navigate_to_pose` action.
"""

import shutil

from launch import Action, LaunchDescription
from launch.actions import ExecuteProcess, GroupAction, SetEnvironmentVariable, Shutdown

from drvg.errors import BadInput
from drvg.export.gazebo import BRIDGE, WORLD, gazebo_files
from drvg.ros.bringup.external_launching import (
    ARGUMENTS,
    chosen_scene,
    exported,
    foreign_node,
    navigation,
)
from drvg.ros.bringup.external_stack import lidar_link, map_link
from drvg.ros.bringup.launch_arguments import Given, file_parameters, parse_argument
from drvg.ros.bringup.launching import describe, install_hint, is_installed

PACKAGES = ("ros_gz_bridge", "tf2_ros")
GUI = {"gui": ("true", "Whether Gazebo opens its window")}


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS | GUI, "simulators.yaml", _actions)


def _actions(given: Given) -> list[Action]:
    missing = [] if shutil.which("gz") else ["ros_gz_sim"]  # which brings the bridge's own Gazebo
    missing += [package for package in PACKAGES if not is_installed(package)]
    if missing:
        raise BadInput(f"Gazebo needs {', '.join(missing)}: {install_hint(*missing)}")
    has_window = parse_argument("gui", given["gui"], bool)
    is_stamped = bool(file_parameters(given).get("enable_stamped_cmd_vel", True))
    scene = chosen_scene(given)
    folder = exported(gazebo_files(scene, is_stamped))

    rendering = [] if has_window else ["--headless-rendering"]
    simulator = [
        _gazebo("gazebo", "-s", "-r", *rendering, str(folder / WORLD)),
        *([_gazebo("gazebo_window", "-g")] if has_window else []),
        foreign_node(
            given,
            "ros_gz_bridge",
            "parameter_bridge",
            parameters=[{"config_file": str(folder / BRIDGE)}],
        ),
    ]
    if name := given["namespace"].strip("/"):  # or two Gazebos would hear each other's topics
        simulator.insert(0, SetEnvironmentVariable("GZ_PARTITION", name))
    links = [map_link(scene), lidar_link(scene)]
    return [*navigation(given, scene, is_stamped, links), GroupAction(simulator)]


def _gazebo(name: str, *options: str) -> Action:
    """The server or the window, as a process that the launch itself can stop.

    Behind the shell of ros_gz_sim's launch file, or the parent that `gz sim` gives the pair, they
    outlive a launch that fails, and feed their clock and scans to the next.
    """
    command = ["gz", "sim", *options]
    return ExecuteProcess(cmd=command, name=name, output="screen", on_exit=Shutdown())
