"""Navigates a robot in drvg's own simulator."""

from drvg.ros.bringup.description import Given, Launch, LaunchPlan
from drvg.ros.bringup.launch_arguments import (
    REAL_TIME_FACTOR,
    SCENARIO,
    SHARED,
    chosen_planner,
    chosen_scenario,
    chosen_settings,
    parse_argument,
)
from drvg.ros.bringup.launches.common import plan_stack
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


def _plan(given: Given) -> LaunchPlan:
    chosen, scenario = chosen_settings(given, given["source"]), chosen_scenario(given)
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)
    stack = online_stack(scenario, factor, given["source"], chosen_planner(given))
    return plan_stack(given, stack, chosen, REMAPPINGS)


LAUNCH = Launch(ARGUMENTS, "online.yaml", _plan)
