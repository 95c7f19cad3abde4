"""The executor alone, set up as for a real base. The probe is its clock, tf and sensor."""

import signal

import pytest
from ros.harness import probed
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from drvg.geometry.pose import Pose
from drvg.kinematics.twist import STOP
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import BEAT
from drvg_msgs.action import FollowRoute
from drvg_msgs.msg import ErrorCode, VisibleRegion

PARAMETERS = {
    "robot_radius": 0.3,
    "enable_stamped_cmd_vel": False,
    "use_sim_time": True,
    "scan_timeout": 1,
    "pose_timeout": 2,
    "fault_timeout": 2,
    "progress_timeout": 1000,
}


@pytest.fixture(scope="module")
def robot():
    """It never leaves the origin. `sending` names the topics that are alive."""
    with probed({"path_executor": PARAMETERS}, stamped=False) as probe:
        clock = probe.create_publisher(Clock, "/clock", qos.LATEST)
        tf = probe.create_publisher(TFMessage, "/tf", qos.STREAM)
        scans = probe.create_publisher(VisibleRegion, "visible_region", qos.LATEST)
        probe.stamp, probe.sending = 0, {"clock", "scans"}

        def tick():
            probe.stamp += convert.SECOND // 20 * ("clock" in probe.sending)
            header = convert.to_header("map", probe.stamp)
            clock.publish(Clock(clock=header.stamp))
            link = convert.to_transform(Pose(0, 0, 0), header, "base_link")
            tf.publish(TFMessage(transforms=[link]))
            if "scans" in probe.sending:
                scans.publish(VisibleRegion(header=header))

        probe.create_timer(0.05, tick)
        probe.follow = probe.client(FollowRoute, "follow_route")
        yield probe


@pytest.fixture
def driven(robot):
    robot.sending = {"clock", "scans"}
    robot.cmd_vel.clear()
    robot.follow.send(FollowRoute.Goal(frame_id="map", poses=convert.to_floats([0, 0, 0, 1, 0, 0])))
    wait_for_motion(robot)
    return robot


def wait_for_motion(robot):
    robot.wait_until(lambda: robot.cmd_vel and robot.last_twist != STOP)


def outcome(robot):
    result = robot.result(robot.follow)
    robot.wait_for_zero_twist()
    return result


def test_the_robot_goes_on_when_scans_come_back(driven):
    driven.sending.remove("scans")
    driven.wait_for_zero_twist()
    driven.sending.add("scans")
    wait_for_motion(driven)
    driven.follow.cancel()
    assert outcome(driven).error_code == ErrorCode.CANCELED


def test_a_paused_clock_ends_no_goal_but_lets_one_be_canceled(driven):
    driven.sending.remove("clock")
    until = driven.beats + (PARAMETERS["fault_timeout"] + 1) / BEAT
    driven.wait_until(lambda: driven.follow.has_ended() or driven.beats > until)
    assert not driven.follow.has_ended()
    driven.cmd_vel.clear()
    driven.sending.add("clock")
    wait_for_motion(driven)
    driven.sending.remove("clock")
    driven.follow.cancel()
    assert outcome(driven).error_code == ErrorCode.CANCELED


def test_its_last_words_are_a_zero_twist_and_a_result(driven):
    """Comes last, because it ends the node."""
    executor = driven.nodes["path_executor"]
    executor.send_signal(signal.SIGINT)
    assert "shutting down" in outcome(driven).error_msg
    driven.wait_until(lambda: executor.poll() is not None)
    assert executor.returncode == 0
