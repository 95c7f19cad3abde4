import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from control.driving import (
    FLAWS,
    HOLONOMIC,
    LIMITS,
    PERIOD,
    REAL,
    accelerations,
    controller_on,
    drive,
    worst_error,
)

from drvg.control.errors import NoProgress, OffRoute
from drvg.control.limits import GoalTolerance, Limits
from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import advance

# A translation, a turn through pi, both at once, a repeated pose and a reversal.
ROUTE = np.array([[0, 0, 3], [2, 1, 3], [2, 1, 5], [0, 3, 1], [0, 3, 1], [1, 2, 3]], dtype=float)


@pytest.mark.parametrize(("scale", "origin"), [(1, 0), (0.01, 0), (1, 5e6), (100, -3e5)])
def test_it_keeps_to_the_route_at_any_scale(scale, origin):
    route = ROUTE * (scale, scale, 1) + (origin, origin, 0)
    limits = replace(
        LIMITS, margin=0.01 * scale, max_linear_speed=2 * scale, max_linear_acceleration=4 * scale
    )
    poses, _ = drive(route, scale, limits)
    assert worst_error(route, poses, scale) <= limits.tolerance
    assert poses[-1, :2] == pytest.approx(route[-1, :2], rel=0, abs=limits.tolerance)
    assert poses[-1, 2] == pytest.approx(route[-1, 2], abs=0.001)


def test_it_visits_every_corner():
    trail = shapely.LineString(drive(ROUTE)[0][:, :2])
    assert trail.distance(shapely.points(ROUTE[:, :2])).max() <= LIMITS.tolerance


def test_it_reaches_but_never_passes_the_speed_limits():
    _, twists = drive(
        ROUTE, limits=Limits(margin=0.01, max_linear_speed=0.7, max_angular_speed=0.4)
    )
    assert max(twist.speed for twist in twists) == pytest.approx(0.7)
    assert max(abs(twist.turn) for twist in twists) == pytest.approx(0.4)


def test_arcs_between_poses_stay_within_a_tiny_margin():
    route = np.array([[0, 0, 0], [1, 0, 1.0]])
    limits = replace(LIMITS, margin=1e-4)
    poses, twists = drive(route, limits=limits)
    halfway = [advance(Pose.of(p), t, PERIOD / 2) for p, t in zip(poses, twists, strict=False)]
    assert worst_error(route, np.array(halfway)) <= 1.1 * limits.tolerance


@pytest.mark.parametrize("flaws", FLAWS.values(), ids=FLAWS)
def test_the_defaults_cope_with_a_flawed_base(flaws):
    poses, _ = drive(ROUTE, 0.3, REAL, **flaws)
    assert worst_error(ROUTE, poses, 0.3) <= REAL.max_error
    assert poses[-1] == pytest.approx(ROUTE[-1], abs=0.02)


@pytest.mark.parametrize("seed", range(20))
def test_any_route_is_driven_within_the_acceleration_limits_and_the_tolerance(seed):
    random = np.random.default_rng(seed)
    legs = random.normal(size=3) + random.normal(size=(12, 3)) * 10 ** random.uniform(-2, 0.5)
    route = (legs * 10 ** random.uniform(-4, 0, (12, 1))).cumsum(axis=0)
    poses, twists = drive(route)
    assert max(accelerations(twists)) <= 4 + 1e-9
    assert worst_error(route, poses) <= LIMITS.tolerance
    assert poses[-1] == pytest.approx(route[-1], abs=LIMITS.tolerance)


@pytest.mark.parametrize("delay", [0, 3])
def test_it_brakes_once_and_does_not_creep(delay):
    poses, twists = drive([[0, 0, 0], [5, 0, 0]], delay=delay)
    # At three quarters of the acceleration limit, the quickest drive takes this many periods.
    assert len(twists) <= (5 / 2 + 2 / 3) / PERIOD + delay + 1
    assert poses[:, 0].max() == pytest.approx(5)


def test_waypoints_on_a_line_cost_nothing():
    line = np.linspace([0, 0, 0], [5, 1, 1], 40)
    assert len(drive(line)[1]) == len(drive(line[[0, -1]])[1])


def test_a_curve_of_many_small_motions_is_driven_without_a_stop():
    angles = np.linspace(0, 2, 150)
    curve = np.column_stack([3 * np.sin(angles), -3 * np.cos(angles), angles / 2])
    poses, twists = drive(curve)
    assert min(twist.speed for twist in twists[10:-10]) > 1
    assert worst_error(curve, poses) <= LIMITS.tolerance


def test_it_brakes_on_the_route_when_told_to():
    controller, pose, twists = (
        controller_on(ROUTE, 1.0, LIMITS, HOLONOMIC),
        Pose.of(ROUTE[0]),
        [],
    )
    while twist := controller.compute_velocity(pose, PERIOD):
        pose = advance(pose, twist, PERIOD)
        twists.append(twist)
        if len(twists) == 10:
            controller.brake()
    assert max(accelerations(twists)) <= 4
    assert 0.5 < pose.x < 1
    assert pose.y == pytest.approx(pose.x / 2)


def test_after_a_forced_stop_it_speeds_up_from_rest():
    controller, pose = controller_on(ROUTE, 1.0, LIMITS, HOLONOMIC), Pose.of(ROUTE[0])
    for _ in range(10):
        pose = advance(pose, controller.compute_velocity(pose, PERIOD), PERIOD)
    controller.restart()
    assert 0 < controller.compute_velocity(pose, PERIOD).speed <= 4 * PERIOD


@pytest.mark.parametrize(
    ("goal", "end"),
    [
        (GoalTolerance(0.1, 0.1), (2, 0.2, 1)),
        (GoalTolerance(0.3, 0.1), (2, 0, 1)),
        (GoalTolerance(0.3, math.pi), (2, 0, 0)),
        (GoalTolerance(3, math.pi), (0, 0, 0)),
    ],
)
def test_the_first_stop_within_the_goal_tolerances_ends_the_route(goal, end):
    poses, _ = drive([[0, 0, 0], [2, 0, 0], [2, 0, 1], [2, 0.2, 1]], goal=goal)
    assert poses[-1] == pytest.approx(end)


def test_a_tight_goal_tolerance_is_met_by_a_weak_base():
    poses, _ = drive(ROUTE, 0.3, REAL, goal=GoalTolerance(1e-4, 1e-4), gain=0.8)
    assert poses[-1] == pytest.approx(ROUTE[-1], abs=1e-4)


def test_rare_poses_do_not_make_it_overshoot():
    poses, _ = drive(ROUTE, period=0.4)
    assert worst_error(ROUTE, poses) <= LIMITS.tolerance


def test_it_steers_back_after_a_nudge():
    controller = controller_on(np.array([[0, 0, 0], [9, 0, 0.0]]), 1.0, LIMITS, HOLONOMIC)
    controller.compute_velocity(Pose(0, 0, 0), PERIOD)
    twist = controller.compute_velocity(Pose(1, 0.002, 0.001), PERIOD)
    _, y, theta = advance(Pose(1, 0.002, 0.001), twist, PERIOD)
    assert 0 < y < 0.002
    assert 0 < theta < 0.001
    assert controller.distance_remaining == pytest.approx(8)


@pytest.mark.parametrize("pose", [Pose(1, 0.006, 0), Pose(1, 0, 0.006), Pose(1, 0.003, 0.003)])
def test_it_gives_up_beyond_half_the_margin(pose):
    controller = controller_on(np.array([[0, 0, 0], [9, 0, 0.0]]), 1.0, LIMITS, HOLONOMIC)
    controller.compute_velocity(Pose(0, 0, 0), PERIOD)
    with pytest.raises(OffRoute, match="off its route"):
        controller.compute_velocity(pose, PERIOD)


def test_it_does_not_drive_to_the_start_of_a_route():
    with pytest.raises(OffRoute):
        controller_on(ROUTE, 1.0, LIMITS, HOLONOMIC).compute_velocity(Pose(1, 0.5, 3), PERIOD)


def test_it_gives_up_on_a_robot_that_does_not_move():
    controller = controller_on(ROUTE, 1.0, LIMITS, HOLONOMIC)
    assert controller.compute_velocity(Pose(0, 0, 3), 4)
    assert controller.compute_velocity(Pose(0, 0, 3), 4)
    with pytest.raises(NoProgress, match="stuck"):
        controller.compute_velocity(Pose(0, 0, 3), 4)


def test_a_route_of_one_pose_needs_no_twist():
    assert (
        controller_on(ROUTE[:1], 1.0, LIMITS, HOLONOMIC).compute_velocity(
            Pose(0, 0, 3 - math.tau), PERIOD
        )
        is None
    )


@pytest.mark.parametrize("path", [np.empty((0, 3)), np.array([[0, math.nan, 0]])])
def test_an_empty_or_broken_route_is_refused(path):
    with pytest.raises(BadInput, match="route"):
        controller_on(path, 1.0, LIMITS, HOLONOMIC)


@pytest.mark.parametrize("margin", [0, -1, math.nan, math.inf])
def test_limits_must_be_positive(margin):
    with pytest.raises(BadInput, match="margin"):
        Limits(margin=margin)


def test_goal_tolerances_must_be_positive():
    with pytest.raises(BadInput, match="yaw_goal_tolerance"):
        GoalTolerance(0.1, 0)
