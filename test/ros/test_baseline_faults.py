"""A baseline's node is paused and killed while the robot drives."""

import math

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from ros.harness import box, goal_at, paused, probed, write_scenario

from drvg.geometry.pose import Pose
from drvg.kinematics.twist import STOP
from drvg.planners.factory import load_planner
from drvg.ros.bringup.processes import running_nodes
from drvg.ros.bringup.stack import online_stack
from drvg.ros.runtime import qos
from drvg.settings import Settings
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode

NODE, SILENT = "baseline_planner", "the goal server is silent"
FAR = Pose(19, 1.5, 0)
PARAMETERS = {"planner": "astar", "layers": 12, "margin": 0.05, "fault_timeout": 1.5}


def set_off(probe, client):
    start = probe.pose
    client.send(goal_at(FAR))
    probe.wait_until(lambda: probe.pose.x > start.x + 0.2)


def wait_for_report(probe, node, words):
    def is_reported():
        statuses = (report.status[0] for report in probe.reports)
        return any(s.name == f"/{node}" and words in s.message for s in statuses)

    probe.reports.clear()
    probe.wait_until(is_reported)


@pytest.mark.long
def test_the_robot_stops_diagnostics_say_why_and_the_next_goal_is_reached(tmp_path):
    hall = {"workspace": box(0, 0, 20, 3), "obstacles": [], "start": [1, 1.5, 0], "goal": FAR}
    load_planner(Settings(planner="astar"))  # here, or every node would compile at once
    nodes = online_stack(load_scenario(write_scenario(tmp_path, **hall)), 1.0, planner="astar")
    stack = {name: own | PARAMETERS for name, own in nodes.items()}
    with probed(stack) as probe:
        contacts = probe.record(PoseStamped, "contact", qos.LATCHED)
        probe.reports = probe.record(DiagnosticArray, "/diagnostics")
        client = probe.client(NavigateToPose, "navigate_to_pose")

        set_off(probe, client)
        with paused(probe, NODE):
            wait_for_report(probe, "path_executor", SILENT)
            halt = probe.rest()
            probe.wait_until(probe.countdown(2 * PARAMETERS["fault_timeout"]))
        result = probe.result(client)
        assert (result.error_code, SILENT in result.error_msg) == (ErrorCode.UNAVAILABLE, True)
        assert (probe.rest(), probe.last_twist) == (halt, STOP)

        set_off(probe, client)
        probe.nodes[NODE].kill()
        wait_for_report(probe, "path_executor", SILENT)
        halt = probe.rest()
        with running_nodes({NODE: stack[NODE]}, probe.context.get_domain_id()):
            wait_for_report(probe, NODE, "taking goals")
            assert (probe.rest(), probe.last_twist) == (halt, STOP)
            client.send(goal_at(near := halt._replace(x=halt.x + 0.5)))
            assert probe.result(client).error_code == ErrorCode.NONE
            assert math.dist(probe.rest(), near) < PARAMETERS["margin"]
        assert not contacts
