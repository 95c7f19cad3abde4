"""What drvg asks of a tf buffer: of the stand-in, and of the real one where it is installed."""

import math
from importlib import import_module
from importlib.util import find_spec

import pytest
from geometry_msgs.msg import Quaternion
from rclpy.time import Time

from drvg.geometry.pose import Pose
from drvg.ros.runtime import convert


@pytest.fixture(params=filter(find_spec, ["drvg.ros.runtime.tf_stand_in", "tf2_ros"]))
def tf(request):
    return import_module(request.param)


def link(parent, child, pose, stamp=5):
    return convert.to_transform(Pose(*pose), convert.to_header(parent, stamp), child)


def look_up(buffer, target, source, stamp=0):
    found = buffer.lookup_transform(target, source, Time(nanoseconds=stamp))
    return (*convert.from_transform(found), convert.from_time(found.header.stamp))


def test_transforms_compose_up_down_and_across(tf):
    buffer = tf.Buffer()
    buffer.set_transform_static(link("map", "odom", (1, 0, math.pi / 2), stamp=0), "test")
    buffer.set_transform(link("odom", "base", (2, 0, 0.5)), "test")
    buffer.set_transform(link("odom", "dock", (2, 3, 0)), "test")
    assert look_up(buffer, "map", "base") == pytest.approx((1, 2, math.pi / 2 + 0.5, 5))
    assert look_up(buffer, "dock", "map") == pytest.approx((-2, -2, -math.pi / 2, 5))
    assert look_up(buffer, "dock", "base") == pytest.approx((0, -3, 0.5, 5))


def test_a_frame_in_between_may_be_upside_down(tf):
    buffer = tf.Buffer()
    for parent, child in (("map", "flipped"), ("flipped", "base")):
        flip = link(parent, child, (0, 1, 0))
        flip.transform.rotation = Quaternion(x=1.0, w=0.0)
        buffer.set_transform(flip, "test")
    assert look_up(buffer, "map", "base") == pytest.approx((0, 0, 0, 5))


def test_a_chain_is_as_old_as_its_oldest_link(tf):
    buffer = tf.Buffer()
    buffer.set_transform(link("map", "odom", (0, 0, 0), stamp=3), "test")
    for stamp in (3, 9):
        buffer.set_transform(link("odom", "base", (0, 0, 0), stamp), "test")
    assert look_up(buffer, "map", "base")[-1] == 3


def test_each_link_is_interpolated_to_the_time_asked_for_the_short_way_round(tf):
    buffer = tf.Buffer()
    for stamp, pose in ((50, (4, 0, -3)), (10, (0, 0, 3))):
        buffer.set_transform(link("odom", "base", pose, stamp), "test")
    for stamp, y in ((15, 0), (35, 8)):
        buffer.set_transform(link("map", "odom", (0, y, 0), stamp), "test")
    quarter = 3 + (math.tau - 6) / 4
    assert look_up(buffer, "map", "base", 20) == pytest.approx((1, 2, quarter, 20))
    assert look_up(buffer, "map", "base")[:2] == pytest.approx((2.5, 8))


@pytest.mark.parametrize("seconds", [1, 31])
def test_it_guesses_no_future_and_keeps_no_distant_past(tf, seconds):
    buffer = tf.Buffer()
    for stamp in range(1, 31):
        buffer.set_transform(link("map", "base", (0, 0, 0), stamp * convert.SECOND), "test")
    with pytest.raises(tf.TransformException):
        look_up(buffer, "map", "base", seconds * convert.SECOND)


def test_a_late_transform_does_not_replace_a_newer_one(tf):
    buffer = tf.Buffer()
    buffer.set_transform(link("map", "base", (2, 0, 0), stamp=9), "test")
    buffer.set_transform(link("map", "base", (1, 0, 0), stamp=8), "test")
    assert look_up(buffer, "map", "base") == (2, 0, 0, 9)


def test_frames_that_are_not_joined_have_no_transform(tf):
    buffer = tf.Buffer()
    buffer.set_transform(link("odom", "base", (0, 0, 0)), "test")
    with pytest.raises(tf.TransformException):
        look_up(buffer, "map", "base")


def test_a_link_that_was_static_for_a_moment_has_lost_its_history(tf):
    buffer = tf.Buffer()
    buffer.set_transform(link("map", "base", (2, 0, 0), 99 * convert.SECOND), "test")
    buffer.set_transform_static(link("map", "base", (1, 0, 0)), "test")
    buffer.set_transform(link("map", "base", (1, 0, 0)), "test")
    assert look_up(buffer, "map", "base") == (1, 0, 0, 5)


def test_leading_slashes_are_dropped_and_the_last_word_on_a_stamp_counts(tf):
    buffer = tf.Buffer()
    buffer.set_transform(link("map", "base", (1, 0, 0)), "test")
    buffer.set_transform(link("/map", "/base", (2, 0, 0)), "test")
    assert look_up(buffer, "map", "base") == (2, 0, 0, 5)


@pytest.mark.parametrize(
    ("parent", "x", "w"),
    [("map", math.nan, 1.0), ("map", 2, 0.0), ("map", 2, 1.1), ("", 2, 1.0), ("base", 2, 1.0)],
)
def test_a_malformed_transform_is_ignored(tf, parent, x, w):
    if w > 1 and tf.__name__ == "tf2_ros":
        pytest.skip("tf2 0.36 normalises a quaternion before it checks its length")
    buffer, malformed = tf.Buffer(), link(parent, "base", (x, 0, 0), stamp=6)
    malformed.transform.rotation.w = w
    buffer.set_transform(link("map", "base", (1, 0, 0)), "test")
    buffer.set_transform(malformed, "test")
    assert look_up(buffer, "map", "base") == (1, 0, 0, 5)
