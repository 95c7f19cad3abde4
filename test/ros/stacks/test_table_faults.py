"""The microMVP's own nodes are paused and killed while the virtual car drives, and RViz watches."""

import math
from contextlib import ExitStack

import pytest

pytest.importorskip("cv2", reason="drvg[micromvp] is not installed")

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from ros.harness import goal_at, paused
from ros.live_graph import mismatches
from ros.rviz_user import click_goal, open_displays, viewed
from ros.viewer import drawn

from drvg.geometry.pose import Pose
from drvg.planners.factory import load_for_live_scans
from drvg.ros.bringup.micromvp_stack import BRIDGE, CAR_SETTINGS, PERCEPTION, table_stack
from drvg.ros.bringup.processes import running_nodes
from drvg.ros.runtime import convert
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode

START, AHEAD = Pose(0.12, 0.12, 0.0), Pose(0.5, 0.12, 0.0)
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


@pytest.fixture(scope="module")
def probe(tmp_path_factory):
    """One table serves every test. It checks at the end that the car has touched nothing."""
    scenario = load_scenario("tabletop-5", start=START)
    fitted = table_stack(scenario, 0.0, tmp_path_factory.mktemp("table"))
    stack = {name: own | IMPATIENT for name, own in fitted.items()}
    load_for_live_scans(CAR_SETTINGS)  # here, or every node would compile at once
    with viewed(stack, scenario, "micromvp.rviz") as probe, ExitStack() as restarts:
        probe.reports = probe.record(DiagnosticArray, "/diagnostics")
        domain = probe.context.get_domain_id()
        probe.restart = lambda node: restarts.enter_context(
            running_nodes({node: stack[node]}, domain)
        )
        wait_until_well(probe, BRIDGE)
        yield probe


def test_the_car_stops_the_goal_says_why_and_the_next_is_reached(probe):
    home = probe.rest()
    for node, cause in CAUSES.items():
        set_off(probe, AHEAD)
        with paused(probe, node):
            assert_stops(probe, cause)
        wait_until_well(probe, node)

        set_off(probe, AHEAD)
        probe.nodes[node].kill()
        assert_stops(probe, cause)
        probe.restart(node)
        wait_until_well(probe, node)

    set_off(probe, home._replace(x=home.x - 0.02))
    assert (result := probe.result(probe.navigate)).error_code == 0, result.error_msg
    assert not probe.contacts


def test_the_table_takes_both_of_rvizs_tools_and_fills_every_display(probe):
    assert mismatches(probe, probe.endpoints.values()) == []
    assert "would overlap" in probe.estimate.click(Pose(0, 0, 0))
    there = Pose(0.3, 0.12, 0)
    probe.estimate.click(there)
    odometry = probe.record(Odometry, "odom")
    probe.wait_until(
        lambda: odometry and math.dist(convert.from_pose(odometry[-1].pose.pose), there) < 0.05
    )
    click_goal(probe, there._replace(x=0.34))
    received = open_displays(probe)
    assert received["annotated_image"][0].encoding == "bgr8"
    assert len(drawn(received["display/view"][0])["walls"])
