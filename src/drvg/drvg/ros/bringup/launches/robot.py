"""Navigates a real base with a lidar."""

from drvg.errors import BadInput
from drvg.ros.bringup.description import Given, Launch, LaunchPlan
from drvg.ros.bringup.launch_arguments import (
    CONTROLLER,
    SHARED,
    chosen_controller,
    chosen_parameters,
    chosen_robot,
    chosen_settings,
)
from drvg.ros.bringup.launches.common import plan_stack
from drvg.ros.bringup.params_file import read_sections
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
    **CONTROLLER,
    **{name: ("", description) for name, (_, description) in PARAMETERS.items()},
    **{name: (name, description) for name, description in TOPICS.items()},
}


def _plan(given: Given) -> LaunchPlan:
    chosen = chosen_settings(given, "lidar") | chosen_parameters(given, PARAMETERS)
    chosen |= chosen_controller(given)
    if robot := chosen_robot(given):
        chosen["footprint"] = str(robot)
    elif not any(
        section.keys() & {"footprint", "robot_radius"}
        for section in read_sections(given["params_file"]).values()
    ):
        raise BadInput(
            'give the robot\'s outline as footprint:="[[x, y], [x, y], [x, y]]" or its radius as '
            "robot_radius:=R, or set one of them in params_file"
        )
    remappings = [*TF_REMAPPINGS, *((topic, given[topic]) for topic in TOPICS)]

    return plan_stack(given, robot_stack({}), chosen, remappings)


LAUNCH = Launch(ARGUMENTS, "robot.yaml", _plan)
