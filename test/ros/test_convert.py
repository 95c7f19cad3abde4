import math

import numpy as np
import pytest
from geometry_msgs import msg as geometry
from rclpy.serialization import deserialize_message, serialize_message

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import Twist
from drvg.ros.runtime import convert
from drvg.sensing.scan import Scan


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


def test_a_scan_in_utm_arrives_bit_for_bit():
    ring, hole = [[0, 0], [9, 0], [9, 9], [0, 9]], [[1, 1], [1, 2], [2, 1]]
    points = np.array(ring + hole) / 7 + (512_345, 5_412_345)
    ends, is_wall = np.array([4, 7]), np.arange(7) % 2 == 0
    scan = Scan(Pose(*points[0], 7.0), points[:2], points, ends, is_wall, 0.01, stamp=1)
    message = over_the_wire(convert.to_visible_region(scan, convert.to_header("map", 1)))
    arrived = convert.from_visible_region(message)
    for name, sent in vars(scan).items():
        np.testing.assert_array_equal(getattr(arrived, name), sent)


@pytest.mark.parametrize("number", [int, np.float32, np.int64])
def test_any_kind_of_number_arrives_as_itself(number):
    one, two, three = map(number, (1, 2, 3))
    assert convert.from_twist(over_the_wire(convert.to_twist(Twist(one, two, three)))) == (1, 2, 3)
    pose = convert.from_pose(over_the_wire(convert.to_pose(Pose(one, two, three))))
    assert pose == pytest.approx((1, 2, 3))
    assert convert.to_floats(np.array([[one, two]]).T).tolist() == [1, 2]


def test_a_quaternion_need_not_be_normalised():
    pose = geometry.Pose(orientation=geometry.Quaternion(z=1.0, w=1.0))
    assert convert.from_pose(pose).theta == pytest.approx(math.pi / 2)


def test_a_zero_quaternion_is_refused():
    with pytest.raises(BadInput, match="no heading"):
        convert.from_pose(geometry.Pose(orientation=geometry.Quaternion(w=0.0)))


def test_a_stamp_keeps_its_nanoseconds():
    assert convert.from_time(convert.to_time(1_797_000_000_000_000_001)) % 10 == 1


def test_a_pose_in_an_upside_down_frame_lands_on_the_map():
    link = convert.to_transform(Pose(1, 2, 0), convert.to_header("map", 0), "lidar").transform
    link.rotation.x, link.rotation.w = 1.0, 0.0
    pose = convert.from_pose_through(link, convert.to_pose(Pose(3, 1, 0.5)))
    assert pose == pytest.approx((4, 1, -0.5))
