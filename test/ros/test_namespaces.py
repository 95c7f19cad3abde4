from contextlib import ExitStack

import pytest
from nav2_msgs.action import NavigateToPose
from ros.harness import goal_at, probe_in, write_scenario

from drvg.geometry.pose import Pose
from drvg.planners.factory import load_kernels
from drvg.ros.bringup.processes import running_nodes, unused_domain
from drvg.ros.bringup.stack import online_stack
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode

TRIPS = {"left": (Pose(1, 1, 0), Pose(3, 2, 1)), "fleet/right": (Pose(6, 1, 2), Pose(8, 2, 0))}


def test_two_robots_in_one_domain_keep_to_their_own_goals(tmp_path):
    load_kernels("holonomic")  # here, or every node would compile them at once
    file = write_scenario(tmp_path)
    with unused_domain() as domain, ExitStack() as scope:
        probes = {name: scope.enter_context(probe_in(domain, name)) for name in TRIPS}
        clients = {}
        for name, (start, _) in TRIPS.items():
            stack = online_stack(load_scenario(file, start=start), 0.0)
            scope.enter_context(running_nodes(stack, domain, namespace=name))
            clients[name] = probes[name].client(NavigateToPose, "navigate_to_pose")
        for name, (_, goal) in TRIPS.items():
            clients[name].send(goal_at(goal))
        for name, (_, goal) in TRIPS.items():
            assert probes[name].result(clients[name]).error_code == ErrorCode.NONE
            assert probes[name].rest() == pytest.approx(goal, abs=0.002)
