"""The safety monitor keeps a robot off the walls whatever twists it is offered."""

import math

import numpy as np
import pytest
import shapely
from soak.drives import make_drive

from drvg.control.controller import RobotState
from drvg.control.dynamics import BaseState, Response, TwistLimits, limited
from drvg.control.estimator import ResponseEstimator
from drvg.control.predictive.local_view import LocalView
from drvg.control.safety import SafetyMonitor, Surroundings, TwistPlan
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import ORIGIN
from drvg.geometry.segments import region_rings
from drvg.kinematics.twist import STOP, Twist
from drvg.mapping.local_grid import LocalGrid
from drvg.mapping.moving import NOTHING_MOVES, MovingObstacles
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

PERIOD, MARGIN = 0.05, 0.05
LIMITS = TwistLimits(1.0, 1.0, 1.0, 1.0, 1.0, 2.0)
CART = Footprint([[-0.6, -0.3], [0.6, -0.3], [0.6, 0.3], [-0.6, 0.3]])
FORK = Footprint(
    [
        [-0.3, -0.4],
        [0.6, -0.4],
        [0.6, -0.3],
        [0, -0.3],
        [0, 0.3],
        [0.6, 0.3],
        [0.6, 0.4],
        [-0.3, 0.4],
    ]
)
HALL = shapely.box(-4, -4, 4, 4)
FULL_SPEED = Twist(1.0, 0.0, 0.0)
PROMPT, SLUGGISH = Response(0.0, 0.01, 1.0, 1.0), Response(0.0, 0.5, 1.0, 1.0)


def vetted(twist, free, robot=CART, *, walls=True, response=PROMPT, moving=NOTHING_MOVES):
    """Return what the monitor lets through for a robot that already moves at that twist."""
    grid, (points, ends) = LocalGrid(robot, 4.0), region_rings(free)
    grid.add(
        Scan(ORIGIN, np.zeros((1, 2)), points, ends, np.full(len(points), walls)), np.empty((0, 3))
    )
    base = BaseState(0.0, 0.0, 0.0, twist, twist), response
    monitor, plan = (
        SafetyMonitor(robot, MARGIN, LIMITS, grid.cell),
        TwistPlan(np.array([twist]), 0.1),
    )
    return monitor.vet(twist, plan, base, Surroundings(grid.window, moving), PERIOD)


def ahead(gap):
    return shapely.box(-4, -4, 0.6 + gap, 4)


@pytest.mark.parametrize("walls", [True, False], ids=["wall", "unknown"])
def test_full_speed_needs_the_braking_distance_and_little_more(walls):
    braking = 0.5 + 2 * PERIOD
    assert vetted(FULL_SPEED, ahead(braking + 0.12), walls=walls) == FULL_SPEED
    assert vetted(FULL_SPEED, ahead(braking - 0.03), walls=walls).forward < 1


@pytest.mark.parametrize("seen_at", [None, 50.0], ids=["no scan", "a scan elsewhere"])
def test_nothing_moves_where_nothing_has_been_seen(seen_at):
    grid = LocalGrid(CART, 4.0)
    if seen_at:
        points, ends = region_rings(HALL)
        scan = Scan(ORIGIN, np.zeros((1, 2)), points, ends, np.ones(len(points), bool))
        grid.add(scan.transformed(ORIGIN._replace(x=seen_at)), np.empty((0, 3)))
    monitor, slow = SafetyMonitor(CART, MARGIN, LIMITS, grid.cell), Twist(0.05, 0.0, 0.0)
    base, plan = (BaseState(0.0, 0.0, 0.0, STOP, STOP), PROMPT), TwistPlan(np.array([slow]), 0.1)
    assert monitor.vet(slow, plan, base, Surroundings(grid.window, NOTHING_MOVES), PERIOD) == STOP


def test_a_sluggish_base_is_braked_sooner():
    assert vetted(FULL_SPEED, ahead(1.0)) == FULL_SPEED
    assert vetted(FULL_SPEED, ahead(1.0), response=SLUGGISH).forward < 1


def test_it_brakes_within_the_limits_unless_that_would_be_too_late():
    assert vetted(FULL_SPEED, ahead(0.58)).forward == pytest.approx(1 - PERIOD)
    assert vetted(FULL_SPEED, ahead(0.3)) == STOP


def test_a_post_may_enter_the_notch_of_a_concave_robot_but_not_meet_its_arm():
    slow = Twist(0.4, 0.0, 0.0)
    assert vetted(slow, HALL - shapely.Point(0.7, 0).buffer(0.04), FORK) == slow
    assert vetted(slow, HALL - shapely.Point(0.7, 0.35).buffer(0.04), FORK) != slow


def test_a_robot_inside_its_margin_may_slide_along_the_wall_or_leave_but_not_come_nearer():
    beside = shapely.box(-4, -0.32, 4, 4)
    for twist in (Twist(0.1, 0.0, 0.0), Twist(0.0, 0.1, 0.0)):
        assert vetted(twist, beside) == twist
    assert vetted(Twist(0.0, -0.1, 0.0), beside).left > -0.1


@pytest.mark.parametrize(
    ("velocity", "is_safe"),
    [((0, -1.2), False), ((0, 1.2), False), ((1.2, 0), True), ((0, 0), True)],
)
def test_it_brakes_for_where_a_person_is_heading_and_for_where_they_may_turn_back_to(
    velocity, is_safe
):
    person = MovingObstacles(
        np.array([[1.2, 1.2]]), np.array([velocity], float), np.full(1, 0.2), 0
    )
    assert (vetted(FULL_SPEED, HALL, moving=person) == FULL_SPEED) == is_safe


@pytest.mark.parametrize("seed", range(6))
def test_a_driver_who_aims_at_random_never_touches_a_wall(seed):
    scenario, loop = make_drive(seed)
    robot, limits, rng = loop.robot, loop.controller._limits, np.random.default_rng(seed)
    view, estimator = LocalView(scenario.robot, 5.0), ResponseEstimator(limits)
    monitor = SafetyMonitor(scenario.robot, 0.04, limits, view.grid.cell)
    least, vetoes = math.inf, 0
    for step in range(1, 400):
        stamp = round(step * PERIOD * SECOND)
        view.observe(RobotState(robot.believed_pose, robot.odom, stamp))
        estimator.observe(robot.odom, stamp)
        if step % 30 == 1:
            aim = Twist(*(rng.normal((1, 0, 0), (1, 0.3, 0.4)) * limits.forward).tolist())
        wanted = limited(aim, estimator.command, limits, PERIOD)
        base = estimator.forecast(), estimator.response
        surroundings = Surroundings(view.grid.window, NOTHING_MOVES)
        twist = monitor.vet(wanted, TwistPlan(np.array([aim]), 0.1), base, surroundings, PERIOD)
        estimator.note_sent(twist, stamp)
        if percept := robot.sense(stamp):
            view.see(percept.scan)
        robot.move(twist, PERIOD)
        least, vetoes = min(least, robot.clearance()), vetoes + (twist != wanted)
    assert vetoes
    assert least > 0.01
