import math

import pytest
from geometry_msgs.msg import TwistStamped
from ros.harness import box, probed, write_scenario
from ros.viewer import HISTORY, PoseEstimate, drawn, endpoints_in
from visualization_msgs.msg import MarkerArray

from drvg.geometry.pose import Pose
from drvg.kinematics.twist import Twist
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.pose_listener import PoseListener
from drvg_msgs.srv import SetObstacle

START = Pose(2.0, 1.0, math.pi / 2)


@pytest.fixture(scope="module")
def simulator(tmp_path_factory):
    scenario = write_scenario(tmp_path_factory.mktemp("estimate"), start=START)
    parameters = {"scenario": str(scenario), "use_sim_time": True, "source": "lidar"}
    with probed({"simulator": parameters}) as probe:
        probe.estimate = PoseEstimate(probe, endpoints_in("drvg.rviz")["initialpose"])
        yield probe


@pytest.fixture
def probe(simulator):
    simulator.estimate.click(START)
    assert simulator.rest() == pytest.approx(START)
    return simulator


@pytest.mark.parametrize("frame", ["odom", "/base_link", "laser"])
def test_a_pose_in_another_frame_moves_the_robot_and_not_its_odometry(probe, frame):
    probe.estimate.click(Pose(2, -0.5, 1), frame)
    expected = (2.5, 3, START.theta + 1)
    assert probe.rest() == pytest.approx(expected)
    poses = PoseListener(probe, "odom", lambda _: None)
    probe.wait_until(lambda: poses.latest)
    assert poses.latest.pose == pytest.approx(expected)
    assert poses.latest.odom == pytest.approx((0, 0, 0), abs=1e-9)


@pytest.mark.parametrize(
    ("pose", "frame", "cause"),
    [
        (Pose(4.5, 1, 0), "map", "would overlap"),
        (Pose(8.5, 4.5, 0), "", "would overlap"),
        (Pose(-5, 1, 0), "map", "leave the workspace"),
        (Pose(math.nan, 1, 0), "map", "not finite"),
        (Pose(1, 1, 0), "moon", "'moon' is not one of base_link, laser, map, odom"),
    ],
)
def test_a_bad_pose_is_refused_by_name(probe, pose, frame, cause):
    assert cause in probe.estimate.click(pose, frame)
    assert probe.rest() == pytest.approx(START)


def test_an_added_obstacle_is_drawn_and_in_the_way(probe):
    worlds = probe.record(MarkerArray, "display/world", HISTORY)
    probe.wait_until(lambda: worlds)
    probe.call(SetObstacle, "simulator/set_obstacle", name="crate", polygon=str(box(6, 1, 7, 2)))
    probe.wait_until(lambda: len(worlds) == 2)
    before, after = (len(drawn(world)["true walls"]) for world in worlds)
    assert after == before + 4
    assert "would overlap" in probe.estimate.click(Pose(6.5, 1.5, 0))


def test_a_twist_for_the_old_place_is_not_driven_at_the_new(probe):
    twists = probe.create_publisher(TwistStamped, "cmd_vel", qos.LATEST)

    def answer_each_pose_for_a_while(header=None):
        for _ in range(10):
            count, twist = len(probe.truth), convert.to_twist(Twist(0.1, 0, 0))
            twists.publish(TwistStamped(header=header or probe.truth[-1].header, twist=twist))
            probe.wait_until(lambda: len(probe.truth) > count)  # noqa: B023

    while probe.pose == pytest.approx(START):
        answer_each_pose_for_a_while()
    old, there = probe.truth[-1].header, Pose(3, 5, 0)
    probe.estimate.click(there)
    answer_each_pose_for_a_while(old)
    assert probe.rest() == pytest.approx(there)
