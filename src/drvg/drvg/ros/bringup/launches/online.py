"""Navigates a robot in drvg's own simulator."""

from drvg.ros.bringup.description import Given, Launch, LaunchPlan
from drvg.ros.bringup.launch_arguments import (
    CONTROLLER,
    REAL_TIME_FACTOR,
    SCENARIO,
    SHARED,
    chosen_controller,
    chosen_drive,
    chosen_planner,
    chosen_scenario,
    chosen_settings,
    parse_argument,
)
from drvg.ros.bringup.launches.common import plan_stack
from drvg.ros.bringup.params_file import EVERY_NODE, read_sections
from drvg.ros.bringup.stack import REMAPPINGS, SOURCES, online_stack
from drvg.settings import BASES, PERFECT_BASE, SENSING
from drvg.simulation.setup import Simulation

ARGUMENTS = {
    **SCENARIO,
    "source": ("ideal", f"Where scans come from: {' or '.join(SOURCES)}"),
    "base": ("", f"The simulated base: {' or '.join(BASES)}"),
    "sensing": ("", f"Where the ideal source looks from: {' or '.join(SENSING)}"),
    **REAL_TIME_FACTOR,
    "cell": ("", "The side of a baseline's lattice cell, in map units"),
    "seed": ("", "Where random numbers start"),
    **SHARED,
    **CONTROLLER,
}


def _plan(given: Given) -> LaunchPlan:
    chosen, scenario = chosen_settings(given, given["source"]), chosen_scenario(given)
    factor = parse_argument("real_time_factor", given["real_time_factor"], float)
    source, base = given["source"], _chosen_base(given)
    controller = Simulation.choose(base, source, None, chosen_drive(given).drive).controller
    stack = online_stack(scenario, factor, source, chosen_planner(given), base, controller)
    if given["base"]:
        chosen["base"] = given["base"]
    return plan_stack(given, stack, chosen | chosen_controller(given), REMAPPINGS)


def _chosen_base(given: Given) -> str:
    """Return the argument's base, or else the file's. It decides the default controller."""
    base = PERFECT_BASE
    for name, section in sorted(read_sections(given["params_file"]).items()):
        if name == EVERY_NODE or name.rpartition("/")[2] == "simulator":
            base = str(section.get("base", base))
    return given["base"] or base


LAUNCH = Launch(ARGUMENTS, "online.yaml", _plan)
