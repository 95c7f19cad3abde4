"""Plans what the launches for Gazebo and Stage have in common."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from drvg.export.folder import write_files
from drvg.export.scene import BASE_FRAME, Scene, spell
from drvg.ros.bringup.description import Given, LaunchPlan, Node
from drvg.ros.bringup.external_stack import Link, external_stack
from drvg.ros.bringup.launch_arguments import (
    CONTROLLER,
    SCENARIO,
    SHARED,
    chosen_controller,
    chosen_drive,
    chosen_scenario,
    chosen_settings,
    file_parameters,
    parse_argument,
)
from drvg.ros.bringup.launches.common import plan_stack, scratch_folder
from drvg.ros.bringup.stack import REMAPPINGS
from drvg.settings import PREDICTIVE, require_controller

ARGUMENTS = {
    **SCENARIO,
    "real_time_factor": ("1.0", "How fast the clock runs; below 1 for a slow computer"),
    **SHARED,
    **CONTROLLER,
}


def chosen_scene(given: Given) -> Scene:
    """Return the scene with the robot and drive of the arguments, or else of `params_file`.

    Raises:
        BadInput: An argument is bad, or the controller cannot steer the drive.
    """
    chosen_settings(given, "lidar")  # before the export, which may take a while
    in_file, drive = file_parameters(given), chosen_drive(given)
    controller = given["controller"] or str(in_file.get("controller", PREDICTIVE))
    require_controller(controller, drive.drive)
    if not (given["footprint"] or given["robot_radius"]):
        robot = {name: str(in_file.get(name, "")) for name in ("footprint", "robot_radius")}
        given = {**given, **robot}
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)
    return Scene(chosen_scenario(given), drive, factor)


def exported(files: Mapping[str, bytes]) -> Path:
    """Write the files into a folder that lasts until the launch ends, and return it."""
    folder = scratch_folder()
    write_files(folder, files)
    return folder


def foreign_node(given: Given, package: str, executable: str, *remappings: tuple[str, str]) -> Node:
    """Describe another package's node, in the stack's namespace."""
    rules = [*REMAPPINGS, *remappings]
    return Node(package, executable, namespace=given["namespace"].rstrip("/"), remappings=rules)


def plan_navigation(
    given: Given, scene: Scene, is_stamped: bool, links: Iterable[Link]
) -> LaunchPlan:
    """Plan drvg's nodes, and publishers of the fixed transforms that the simulator leaves out."""
    # What the world was made with wins over the parameter file.
    chosen = chosen_settings(given, "lidar") | {
        **chosen_controller(given),
        "footprint": str(scene.robot),
        "robot_base_frame": BASE_FRAME,
        "enable_stamped_cmd_vel": is_stamped,
    }
    plan = plan_stack(given, external_stack(scene), chosen, REMAPPINGS)
    for link in links:
        parent, child, (x, y, z) = link
        shift = ["--x", spell(x), "--y", spell(y), "--z", spell(z)]
        arguments = [*shift, "--frame-id", parent, "--child-frame-id", child]
        publisher = foreign_node(given, "tf2_ros", "static_transform_publisher")
        plan.processes.append(replace(publisher, name=link.name, arguments=arguments))
    return plan
