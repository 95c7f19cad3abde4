"""Navigate a simulated robot: `ros2 launch drvg online.launch.py scenario:=rooms`.

Goals go to the `goal_pose` topic or the `navigate_to_pose` action.
"""

from dataclasses import fields
from pathlib import Path

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from drvg.errors import BadInput
from drvg.planners.factory import load_kernels
from drvg.ros.stack import REMAPPINGS, described_robot, online_stack, parse_argument
from drvg.settings import DRIVES, PLANNERS, SENSING, Settings
from drvg.world.load import load_scenario

# An argument that is left empty leaves the choice to the scenario or the parameter file.
ARGUMENTS = {
    "scenario": ("rooms", "A YAML or XML file, or the name of a bundled scenario"),
    "footprint": ("", 'Another robot, as "[[x, y], [x, y], [x, y]]"'),
    "robot_radius": ("", "A round robot, unless a footprint is given"),
    "start": ("", 'Another start, as "[x, y, theta]"'),
    "namespace": ("", "For the nodes, their topics, tf and the clock"),
    "real_time_factor": ("1.0", "The most that the clock may gain on real time; 0 for no limit"),
    "planner": ("", f"One of {', '.join(PLANNERS)}"),
    "layers": ("", "Intervals that headings are divided into"),
    "sensing": ("", f"Where the robot looks from: {' or '.join(SENSING)}"),
    "range": ("", "How far the sensor sees, in map units"),
    "margin": ("", "Clearance to keep, in map units"),
    "drive": ("", f"The kind of base: {' or '.join(DRIVES)}"),
    "reverse": ("", "Whether a differential base may drive backward"),
    "budget": ("", "Seconds of planning allowed for a goal"),
    "shorten": ("", "Whether routes are shortened into few, long motions"),
}


def generate_launch_description() -> LaunchDescription:
    config = str(get_package_share_path("drvg") / "config" / "online.yaml")
    arguments = {**ARGUMENTS, "params_file": (config, "Parameters of the nodes")}
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_nodes)])


def _nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    chosen = {
        field.name: parse_argument(field.name, given[field.name], field.type)
        for field in fields(Settings)
        if given.get(field.name)
    }
    # A bad value is named once, and not by every node. The drive may be in the parameter file.
    Settings(**{"drive": "differential"} | chosen)
    if not Path(given["params_file"]).is_file():
        raise BadInput(f"params_file: no such file: {given['params_file']}")
    radius = parse_argument("robot_radius", given["robot_radius"] or "0", float)
    robot = described_robot(given["footprint"], radius)
    start = parse_argument("start", given["start"], list) if given["start"] else None
    scenario = load_scenario(given["scenario"], robot=robot, start=start, goal=start)
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)

    load_kernels(chosen.get("drive"))  # here, or every node would compile them at once
    return [
        Node(
            package="drvg",
            executable=executable,
            namespace=given["namespace"] or None,
            remappings=REMAPPINGS,
            parameters=[parameters, given["params_file"], chosen],
            output="screen",
            on_exit=Shutdown(),
        )
        for executable, parameters in online_stack(scenario, factor).items()
    ]
