"""The node alone, on the wall clock. The probe is its tf and its best-effort lidar."""

import itertools
import math

import numpy as np
import pytest
import shapely
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Quaternion
from rcl_interfaces.msg import Log
from ros.harness import ROBOT, probed
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header, String
from tf2_msgs.msg import TFMessage

from drvg.geometry.pose import Pose, place
from drvg.ros.nodes.lidar_perception import MOST_WAITING
from drvg.ros.runtime import convert, laser, qos
from drvg.sensing.lidar import Sweep
from drvg_msgs.msg import VisibleRegion

ROOM = shapely.Polygon([(-1, -1), (3, -1), (3, 0.8), (1.5, 2), (-1, 2)])
POSE = Pose(0.5, 0.2, 0.4)
OFFSET = Pose(0.2, 0.1, 1.0)
"""Of both lidars on the robot."""
DEGREE = math.radians(1)
RANGE = 2.2


@pytest.fixture(scope="module")
def probe():
    parameters = {"footprint": str(ROBOT), "global_frame": "odom", "range": RANGE}
    with probed({"lidar_perception": parameters}) as probe:
        probe.stamps = itertools.count(convert.SECOND, convert.SECOND // 100)
        probe.regions = probe.record(VisibleRegion, "visible_region")
        probe.logs = probe.record(Log, "/rosout")
        probe.tf = probe.create_publisher(TFMessage, "/tf", qos.STREAM)
        probe.lidar = probe.create_publisher(LaserScan, "scan", qos.SENSOR)
        on_base = convert.to_header("base_link", 0)
        links = [convert.to_transform(OFFSET, on_base, name) for name in ("laser", "flipped")]
        half = OFFSET.theta / 2
        links[1].transform.rotation = Quaternion(x=math.cos(half), y=math.sin(half), w=0.0)
        statics = probe.create_publisher(TFMessage, "/tf_static", qos.STATIC_TF)
        statics.publish(TFMessage(transforms=links))
        perceive(probe, sweep_of_the_room())
        yield probe


def sweep_of_the_room(first=-179, step=1, count=360, upside_down=False):
    eye = place(np.array([OFFSET[:2]]), POSE)[0]
    angles = DEGREE * (first + step * np.arange(count))
    bearings = POSE.theta + OFFSET.theta + (-angles if upside_down else angles)
    ends = eye + 20 * np.column_stack([np.cos(bearings), np.sin(bearings)])
    beams = shapely.intersection(shapely.linestrings([[eye, end] for end in ends]), ROOM)
    return Sweep(first * DEGREE, step * DEGREE, 0.05, 10, shapely.length(beams))


def send_pose(probe, stamp, pose=POSE):
    link = convert.to_transform(pose, convert.to_header("odom", stamp), "base_link")
    probe.tf.publish(TFMessage(transforms=[link]))


def send_scan(probe, sweep, stamp, frame="laser"):
    probe.lidar.publish(laser.to_laser_scan(sweep, convert.to_header(frame, stamp)))


def repeat_until(probe, send, condition):
    """Best effort may lose any one message."""
    probe.wait_until(lambda: condition() or send() or probe.wait_for_beat())


def scans_since(probe, stamp):
    regions = [m for m in probe.regions if convert.from_time(m.header.stamp) >= stamp]
    return [convert.from_visible_region(region, "odom") for region in regions]


def send_both(probe, sweep, frame="laser", stamped=True):
    stamp = next(probe.stamps)
    send_pose(probe, stamp)
    send_scan(probe, sweep, stamp * stamped, frame)


def perceive(probe, sweep, **options):
    first = next(probe.stamps)
    repeat_until(
        probe, lambda: send_both(probe, sweep, **options), lambda: scans_since(probe, first)
    )
    return scans_since(probe, first)[-1]


def assert_shows_the_room(scan):
    in_range = ROOM.intersection(shapely.Point(scan.origins[0]).buffer(RANGE + 0.01))
    assert scan.pose == pytest.approx(POSE)
    assert scan.noise == 0.01
    assert in_range.covers(scan.region())
    assert scan.region().area > 0.85 * in_range.area


def warnings(probe, cause):
    return [log for log in probe.logs if log.level == Log.WARN and cause in log.msg]


@pytest.mark.parametrize(
    ("form", "options"),
    [
        ({}, {}),
        ({"first": 180, "step": -1}, {}),
        ({"upside_down": True}, {"frame": "flipped"}),
        ({}, {"frame": "/laser"}),
        ({}, {"stamped": False}),
    ],
    ids=["-179..180", "negative increment", "upside down", "leading slash", "zero stamp"],
)
def test_each_form_of_scan_is_read_right(probe, form, options):
    assert_shows_the_room(perceive(probe, sweep_of_the_room(**form), **options))


def test_a_few_ranges_that_are_no_numbers_spoil_nothing(probe):
    sweep = sweep_of_the_room()
    sweep.ranges[[10, 100]] = math.nan, 0
    sweep.ranges[sweep.ranges > RANGE + 0.1] = math.inf
    assert_shows_the_room(perceive(probe, sweep))


def test_a_scan_waits_for_its_transform_and_is_placed_at_its_own_stamp(probe):
    before, stamp, after = itertools.islice(probe.stamps, 3)
    send_pose(probe, before, POSE._replace(x=POSE.x - 1))
    for _ in range(5):
        send_scan(probe, sweep_of_the_room(), stamp)
        probe.wait_for_beat()
    assert not scans_since(probe, stamp)
    send_pose(probe, after, POSE._replace(x=POSE.x + 1))
    probe.wait_until(lambda: scans_since(probe, stamp))
    assert_shows_the_room(scans_since(probe, stamp)[0])


def test_a_sweep_during_a_turn_is_used_only_as_far_as_it_is_sharp(probe):
    message, first = laser.to_laser_scan(sweep_of_the_room(), Header()), next(probe.stamps)
    message.time_increment = 0.005 / 359

    def send():
        stamp = next(probe.stamps)
        message.header = convert.to_header("laser", stamp)
        probe.lidar.publish(message)
        send_pose(probe, stamp)
        send_pose(probe, stamp + convert.SECOND // 199, POSE._replace(theta=POSE.theta + 0.04))

    repeat_until(probe, send, lambda: scans_since(probe, first))
    scan = scans_since(probe, first)[0]
    assert np.hypot(*(scan.points - scan.origins).T).max() == pytest.approx(0.05 / 0.04, abs=0.02)


def test_unusable_scans_are_dropped_with_one_warning_for_each_cause(probe):
    good, first = sweep_of_the_room(), next(probe.stamps)
    for ranges in ([], [math.nan] * 360, [0] * 360) * 5:
        send_both(probe, good._replace(ranges=ranges))
        probe.wait_for_beat()
    last = good._replace(range_min=11)
    repeat_until(probe, lambda: send_both(probe, last), lambda: warnings(probe, "range_min"))
    assert [len(warnings(probe, cause)) for cause in ("no ranges", "no valid")] == [1, 1]
    assert not scans_since(probe, first)
    assert_shows_the_room(perceive(probe, good))


def test_a_lidar_that_fails_is_not_believed_until_it_recovers_and_the_node_says_why(probe):
    good = sweep_of_the_room()
    dead = good._replace(ranges=np.full(360, math.inf))
    statuses = probe.record(String, "visible_region/_status", qos.LATCHED)
    reports = probe.record(DiagnosticArray, "/diagnostics")
    perceive(probe, good)
    first, cause = next(probe.stamps), "no return although obstacles were seen"

    def is_told_everywhere():
        is_reported = any(cause in report.status[0].message for report in reports)
        return is_reported and statuses and cause in statuses[-1].data and warnings(probe, cause)

    repeat_until(probe, lambda: send_both(probe, dead), is_told_everywhere)
    assert not scans_since(probe, first)
    assert_shows_the_room(perceive(probe, good))
    repeat_until(probe, lambda: send_both(probe, good), lambda: statuses[-1].data == "")
    assert len(warnings(probe, cause)) == 1


def test_a_frame_that_tf_does_not_know_is_named(probe):
    good = sweep_of_the_room()

    def flood():
        for _ in range(MOST_WAITING // 8):
            send_both(probe, good, "moon")

    repeat_until(probe, flood, lambda: warnings(probe, "'moon'"))
    assert_shows_the_room(perceive(probe, good))
    assert len(warnings(probe, "'moon'")) == 1
