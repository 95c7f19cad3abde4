import math
from collections import deque

import numpy as np
import pytest
import shapely

from drvg.control.tracker import Limits, NoProgress, OffRoute, RouteTracker
from drvg.control.twist import STOP, advance
from drvg.errors import BadInput
from drvg.geometry.pose import Pose, wrap_angle

PERIOD = 0.05
LIMITS = Limits(margin=0.01, max_linear_speed=2, max_angular_speed=2)
# A slide, a turn through pi, both at once, a repeated pose and a reversal.
ROUTE = np.array([[0, 0, 3], [2, 1, 3], [2, 1, 5], [0, 3, 1], [0, 3, 1], [1, 2, 3]], dtype=float)


def drive(route, radius=1.0, limits=LIMITS, delay=0, period=PERIOD):
    """The poses and twists of a robot that acts on each twist `delay` periods late."""
    tracker = RouteTracker(route, radius, limits)
    poses, twists, in_flight = [Pose.of(route[0])], [], deque([STOP] * delay)
    for _ in range(100_000):
        measured = poses[-1]._replace(theta=wrap_angle(poses[-1].theta))
        twist = tracker.steer(measured, period)
        if twist is None:
            return np.array(poses), twists
        twists.append(twist)
        in_flight.append(twist)
        poses.append(advance(poses[-1], in_flight.popleft(), period))
    pytest.fail("the robot never arrived")


def worst_error(route, poses, radius=1.0):
    """The farthest that a pose lies from the route, with headings scaled by the radius."""
    corners, points = ((part - route[0]) * (1, 1, radius) for part in (route, poses))
    begin, along = corners[:-1], np.diff(corners, axis=0)
    offsets = points[:, None] - begin
    share = (offsets * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-300)
    gaps = offsets - share.clip(0, 1)[..., None] * along
    return np.linalg.norm(gaps, axis=2).min(axis=1).max()


@pytest.mark.parametrize(("scale", "origin"), [(1, 0), (0.01, 0), (1, 5e6), (100, -3e5)])
def test_it_keeps_to_the_route_at_any_scale(scale, origin):
    route = ROUTE * (scale, scale, 1) + (origin, origin, 0)
    limits = Limits(margin=0.01 * scale, max_linear_speed=2 * scale, max_angular_speed=2)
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
    limits = Limits(margin=1e-4, max_linear_speed=2, max_angular_speed=2)
    poses, twists = drive(route, limits=limits)
    halfway = [advance(Pose.of(p), t, PERIOD / 2) for p, t in zip(poses, twists, strict=False)]
    assert worst_error(route, np.array(halfway)) <= 1.1 * limits.tolerance


def test_a_longer_response_time_copes_with_a_late_base():
    limits = Limits(margin=0.02, max_linear_speed=0.3, max_angular_speed=0.3, response_time=0.4)
    poses, _ = drive(ROUTE, limits=limits, delay=2)
    assert worst_error(ROUTE, poses) <= limits.max_error


def test_rare_poses_do_not_make_it_overshoot():
    poses, _ = drive(ROUTE, period=0.4)
    assert worst_error(ROUTE, poses) <= LIMITS.tolerance


def test_it_steers_back_after_a_nudge():
    tracker = RouteTracker(np.array([[0, 0, 0], [9, 0, 0.0]]), 1.0, LIMITS)
    tracker.steer(Pose(0, 0, 0), PERIOD)
    twist = tracker.steer(Pose(1, 0.002, 0.001), PERIOD)
    assert advance(Pose(1, 0.002, 0.001), twist, PERIOD)[1:] == pytest.approx((0.001, 0.0005), 0.01)
    assert tracker.distance_remaining == pytest.approx(8)


@pytest.mark.parametrize("pose", [Pose(1, 0.006, 0), Pose(1, 0, 0.006), Pose(1, 0.003, 0.003)])
def test_it_gives_up_beyond_half_the_margin(pose):
    tracker = RouteTracker(np.array([[0, 0, 0], [9, 0, 0.0]]), 1.0, LIMITS)
    tracker.steer(Pose(0, 0, 0), PERIOD)
    with pytest.raises(OffRoute, match="off its route"):
        tracker.steer(pose, PERIOD)


def test_it_does_not_drive_to_the_start_of_a_route():
    with pytest.raises(OffRoute):
        RouteTracker(ROUTE, 1.0, LIMITS).steer(Pose(1, 0.5, 3), PERIOD)


def test_it_gives_up_on_a_robot_that_does_not_move():
    tracker = RouteTracker(ROUTE, 1.0, LIMITS)
    assert tracker.steer(Pose(0, 0, 3), 4)
    assert tracker.steer(Pose(0, 0, 3), 4)
    with pytest.raises(NoProgress, match="stuck"):
        tracker.steer(Pose(0, 0, 3), 4)


def test_a_route_of_one_pose_needs_no_twist():
    assert RouteTracker(ROUTE[:1], 1.0, LIMITS).steer(Pose(0, 0, 3 - math.tau), PERIOD) is None


@pytest.mark.parametrize("path", [np.empty((0, 3)), np.array([[0, math.nan, 0]])])
def test_an_empty_or_broken_route_is_refused(path):
    with pytest.raises(BadInput, match="route"):
        RouteTracker(path, 1.0, LIMITS)


@pytest.mark.parametrize("margin", [0, -1, math.nan, math.inf])
def test_limits_must_be_positive(margin):
    with pytest.raises(BadInput, match="margin"):
        Limits(margin=margin)
