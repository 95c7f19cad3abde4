"""Navigate a real base with a lidar: `ros2 launch drvg robot.launch.py robot_radius:=0.2`.

Goals come from RViz, the `goal_pose` topic or the `navigate_to_pose` action. See docs/robot.md.
"""

from launch import Action, LaunchDescription

from drvg.ros.bringup.launch_arguments import (
    SHARED,
    Given,
    chosen_parameters,
    chosen_robot,
    chosen_settings,
)
from drvg.ros.bringup.launching import describe, stack_actions
from drvg.ros.bringup.stack import TF_REMAPPINGS, robot_stack

PARAMETERS = {
    "global_frame": (str, "The frame to plan in: map, or odom without localisation"),
    "robot_base_frame": (str, "The frame that the footprint is given in"),
    "enable_stamped_cmd_vel": (bool, "Whether the base takes TwistStamped, and not Twist"),
    "start_in_open_field": (bool, "Whether to trust a lidar that has had no return yet"),
    "use_sim_time": (bool, "For a base in another simulator, which publishes /clock"),
}
TOPICS = {"scan": "The lidar's topic", "cmd_vel": "The base's topic"}
ARGUMENTS = {
    **SHARED,
    **{name: ("", description) for name, (_, description) in PARAMETERS.items()},
    **{name: (name, description) for name, description in TOPICS.items()},
}


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, "robot.yaml", _actions)


def _actions(given: Given) -> list[Action]:
    chosen = chosen_settings(given, "lidar") | chosen_parameters(given, PARAMETERS)
    if robot := chosen_robot(given):
        chosen["footprint"] = str(robot)
    remappings = [*TF_REMAPPINGS, *((topic, given[topic]) for topic in TOPICS)]

    return stack_actions(given, robot_stack({}), chosen, remappings)
