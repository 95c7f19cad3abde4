"""What the launch files for Gazebo and Stage share."""

import atexit
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from launch import Action
from launch.actions import Shutdown
from launch_ros.actions import Node

from drvg.export.folder import write_files
from drvg.export.scene import BASE_FRAME, Scene, spell
from drvg.ros.bringup.external_stack import Link, external_stack
from drvg.ros.bringup.launch_arguments import (
    SCENARIO,
    SHARED,
    Given,
    chosen_scenario,
    chosen_settings,
    file_parameters,
    parse_argument,
)
from drvg.ros.bringup.launching import stack_actions
from drvg.ros.bringup.stack import REMAPPINGS
from drvg.settings import Settings

ARGUMENTS = {
    **SCENARIO,
    "real_time_factor": ("1.0", "How fast the clock runs; below 1 for a slow computer"),
    **SHARED,
}


def chosen_scene(given: Given) -> Scene:
    """With the robot and the drive of the arguments, or else of the parameter file."""
    chosen_settings(given, "lidar")  # before the export, which may take a while
    in_file = file_parameters(given)
    if not (given["footprint"] or given["robot_radius"]):
        robot = {name: str(in_file.get(name, "")) for name in ("footprint", "robot_radius")}
        given = {**given, **robot}
    drive = given["drive"] or in_file.get("drive", Settings.drive)
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)
    return Scene(chosen_scenario(given), drive, factor)


def exported(files: Mapping[str, bytes]) -> Path:
    """A folder that holds the files until the launch ends."""
    folder = Path(tempfile.mkdtemp(prefix="drvg-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    write_files(folder, files)
    return folder


def foreign_node(
    given: Given, package: str, executable: str, *remappings: tuple[str, str], **options: Any
) -> Node:
    """Another package's node, in the stack's namespace. The launch ends if it does."""
    return Node(
        package=package,
        executable=executable,
        namespace=given["namespace"] or None,
        remappings=[*REMAPPINGS, *remappings],
        output="screen",
        on_exit=Shutdown(),
        **options,
    )


def navigation(given: Given, scene: Scene, is_stamped: bool, links: Iterable[Link]) -> list[Action]:
    """The stack, and the fixed transforms that the simulator leaves out."""
    # What the world was made with wins over the parameter file.
    chosen = chosen_settings(given, "lidar") | {
        "footprint": str(scene.robot),
        "robot_base_frame": BASE_FRAME,
        "enable_stamped_cmd_vel": is_stamped,
    }
    actions = stack_actions(given, external_stack(scene), chosen, REMAPPINGS)
    for link in links:
        parent, child, (x, y, z) = link
        shift = ["--x", spell(x), "--y", spell(y), "--z", spell(z)]
        arguments = [*shift, "--frame-id", parent, "--child-frame-id", child]
        actions.append(
            foreign_node(
                given, "tf2_ros", "static_transform_publisher", name=link.name, arguments=arguments
            )
        )
    return actions
