"""Navigate a simulated robot: `ros2 launch drvg online.launch.py scenario:=rooms`.

Goals go to the `goal_pose` topic or the `navigate_to_pose` action.
"""

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from drvg.planners.factory import load_kernels, load_planner
from drvg.ros.launch_arguments import (
    SHARED,
    chosen_planner,
    chosen_robot,
    chosen_settings,
    parse_argument,
)
from drvg.ros.stack import REMAPPINGS, SOURCES, online_stack
from drvg.settings import BASELINES, SENSING, Settings
from drvg.world.load import load_scenario

ARGUMENTS = {
    "scenario": ("rooms", "A YAML or XML file, or the name of a bundled scenario"),
    "start": ("", 'Another start, as "[x, y, theta]"'),
    "source": ("ideal", f"Where scans come from: {' or '.join(SOURCES)}"),
    "sensing": ("", f"Where the ideal source looks from: {' or '.join(SENSING)}"),
    "real_time_factor": ("1.0", "The most that the clock may gain on real time; 0 for no limit"),
    "cell": ("", "The side of a baseline's lattice cell, in map units"),
    "seed": ("", "Where random numbers start"),
    **SHARED,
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
    chosen, robot = chosen_settings(given, given["source"]), chosen_robot(given)
    start = parse_argument("start", given["start"], list) if given["start"] else None
    scenario = load_scenario(given["scenario"], robot=robot, start=start, goal=start)
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)

    # Here, or every node would compile them at once.
    if (planner := chosen_planner(given)) in BASELINES:
        load_planner(Settings(planner=planner))
    else:
        load_kernels(chosen.get("drive"))
    stack = online_stack(scenario, factor, given["source"], planner)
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
        for executable, parameters in stack.items()
    ]
