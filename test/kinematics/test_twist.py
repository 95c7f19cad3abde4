import math

import pytest

from drvg.geometry.pose import Pose
from drvg.kinematics.twist import Twist, advance, twist_for


def test_a_twist_is_in_the_robots_frame():
    pose = advance(Pose(1, 1, math.pi / 2), Twist(2, 1, 0), 0.5)
    assert pose == pytest.approx((0.5, 2, math.pi / 2))


def test_turning_while_driving_makes_a_circle():
    assert advance(Pose(0, 0, 0), Twist(1, 0, 1), math.pi) == pytest.approx((0, 2, math.pi))


@pytest.mark.parametrize("turn", [0.0, 1e-12, -0.3, 2.0])
def test_twist_for_arrives_exactly(turn):
    twist = twist_for(4.0, 0.3, -0.7, turn, 0.05)
    assert advance(Pose(1, 2, 4.0), twist, 0.05) == pytest.approx((1.3, 1.3, 4.0 + turn))
