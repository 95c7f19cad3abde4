"""Navigate a real base with a lidar: `ros2 launch drvg robot.launch.py robot_radius:=0.2`.

Goals go to the `goal_pose` topic or the `navigate_to_pose` action. See docs/robot.md.
"""

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from drvg.planners.factory import load_kernels
from drvg.ros.launch_arguments import SHARED, chosen_robot, chosen_settings, parse_argument
from drvg.ros.stack import TF_REMAPPINGS, robot_stack

PARAMETERS = {
    "global_frame": (str, "The frame to plan in: map, or odom without localisation"),
    "robot_base_frame": (str, "The frame that the footprint is given in"),
    "enable_stamped_cmd_vel": (bool, "Whether the base takes TwistStamped, and not Twist"),
    "use_sim_time": (bool, "For a base in another simulator, which publishes /clock"),
}
TOPICS = {"scan": "The lidar's topic", "cmd_vel": "The base's topic"}


def generate_launch_description() -> LaunchDescription:
    config = str(get_package_share_path("drvg") / "config" / "robot.yaml")
    arguments = {
        **SHARED,
        **{name: ("", description) for name, (_, description) in PARAMETERS.items()},
        **{name: (name, description) for name, description in TOPICS.items()},
        "params_file": (config, "Parameters of the nodes"),
    }
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_nodes)])


def _nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    chosen = chosen_settings(given, "lidar") | {
        name: parse_argument(name, given[name], kind)
        for name, (kind, _) in PARAMETERS.items()
        if given[name]
    }
    if robot := chosen_robot(given):
        chosen["footprint"] = str(robot)

    load_kernels(chosen.get("drive"))  # here, or every node would compile them at once
    return [
        Node(
            package="drvg",
            executable=executable,
            namespace=given["namespace"] or None,
            remappings=[*TF_REMAPPINGS, *((topic, given[topic]) for topic in TOPICS)],
            parameters=[given["params_file"], parameters],
            output="screen",
            on_exit=Shutdown(),
        )
        for executable, parameters in robot_stack(chosen).items()
    ]
