"""Navigate a simulated robot: `ros2 launch drvg online.launch.py scenario:=rooms`.

Goals come from RViz, the `goal_pose` topic or the `navigate_to_pose` action.
"""

from launch import Action, LaunchDescription

from drvg.ros.bringup.launch_arguments import (
    REAL_TIME_FACTOR,
    SCENARIO,
    SHARED,
    Given,
    chosen_planner,
    chosen_scenario,
    chosen_settings,
    parse_argument,
)
from drvg.ros.bringup.launching import describe, stack_actions
from drvg.ros.bringup.stack import REMAPPINGS, SOURCES, online_stack
from drvg.settings import SENSING

ARGUMENTS = {
    **SCENARIO,
    "source": ("ideal", f"Where scans come from: {' or '.join(SOURCES)}"),
    "sensing": ("", f"Where the ideal source looks from: {' or '.join(SENSING)}"),
    **REAL_TIME_FACTOR,
    "cell": ("", "The side of a baseline's lattice cell, in map units"),
    "seed": ("", "Where random numbers start"),
    **SHARED,
}


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, "online.yaml", _actions)


def _actions(given: Given) -> list[Action]:
    chosen, scenario = chosen_settings(given, given["source"]), chosen_scenario(given)
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)
    stack = online_stack(scenario, factor, given["source"], chosen_planner(given))
    return stack_actions(given, stack, chosen, REMAPPINGS)
