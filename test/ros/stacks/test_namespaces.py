"""Two of `drvg launch online` share a domain."""

import os
import signal
from contextlib import ExitStack

import pytest
from nav2_msgs.action import NavigateToPose
from ros.harness import goal_at, probe_in, write_scenario
from ros.launched import assert_ends_cleanly, drvg_launch, nodes_of, wait_until_driven

from drvg.geometry.pose import Pose
from drvg.ros.bringup.processes import unused_domain
from drvg_msgs.msg import ErrorCode

TRIPS = {
    "left": (Pose(1, 1, 0), Pose(1.3, 1.1, 0.3)),
    "fleet/right": (Pose(6, 1, 2), Pose(6.3, 1.1, 1.8)),
}
FAR = Pose(1, 5, 3)


def test_two_robots_keep_to_their_own_goals_and_each_launch_takes_its_own_nodes_down(tmp_path):
    file = write_scenario(tmp_path)
    with unused_domain() as domain, ExitStack() as scope:
        probes = {name: scope.enter_context(probe_in(domain, name)) for name in TRIPS}
        launches = {
            name: scope.enter_context(
                drvg_launch(domain, "online", scenario=file, namespace=name, start=list(start))
            )
            for name, (start, _) in TRIPS.items()
        }
        clients = {name: probes[name].client(NavigateToPose, "navigate_to_pose") for name in TRIPS}
        for name, (_, goal) in TRIPS.items():
            clients[name].send(goal_at(goal))
        for name, (_, goal) in TRIPS.items():
            assert probes[name].result(clients[name]).error_code == ErrorCode.NONE
            assert probes[name].rest() == pytest.approx(goal, abs=0.002)

        def set_off(name):
            probes[name].wait_for_zero_twist()
            clients[name].send(goal_at(FAR))
            wait_until_driven(probes[name], launches[name])
            return launches[name], nodes_of(launches[name]), probes[name]

        launch, nodes, probe = set_off("left")
        os.kill(nodes["roadmap_server"], signal.SIGKILL)
        assert "the node roadmap_server died: Killed" in assert_ends_cleanly(launch, nodes, probe)
        assert launch.returncode == 1

        launch, nodes, probe = set_off("fleet/right")
        launch.kill()
        assert_ends_cleanly(launch, nodes, probe)
