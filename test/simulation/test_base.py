import math

import pytest

from drvg.kinematics.differential import Differential
from drvg.kinematics.holonomic import Holonomic
from drvg.kinematics.twist import Twist
from drvg.simulation.base import SimulatedBase
from drvg.world.scenario import Scenario


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


HOLONOMIC = Holonomic()
BAR = box(-1, -0.1, 1, 0.1)


def base_among(*obstacles, robot=BAR, model=HOLONOMIC):
    room, pose = box(-9, -9, 9, 9), (0, 0, 0)
    return SimulatedBase(
        Scenario(robot=robot, workspace=room, obstacles=obstacles, start=pose, goal=pose),
        model,
    )


def test_it_follows_a_twist_through_free_space():
    base = base_among()
    assert base.move(Twist(1, 0, 1), math.pi)
    assert base.pose == pytest.approx((0, 2, math.pi))


def test_two_wheels_ignore_a_sideways_command():
    base = base_among(model=Differential())
    assert base.move(Twist(1, 5, 0), 2)
    assert base.pose == pytest.approx((2, 0, 0))


def test_it_cannot_jump_a_thin_wall_in_one_step():
    base = base_among(box(3, -5, 3.001, 5))
    assert not base.move(Twist(6, 0, 0), 1)
    assert 1.999 < base.pose.x <= 2.00001


def test_a_turn_hits_a_post_that_both_ends_miss():
    base = base_among(box(0.6, 0.6, 0.61, 0.61))
    assert not base.move(Twist(0, 0, math.pi / 2), 1)
    assert 0.6 < base.pose.theta < math.pi / 4


def test_the_edge_of_the_workspace_is_a_wall():
    assert not base_among().move(Twist(0, 9, 0), 1)


def test_it_may_move_along_a_wall_and_leave_it_but_not_enter_it():
    base = base_among(box(-5, -1, 5, -0.1))
    assert base.move(Twist(0.1, 0, 0), 1)
    assert not base.move(Twist(0, -0.01, 0), 1)
    assert base.move(Twist(0, 1, 0), 1)


def test_a_post_in_the_notch_of_a_u_is_no_contact():
    u = [[-1, -1], [1, -1], [1, -0.5], [-0.5, -0.5], [-0.5, 0.5], [1, 0.5], [1, 1], [-1, 1]]
    base = base_among(box(2, -0.1, 2.2, 0.1), robot=u)
    assert base.move(Twist(2.4, 0, 0), 1)
    assert not base.move(Twist(0.2, 0, 0), 1)
