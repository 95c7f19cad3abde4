import math
import signal

import pytest
from geometry_msgs.msg import PoseStamped, TwistStamped
from geometry_msgs.msg import Twist as PlainTwist
from nav_msgs.msg import Odometry
from ros.harness import box, probed, write_scenario

from drvg.kinematics.twist import Twist
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.frames import Frames
from drvg.ros.runtime.pose_listener import PoseListener
from drvg_msgs.msg import ErrorCode, VisibleRegion
from drvg_msgs.srv import SetObstacle

START = [4.0, 1.0, math.pi / 2]
"""Facing along the wall, which is 0.5 to the robot's right."""


@pytest.fixture(scope="module", params=[True, False], ids=["lock-step", "wall clock"])
def probe(request, tmp_path_factory):
    scenario = write_scenario(tmp_path_factory.mktemp("simulator"))
    parameters = {"scenario": str(scenario), "start": START, "use_sim_time": request.param}
    with probed({"simulator": parameters}) as probe:
        probe.twists = probe.create_publisher(TwistStamped, "cmd_vel", qos.LATEST)
        probe.wait_until(lambda: probe.truth and probe.twists.get_subscription_count() == 2)
        yield probe


def command(probe, *twist):
    probe.twists.publish(TwistStamped(twist=convert.to_twist(Twist(*twist))))


def test_two_wheels_on_plain_twists_do_not_move_sideways(tmp_path):
    parameters = {
        "scenario": str(write_scenario(tmp_path)),
        "drive": "differential",
        "enable_stamped_cmd_vel": False,
        "use_sim_time": True,
        "global_frame": "odom",
    }
    with probed({"simulator": parameters}, stamped=False) as probe:
        twists = probe.create_publisher(PlainTwist, "cmd_vel", qos.LATEST)
        probe.create_timer(0.05, lambda: twists.publish(convert.to_twist(Twist(0.2, 0.2, 0))))
        probe.wait_until(lambda: probe.truth and probe.pose.x > 1)
        assert probe.pose.y == 1
        frames = Frames(probe)
        probe.wait_until(lambda: frames.newest("odom", "base_link"))
        assert convert.from_transform(frames.newest("odom", "base_link")).y == 1


def test_an_ordinary_base_rolls_on_and_places_its_scans_where_it_believes_it_is(tmp_path):
    parameters = {"scenario": str(write_scenario(tmp_path)), "use_sim_time": True}
    parameters |= {"base": "ordinary", "real_time_factor": 0.0, "cmd_vel_timeout": 60.0}
    with probed({"simulator": parameters}) as probe:
        twists = probe.create_publisher(TwistStamped, "cmd_vel", qos.LATEST)
        odometry = probe.record(Odometry, "odom")
        probe.wait_until(lambda: probe.truth and odometry and twists.get_subscription_count() == 2)

        def answer(speed):
            """Answer the newest pose, and return the speed that the base then has."""
            count, twist = len(probe.truth), convert.to_twist(Twist(speed, 0, 0))
            twists.publish(TwistStamped(twist=twist))
            probe.wait_until(lambda: len(probe.truth) > count)
            return probe.truth[-1].twist.twist.linear.x

        speeds = [answer(1.0) for _ in range(40)]
        assert (speeds[0], speeds[-1]) == pytest.approx((0, 0.975), abs=1e-3)
        assert answer(0.0) == pytest.approx(0.975, abs=1e-3)
        count = len(probe.truth)
        probe.wait_until(probe.countdown(0.3))
        assert len(probe.truth) == count  # in lock-step, the clock waits while the base rolls
        while answer(0.0) > 1e-9:
            pass

        truth, states = probe.pose, []
        PoseListener(probe, "odom", states.append)
        regions = probe.record(VisibleRegion, "visible_region")
        probe.wait_until(lambda: states and regions)
        believed, counted = states[-1].pose, convert.from_pose(odometry[-1].pose.pose)
        assert counted == pytest.approx(((truth.x - 1) / 0.975, 0, 0), abs=1e-3)
        assert truth.theta == pytest.approx(-0.006 * counted.x)
        assert 1e-3 < math.dist(believed[:2], truth[:2]) < 0.1
        assert convert.from_visible_region(regions[-1]).pose == pytest.approx(believed, abs=1e-6)


def test_the_robot_stops_when_twists_stop_coming(probe):
    start = probe.rest()
    command(probe, 0.2, 0, 0)
    probe.wait_until(lambda: probe.pose != start)
    end = probe.rest()
    assert 0 < end.y - start.y < 0.2 * 0.6
    assert end.x == pytest.approx(start.x)


def test_tf_odometry_and_scans_agree_with_the_truth(probe):
    pose = probe.rest()
    poses = PoseListener(probe, "odom", lambda _: None)
    odometry = probe.record(Odometry, "odom")
    regions = probe.record(VisibleRegion, "visible_region")
    probe.wait_until(lambda: poses.latest and odometry and regions)
    assert poses.latest.pose == pytest.approx(pose)
    assert convert.from_pose(odometry[-1].pose.pose) == pytest.approx((pose.y - START[1], 0, 0))
    scan = convert.from_visible_region(regions[-1])
    assert scan.pose == pytest.approx(pose)
    assert scan.region().bounds[:2] == pytest.approx((0, 0))


def test_a_wall_stops_the_robot_and_the_contact_is_told(probe):
    contacts = probe.record(PoseStamped, "contact", qos.LATCHED)
    command(probe, 0, -60, 0)  # in one step, this would end beyond the wall
    probe.wait_until(lambda: contacts)
    assert contacts[0].pose.position.x == pytest.approx(4.5, abs=0.001)
    assert probe.rest().x == pytest.approx(4.5, abs=0.001)


@pytest.mark.parametrize(
    ("polygon", "cause"),
    [
        (str(box(0, 0, 9, 5)), "would touch the robot"),
        ("[[8, 1], [9, 1]]", "at least 3"),
        ("a chair", "list of [x, y]"),
        ("", "no obstacle called 'chair'"),
    ],
)
def test_a_bad_obstacle_is_refused_by_name(probe, polygon, cause):
    reply = probe.call(SetObstacle, "simulator/set_obstacle", name="chair", polygon=polygon)
    assert reply.error_code == ErrorCode.BAD_INPUT
    assert cause in reply.error_msg


def test_an_added_obstacle_is_as_solid_as_a_wall(probe):
    bench = str(box(3, 3, 4.8, 3.1))
    probe.call(SetObstacle, "simulator/set_obstacle", name="bench", polygon=bench)
    start = probe.rest()
    command(probe, 60, 1, 0)
    probe.wait_until(lambda: probe.pose.y > start.y + 0.5)
    assert probe.rest().y == pytest.approx(2.6, abs=0.001)


def test_a_node_exits_cleanly_however_often_it_is_interrupted(tmp_path):
    with probed({"simulator": {"scenario": str(write_scenario(tmp_path))}}) as probe:
        node = probe.nodes["simulator"]
        probe.wait_until(lambda: probe.truth)
        probe.wait_until(lambda: node.send_signal(signal.SIGINT) or node.poll() is not None)
        assert node.returncode == 0
