"""The microMVP's own nodes are paused and killed while the virtual car drives."""

from contextlib import ExitStack

import pytest

pytest.importorskip("cv2", reason="drvg[micromvp] is not installed")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from ros.harness import goal_at, paused, probed

from drvg.ros.bringup.micromvp_stack import BRIDGE, PERCEPTION, table_stack
from drvg.ros.bringup.processes import running_nodes
from drvg.ros.runtime import qos
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode

CAUSES = {PERCEPTION: ErrorCode.STALE_POSE, BRIDGE: ErrorCode.NO_PROGRESS}
IMPATIENT = {"fault_timeout": 2.0, "progress_timeout": 2.0}


def is_running(probe):
    return len(probe.truth) > 1 and probe.truth[-1].pose != probe.truth[-2].pose


def set_off(probe, goal):
    probe.navigate.send(goal_at(goal))
    probe.wait_until(lambda: is_running(probe) or probe.navigate.has_ended())
    assert not probe.navigate.has_ended(), probe.navigate.result().error_msg


def wait_for_status(probe, holds):
    probe.reports.clear()
    probe.wait_until(lambda: any(holds(report.status[0]) for report in probe.reports))


def assert_stops(probe, code):
    result = probe.result(probe.navigate)
    assert result.error_code == code, result.error_msg
    wait_for_status(probe, lambda status: result.error_msg in status.message)
    probe.rest()


def wait_until_well(probe, node):
    name = f"/{node}"
    wait_for_status(probe, lambda status: status.name == name and status.level == status.OK)
    wait_for_status(probe, lambda s: s.name == "/path_executor" and s.level != s.ERROR)


@pytest.mark.long
def test_the_car_stops_the_goal_says_why_and_the_next_is_reached(tmp_path):
    scenario = load_scenario("tabletop-1")
    stack = {name: own | IMPATIENT for name, own in table_stack(scenario, 0.0, tmp_path).items()}
    with probed(stack) as probe, ExitStack() as restarts:
        contacts = probe.record(PoseStamped, "contact", qos.LATCHED)
        probe.reports = probe.record(DiagnosticArray, "/diagnostics")
        probe.navigate = probe.client(NavigateToPose, "navigate_to_pose")
        domain = probe.context.get_domain_id()
        wait_until_well(probe, BRIDGE)
        for node, cause in CAUSES.items():
            set_off(probe, scenario.goal)
            with paused(probe, node):
                assert_stops(probe, cause)
            wait_until_well(probe, node)

            set_off(probe, scenario.goal)
            probe.nodes[node].kill()
            assert_stops(probe, cause)
            restarts.enter_context(running_nodes({node: stack[node]}, domain))
            wait_until_well(probe, node)

        set_off(probe, scenario.start)
        assert (result := probe.result(probe.navigate)).error_code == 0, result.error_msg
        assert not contacts
