"""Navigate a microMVP car under an overhead camera. See docs/micromvp.md.

On hardware:          `ros2 launch drvg micromvp.launch.py config:=table.yaml`
On the virtual table: `ros2 launch drvg micromvp.launch.py scenario:=tabletop-1`
"""

import atexit
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from drvg.errors import BadInput
from drvg.planners.factory import load_kernels
from drvg.ros.launch_arguments import SHARED, chosen_settings, parse_argument
from drvg.ros.micromvp.stack import hardware_stack, table_stack
from drvg.ros.stack import REMAPPINGS, TF_REMAPPINGS, Parameters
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
    "real_time_factor": ("1.0", "The most that its clock may gain on real time; 0 for no limit"),
    **{name: SHARED[name] for name in SHARED if name not in ("footprint", "robot_radius", "drive")},
}


def generate_launch_description() -> LaunchDescription:
    config = str(get_package_share_path("drvg") / "config" / "micromvp" / "nodes.yaml")
    arguments = {**ARGUMENTS, "params_file": (config, "Parameters of the nodes")}
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_nodes)])


def _nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    if bool(given["config"]) == bool(given["scenario"]):
        raise BadInput("give config:=FILE for hardware, or scenario:=NAME for the virtual table")
    chosen = chosen_settings(given, "ideal")  # like that source, the camera suits every planner
    for name, (kind, _) in HARDWARE.items():
        if given[name] and given["scenario"]:
            raise BadInput(f"the launch argument {name} is for hardware, not the virtual table")
        if given[name]:
            chosen[name] = parse_argument(name, given[name], kind)
    stack = _virtual(given) if given["scenario"] else hardware_stack(Path(given["config"]))
    remappings = [
        *(REMAPPINGS if given["scenario"] else TF_REMAPPINGS),
        *((topic, given[topic]) for topic in TOPICS),
        ("image/compressed", f"{given['image']}/compressed"),
    ]

    load_kernels("differential")  # here, or every node would compile them at once
    return [
        Node(
            package="drvg",
            executable=module.rpartition(".")[2],
            namespace=given["namespace"] or None,
            remappings=remappings,
            parameters=[parameters, given["params_file"], chosen],
            output="screen",
            on_exit=Shutdown(),
        )
        for module, parameters in stack.items()
    ]


def _virtual(given: Mapping[str, str]) -> dict[str, Parameters]:
    folder = tempfile.mkdtemp(prefix="drvg-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)
    return table_stack(load_scenario(given["scenario"]), factor, Path(folder))
