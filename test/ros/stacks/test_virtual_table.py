"""From pixels to serial bytes. Times are on the table's clock, which waits for a busy machine."""

import json
import math

import numpy as np
import pytest

pytest.importorskip("cv2", reason="drvg[micromvp] is not installed")

import oracle
from diagnostic_msgs.msg import DiagnosticArray
from nav2_msgs.action import NavigateToPose
from ros.harness import drvg_up, goal_at, probed
from std_srvs.srv import SetBool

from drvg.ros.bringup.micromvp_stack import TABLE, table_stack
from drvg.ros.bringup.processes import running_nodes
from drvg.ros.runtime import convert
from drvg.world.load import load_scenario
from drvg_msgs.msg import ErrorCode


def assert_arrived_untouched(scenario, path):
    path = np.array(path)
    path[:, 2] = np.unwrap(path[:, 2])
    assert oracle.stays_within(scenario.free_space, scenario.robot, path, margin=0.002, step=0.05)
    assert math.dist(path[-1, :2], scenario.goal[:2]) <= 0.01
    assert abs(math.remainder(path[-1, 2] - scenario.goal.theta, math.tau)) <= math.radians(5)


def test_up_passes_a_gap_narrower_than_the_turning_circle(tmp_path):
    start, goal = (0.39, 0.3, 0.5), (0.54, 0.32, 0.0)
    options = "--start", *start, "--goal", *goal, "--json", tmp_path / "run.json"
    with drvg_up("tabletop-2", "--source", "camera", *options) as process:
        output, _ = process.communicate(timeout=600)
    assert process.returncode == 0, output
    run = json.loads((tmp_path / "run.json").read_text())
    assert (run["status"], run["layers"]) == ("reached", 36)
    assert_arrived_untouched(load_scenario("tabletop-2", start=start, goal=goal), run["path"])


def seconds(message):
    return convert.from_time(message.header.stamp) / convert.SECOND


def is_running(truth):
    twist = truth.twist.twist
    return abs(twist.linear.x) + 0.021 * abs(twist.angular.z) > 0.01


def time_to_stop(probe, since):
    """How long the car went on after that time, or None if it was not running then."""
    probe.wait_until(lambda: seconds(probe.truth[-1]) > since + 0.7)
    after = [message for message in probe.truth if since <= seconds(message) <= since + 0.7]
    at_rest = next(message for message in after if message.pose == after[-1].pose)
    return seconds(at_rest) - since if is_running(after[0]) else None


def strike(probe, fault):
    """Have a fault strike the running car and pass again. The seconds that the car took to stop."""
    switch = probe.create_client(SetBool, f"virtual_table/{fault}")
    probe.wait_until(switch.service_is_ready)
    took = None
    while took is None or took < 0.25:  # or else it was stopping anyway
        probe.wait_until(lambda: probe.truth and is_running(probe.truth[-1]))
        reply = switch.call_async(SetBool.Request(data=True))
        probe.wait_until(reply.done)
        took = time_to_stop(probe, float(reply.result().message))
        probe.wait_until(switch.call_async(SetBool.Request(data=False)).done)
    return took


def test_each_fault_stops_the_car_within_half_a_second_and_it_then_parks(tmp_path):
    scenario = load_scenario("tabletop-5", start=(0.52, 0.19, 0))
    stack = table_stack(scenario, 0.0, tmp_path)
    stack[TABLE]["camera_latency"], stack["path_executor"]["response_time"] = 0.067, 0.22
    goal = goal_at(scenario.goal, frame="")
    with probed(stack) as probe:
        reports = probe.record(DiagnosticArray, "/diagnostics")
        navigate = probe.client(NavigateToPose, "navigate_to_pose")
        probe.wait_until(lambda: probe.truth)
        navigate.send(goal)
        stops = {
            fault: strike(probe, fault) for fault in ("freeze_camera", "cover_marker", "unplug")
        }

        probe.wait_until(lambda: all(abs(m.twist.twist.linear.x) > 0.03 for m in probe.truth[-8:]))
        probe.nodes["path_executor"].kill()
        # Nothing drives off by itself after a crash: the goal ends, and is sent again.
        assert probe.result(navigate).error_code == ErrorCode.UNAVAILABLE
        stops["killed executor"] = time_to_stop(probe, seconds(probe.cmd_vel[-1]))
        assert max(stops.values()) <= 0.5, stops
        domain = probe.context.get_domain_id()
        with running_nodes({"path_executor": stack["path_executor"]}, domain):
            for _ in range(10):  # until the goal server has found it
                navigate.send(goal)
                if (result := probe.result(navigate)).error_code != ErrorCode.UNAVAILABLE:
                    break
                probe.wait_for_beat()
            assert result.error_code == ErrorCode.NONE, result.error_msg
            probe.rest()

    assert_arrived_untouched(scenario, [convert.from_pose(m.pose.pose) for m in probe.truth])
    statuses = [report.status[0] for report in reports]
    for cause in ("camera is frozen", "not in view", "no radio", "older than cmd_vel_timeout"):
        assert any(cause in status.message for status in statuses), cause
    rates = [int(v.value) for status in statuses for v in status.values if v.key == "frame_ok"]
    assert np.median(rates) == pytest.approx(30, abs=1)
