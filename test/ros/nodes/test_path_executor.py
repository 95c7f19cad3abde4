import math
import signal

import numpy as np
import pytest
from ros.harness import PATIENCE, probed, write_scenario

from drvg.ros.bringup.stack import online_stack
from drvg.ros.runtime import convert
from drvg.world.load import load_scenario
from drvg_msgs.action import FollowRoute
from drvg_msgs.msg import ErrorCode

TOLERANCE = 0.001


def route(*poses, frame="map"):
    return FollowRoute.Goal(frame_id=frame, poses=convert.to_floats(np.ravel(poses)))


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    stack = online_stack(load_scenario(write_scenario(tmp_path_factory.mktemp("executor"))), 0.0)
    stack["path_executor"]["fault_timeout"] = PATIENCE  # one test freezes it
    with probed({name: stack[name] for name in ("simulator", "path_executor")}) as probe:
        probe.follow = probe.client(FollowRoute, "follow_route")
        yield probe


def test_it_drives_a_route_and_stops_at_its_end(simulated):
    feedback = []
    simulated.follow.send(route(simulated.rest(), (3, 3, 4), (2, 2, math.tau)), feedback.append)
    assert simulated.result(simulated.follow).error_code == ErrorCode.NONE
    assert simulated.rest() == pytest.approx((2, 2, 0), abs=TOLERANCE)
    simulated.wait_for_zero_twist()
    remaining = [message.distance_remaining for message in feedback]
    assert len(remaining) > 2
    assert remaining == sorted(remaining, reverse=True)


def test_the_clock_does_not_outrun_an_executor_that_is_frozen(simulated):
    start = simulated.rest()
    corners = [start, *[(start.x + 1, start.y, 0), start] * 3]
    simulated.follow.send(route(*corners))
    simulated.wait_until(lambda: simulated.pose != start)
    simulated.nodes["path_executor"].send_signal(signal.SIGSTOP)
    try:
        halt, seen = simulated.rest(), len(simulated.truth)
        simulated.wait_until(lambda: len(simulated.truth) > seen + 20)  # past pose_timeout
        assert simulated.pose == halt
    finally:
        simulated.nodes["path_executor"].send_signal(signal.SIGCONT)
    assert simulated.result(simulated.follow).error_code == ErrorCode.NONE
    assert simulated.rest() == pytest.approx(start, abs=TOLERANCE)


@pytest.mark.parametrize(
    ("goal", "code", "cause"),
    [
        (route((9, 9, 0), (8, 8, 0)), ErrorCode.OFF_ROUTE, "off its route"),
        (route(), ErrorCode.BAD_INPUT, "at least one pose"),
        (route((1, 1)), ErrorCode.BAD_INPUT, "rows of 3"),
        (route((1, 1, math.nan)), ErrorCode.BAD_INPUT, "finite"),
        (route((1, 1, 0), frame="odom"), ErrorCode.BAD_INPUT, "'odom'"),
    ],
)
def test_a_bad_route_moves_nothing(simulated, goal, code, cause):
    start = simulated.rest()
    simulated.follow.send(goal)
    result = simulated.result(simulated.follow)
    assert result.error_code == code
    assert cause in result.error_msg
    assert simulated.rest() == start


def test_it_brakes_gently_and_in_time_for_a_wall_across_its_route(simulated):
    start = simulated.rest()
    simulated.cmd_vel.clear()
    simulated.follow.send(route(start, start._replace(x=6.0)))
    result = simulated.result(simulated.follow)
    assert result.error_code == ErrorCode.OBSTRUCTED
    assert convert.from_visible_region(result.obstruction).region().bounds[2] > 4.7
    assert start.x < simulated.rest().x < 4
    simulated.wait_for_zero_twist()
    speeds = [message.twist.linear.x for message in simulated.cmd_vel]
    assert speeds[-1] == 0
    assert np.abs(np.diff(speeds)).max() <= 2 * 0.05 + 1e-9


def test_two_wheels_drive_turns_and_straight_segments_and_refuse_the_rest(tmp_path):
    stack = online_stack(load_scenario(write_scenario(tmp_path)), 0.0)
    wheels = {"drive": "differential", "reverse": False}
    with probed({name: stack[name] | wheels for name in ("simulator", "path_executor")}) as probe:
        follow, up = probe.client(FollowRoute, "follow_route"), math.pi / 2
        for end, cause in [((1, 2, 0), "sideways"), ((0.5, 1, 0), "reverse is false")]:
            follow.send(route((1, 1, 0), end))
            result = probe.result(follow)
            assert result.error_code == ErrorCode.INVALID_PATH
            assert cause in result.error_msg
        follow.send(route((1, 1, 0), (1, 1.002, 0), (2, 1.002, 0), (2, 1.002, up), (2, 2, up)))
        assert probe.result(follow).error_code == ErrorCode.NONE
        assert probe.rest() == pytest.approx((2, 2, up), abs=TOLERANCE)
        twists = [convert.from_twist(message.twist) for message in probe.cmd_vel]
        assert all(twist.left == 0 and twist.forward >= 0 for twist in twists)
