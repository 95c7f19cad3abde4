"""Plays a bag into the nodes. They run in the namespace `replay`, and nothing is driven."""

import sys
from functools import partial
from pathlib import Path

from drvg.errors import BadInput
from drvg.ros.bringup.description import Given, Launch, LaunchPlan
from drvg.ros.bringup.launch_arguments import (
    SHARED,
    chosen_planner,
    chosen_robot,
    chosen_settings,
    file_parameters,
    parse_argument,
)
from drvg.ros.bringup.launches.common import plan_stack
from drvg.ros.bringup.stack import REMAPPINGS

ARGUMENTS = {
    "bag": ("", "A rosbag2 folder, or an .mcap or .db3 file"),
    "topic": ("", "The scans or images to play"),
    "config": ("", "A microMVP's table, to play its images"),
    "rate": ("1.0", "How many times as fast as it was recorded"),
    **{name: SHARED[name] for name in SHARED if name not in ("namespace", "budget")},
}


def _plan(given: Given) -> LaunchPlan:
    # These imports need rosbags, and the arguments can be listed without it.
    from drvg.evaluation.bags.bag import open_bag
    from drvg.evaluation.bags.choose import choose_source
    from drvg.ros.bringup.replay_stack import NAMESPACE, replay_stack

    if not given["bag"]:
        raise BadInput("give the bag to play as bag:=FOLDER")
    chosen, robot = chosen_settings(given, "ideal"), chosen_robot(given)
    if "planner" in file_parameters(given):  # it decides which nodes start
        chosen["planner"] = chosen_planner(given)
    config = Path(given["config"]).expanduser() if given["config"] else None
    warn = partial(print, file=sys.stderr)
    with open_bag(Path(given["bag"]).expanduser(), warn) as bag:
        source = choose_source(bag, given["topic"] or None, robot, chosen, config)
        stack = replay_stack(source, config, parse_argument("rate", given["rate"], float))
    if robot:
        chosen["footprint"] = str(robot)

    return plan_stack({**given, "namespace": NAMESPACE}, stack, chosen, REMAPPINGS)


LAUNCH = Launch(ARGUMENTS, "replay.yaml", _plan)
