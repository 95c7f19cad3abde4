"""Random goals in a row through the nodes, and each node's memory as they go by. Linux only."""

import argparse
import math
import re
import sys
from collections import Counter
from dataclasses import asdict
from pathlib import Path

import numpy as np
import shapely
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose

from drvg import Pose, Settings, load_scenario
from drvg.planners.factory import load_planner
from drvg.ros.bringup.processes import running_nodes, stay_on_this_machine, unused_domain
from drvg.ros.bringup.stack import online_stack
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.goal_client import GoalClient
from drvg.ros.runtime.node import DrvgNode, ros_context


def random_goals(scenario, clearance, rng):
    """Poses with room to turn, in pockets of the map or not."""
    room = scenario.free_space.buffer(-clearance)
    while True:
        x, y = rng.uniform(room.bounds[:2], room.bounds[2:]).tolist()
        if shapely.contains_xy(room, x, y):
            yield Pose(x, y, rng.uniform(-math.pi, math.pi))


def megabytes(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s+(\d+)", status)[1]) / 1024


def drive(node, processes, goals, count):
    """Print memory ten times on the way. Returns how many goals ended in each way."""
    client, outcomes = GoalClient(node, NavigateToPose, "navigate_to_pose"), Counter()
    node.create_subscription(
        PoseStamped, "contact", lambda _: outcomes.update(["contact"]), qos.LATCHED
    )
    node.wait_until(client.is_ready)
    print("goals", *processes, sep="\t")
    for done, goal in zip(range(1, count + 1), goals, strict=False):
        pose = convert.to_pose_stamped(goal, convert.to_header("map", 0))
        client.send(NavigateToPose.Goal(pose=pose))
        node.wait_until(client.has_ended)
        outcomes[client.result().error_msg or "reached"] += 1
        if done % max(count // 10, 1) == 0:
            print(done, *(f"{megabytes(p):.1f}" for p in processes.values()), sep="\t", flush=True)
    return outcomes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default="narrow-door")
    parser.add_argument("--goals", type=int, default=200)
    parser.add_argument("--planner", default=Settings.planner)
    parser.add_argument("--drive", default=Settings.drive)
    parser.add_argument("--source", default="ideal")
    parser.add_argument("--margin", type=float, default=0.02)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    scenario = load_scenario(args.scenario)
    settings = Settings(planner=args.planner, drive=args.drive, margin=args.margin)
    clearance = 1.1 * scenario.robot.radius + 2 * args.margin
    goals = random_goals(scenario, clearance, np.random.default_rng(args.seed))
    fitted = online_stack(scenario, 0.0, args.source, args.planner)
    stack = {name: own | asdict(settings) for name, own in fitted.items()}

    load_planner(settings)
    stay_on_this_machine()
    with (
        unused_domain() as domain,
        running_nodes(stack, domain, "error") as nodes,
        ros_context(domain),
    ):
        node = DrvgNode("endurance")
        outcomes = drive(node, nodes.processes, goals, args.goals)
        node.destroy_node()
    print(dict(outcomes))
    return outcomes != {"reached": args.goals}


if __name__ == "__main__":
    sys.exit(main())
