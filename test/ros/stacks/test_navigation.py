"""One `drvg up --serve`, given one goal after another. Each test first drives the robot home."""

import math
from pathlib import Path

import pytest
import yaml
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import OccupancyGrid, Odometry
from nav_msgs.msg import Path as Plan
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionClient
from rclpy.parameter import parameter_value_to_python
from ros.harness import cell_at, drvg_up, goal_at, probe_in, write_scenario
from tf2_msgs.msg import TFMessage

from drvg.geometry.pose import Pose
from drvg.kinematics.twist import STOP
from drvg.ros.runtime import convert, qos
from drvg_msgs.msg import ErrorCode, GoalReport

HOME = Pose(1, 1, 0)
BEHIND_THE_WALL = Pose(7, 1, 3)
IN_THE_BLOCK = Pose(8.5, 3.4, 0)
TOLERANCE = 0.002


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    scenario = write_scenario(tmp_path_factory.mktemp("navigation"))
    with drvg_up(scenario, "--serve", "--real-time-factor", 5) as up:
        announced = next(line for line in up.stdout if line.startswith("ROS_DOMAIN_ID="))
        with probe_in(int(announced.partition("=")[2])) as probe:
            probe.contacts = probe.record(PoseStamped, "contact", qos.LATCHED)
            probe.first, probe.second = (
                probe.client(NavigateToPose, "navigate_to_pose") for _ in range(2)
            )
            yield probe
        assert up.poll() is None


@pytest.fixture
def probe(stack):
    assert go(stack, HOME).error_code == ErrorCode.NONE
    yield stack
    assert not stack.contacts


def go(probe, pose, frame="map"):
    probe.first.send(goal_at(pose, frame))
    return probe.result(probe.first)


def set_off(probe):
    """Start a long drive, and return once the robot is well under way."""
    # Not by `probe.pose`: a starved probe is still reading old poses when the robot arrives.
    fresh = probe.record(Odometry, "ground_truth", qos.LATEST)
    probe.wait_until(lambda: fresh)
    probe.first.send(goal_at(BEHIND_THE_WALL))
    probe.wait_until(lambda: not is_at(convert.from_pose(fresh[-1].pose.pose), HOME, 0.5))
    probe.destroy_subscription([*probe.subscriptions][-1])


def is_at(pose, wanted, tolerance=TOLERANCE):
    turn = math.remainder(pose.theta - wanted.theta, math.tau)
    return math.dist(pose[:2], wanted[:2]) <= tolerance and abs(turn) <= tolerance


def test_a_goal_on_goal_pose_is_reached_and_what_was_seen_serves_the_next(probe):
    plans = probe.record(Plan, "plan", qos.LATCHED)
    goals = probe.create_publisher(PoseStamped, "goal_pose", qos.LATEST)
    probe.wait_until(goals.get_subscription_count)
    goals.publish(goal_at(BEHIND_THE_WALL).pose)
    probe.wait_until(lambda: is_at(probe.pose, BEHIND_THE_WALL) and probe.last_twist == STOP)
    assert is_at(probe.rest(), BEHIND_THE_WALL)
    assert is_at(convert.from_pose(plans[-1].poses[-1].pose), BEHIND_THE_WALL)

    maps = probe.record(OccupancyGrid, "seen_map", qos.LATCHED)  # a late listener gets it all
    probe.wait_until(lambda: maps)
    assert maps[0].header.frame_id == "map"
    assert [cell_at(maps[0], x, 1) for x in (1, 4.82, 5, 7)] == [0, 100, -1, 0]

    feedback, reports = [], probe.record(GoalReport, "goal_report", qos.LATCHED)
    probe.first.send(goal_at(HOME), feedback.append)
    result = probe.result(probe.first)
    assert result.error_code == ErrorCode.NONE
    # One scan is enough, though the wall hides the goal.
    probe.wait_until(lambda: reports and len(reports[-1].scan_stamps) == 1)
    assert feedback[0].distance_remaining > 8 > feedback[-1].distance_remaining
    assert is_at(convert.from_pose(feedback[0].current_pose.pose), BEHIND_THE_WALL, 1)
    assert feedback[-1].navigation_time.sec > feedback[0].navigation_time.sec
    assert any(message.estimated_time_remaining.sec for message in feedback)


def test_a_plain_action_client_sees_the_statuses_of_nav2(probe):
    client = ActionClient(probe, NavigateToPose, "navigate_to_pose")
    probe.wait_until(client.server_is_ready)
    for pose, status in [
        (HOME, GoalStatus.STATUS_SUCCEEDED),
        (HOME._replace(x=math.inf), GoalStatus.STATUS_ABORTED),
    ]:
        sent = client.send_goal_async(
            NavigateToPose.Goal(pose=goal_at(pose).pose, behavior_tree="a.xml")
        )
        probe.wait_until(sent.done)
        ended = sent.result().get_result_async()
        probe.wait_until(ended.done)
        assert ended.result().status == status


def test_a_goal_may_be_in_any_frame(probe):
    link = convert.to_transform(Pose(2, 1, math.pi / 2), convert.to_header("odom", 0), "dock")
    statics = probe.create_publisher(TFMessage, "/tf_static", qos.STATIC_TF)
    statics.publish(TFMessage(transforms=[link]))
    probe.wait_until(lambda: go(probe, Pose(1, 0, 0), "dock").error_code == ErrorCode.NONE)
    assert is_at(probe.rest(), Pose(3, 3, math.pi / 2))


def test_cancel_stops_the_robot_on_the_way(probe):
    set_off(probe)
    probe.first.cancel()
    assert probe.result(probe.first).error_code == ErrorCode.CANCELED
    assert not is_at(probe.rest(), BEHIND_THE_WALL, 0.5)
    probe.wait_for_zero_twist()


def test_a_new_goal_replaces_the_old(probe):
    set_off(probe)
    probe.second.send(goal_at(Pose(1, 2, 1)))
    assert probe.result(probe.first).error_code == ErrorCode.REPLACED
    assert probe.result(probe.second).error_code == ErrorCode.NONE
    assert is_at(probe.rest(), Pose(1, 2, 1))


def test_the_config_file_holds_the_defaults_of_the_nodes(probe):
    config = yaml.safe_load((Path(__file__).parents[3] / "config" / "online.yaml").read_text())
    shared = config.pop("/**")["ros__parameters"]
    for node, section in config.items():
        listed = shared | section["ros__parameters"]
        client = probe.create_client(GetParameters, f"{node.removeprefix('/**')}/get_parameters")
        probe.wait_until(client.service_is_ready)
        for name, value in listed.items():
            reply = client.call_async(GetParameters.Request(names=[name]))
            probe.wait_until(reply.done)
            found = [parameter_value_to_python(each) for each in reply.result().values]
            assert found == [value] or (name in shared and found in ([], [None]))


def test_a_goal_that_is_only_a_turn_is_reached(probe):
    assert go(probe, HOME._replace(theta=math.pi)).error_code == ErrorCode.NONE
    assert is_at(probe.rest(), HOME._replace(theta=math.pi))


def test_a_blocked_goal_is_refused_by_name(probe):
    result = go(probe, IN_THE_BLOCK)
    assert result.error_code == ErrorCode.GOAL_BLOCKED
    assert "blocked" in result.error_msg


@pytest.mark.parametrize(
    ("pose", "frame", "code", "cause"),
    [
        (Pose(math.nan, 1, 0), "map", ErrorCode.BAD_INPUT, "not finite"),
        (Pose(2, 2, 0), "moon", ErrorCode.UNKNOWN_FRAME, "'moon'"),
    ],
)
def test_a_bad_goal_is_refused_by_name(probe, pose, frame, code, cause):
    result = go(probe, pose, frame)
    assert result.error_code == code
    assert cause in result.error_msg
    assert is_at(probe.rest(), HOME)
