"""What every launch file does: declare arguments, and start a stack with RViz and the recorder."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from ament_index_python.packages import get_package_share_path, get_packages_with_prefixes
from launch import Action, LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from drvg.errors import BadInput
from drvg.planners.factory import load_for_live_scans
from drvg.ros.bringup.launch_arguments import Arguments, Given, file_parameters, parse_argument
from drvg.ros.bringup.stack import Parameters
from drvg.settings import Settings

Remappings = Iterable[tuple[str, str]]


def describe(
    arguments: Arguments, config: str, actions: Callable[[Given], list[Action]]
) -> LaunchDescription:
    """A launch file whose actions follow from its arguments.

    Args:
        arguments: All but `params_file`, `rviz` and `record`, which every launch file has.
        config: The default `params_file`, under `config/`.
    """
    arguments = {
        **arguments,
        "params_file": (_shipped("config", config), "Parameters of the nodes"),
        "rviz": ("auto", "true, false, or auto: if it is installed and there is a screen"),
        "record": ("", "A new folder to record a bag in"),
    }
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    start = OpaqueFunction(function=lambda context: actions(context.launch_configurations))
    return LaunchDescription([*declarations, start])


def stack_actions(
    given: Given,
    stack: Mapping[str, Parameters],
    chosen: Parameters,
    remappings: Remappings,
    view: str = "drvg.rviz",
) -> list[Action]:
    """The stack's nodes, and RViz and the recorder if they are wanted. All end if one node does.

    Args:
        stack: Each node's module, and the parameters that fit it to the robot.
        chosen: Parameters from launch arguments. They win over the file's, which win over those.
        view: RViz's configuration, under `rviz/`.
    """
    overrides, remappings = file_parameters(given) | chosen, list(remappings)
    fitted = stack.get("sensing_goal_server") or stack.get("baseline_planner", {})
    _compile_for(fitted | overrides)
    if given["record"]:
        stack = {**stack, "recorder": fitted | {"bag": given["record"]}}
    nodes = [
        Node(
            package="drvg",
            executable=module,
            namespace=given["namespace"] or None,
            remappings=remappings,
            parameters=[parameters, given["params_file"], chosen],
            output="screen",
            on_exit=Shutdown(),
        )
        for module, parameters in stack.items()
    ]
    return [*nodes, *_rviz(given, fitted | overrides, remappings, view)]


def is_installed(package: str) -> bool:
    return package in get_packages_with_prefixes()


def install_hint(*packages: str) -> str:
    distribution = os.environ.get("ROS_DISTRO", "$ROS_DISTRO")
    names = (f"ros-{distribution}-{package.replace('_', '-')}" for package in packages)
    return f"sudo apt install {' '.join(names)}"


def _compile_for(shared: Parameters) -> None:
    """Here, or every node would compile at once, and look as if it hung."""
    planner, drive = (str(shared.get(key, getattr(Settings, key))) for key in ("planner", "drive"))
    load_for_live_scans(Settings(planner=planner, drive=drive))


def _rviz(given: Given, shared: Parameters, remappings: Remappings, view: str) -> list[Action]:
    is_optional = given["rviz"] == "auto"
    if not (_has_screen() if is_optional else parse_argument("rviz", given["rviz"], bool)):
        return []
    if not is_installed("rviz2"):
        message = f"RViz is not installed: {install_hint('rviz2')}"
        if is_optional:
            return [LogInfo(msg=message)]
        raise BadInput(message)
    frame = str(shared.get("global_frame", "map"))
    return [
        Node(
            package="rviz2",
            executable="rviz2",
            namespace=given["namespace"] or None,
            remappings=remappings,
            arguments=["-d", _shipped("rviz", view), "-f", frame],
            parameters=[{"use_sim_time": shared.get("use_sim_time", False)}],
        )
    ]


def _has_screen() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def _shipped(folder: str, name: str) -> str:
    return str(Path(get_package_share_path("drvg"), folder, name))
