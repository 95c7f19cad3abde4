import numpy as np
import pytest
import shapely
from control.driving import HOLONOMIC, LIMITS, PERIOD, REAL, controller_on
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import body_at, stays_within

from drvg.control.rest_to_rest.collision_monitor import CollisionMonitor
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.geometry.segments import region_rings
from drvg.kinematics.twist import advance
from drvg.sensing.scan import Scan

ROBOT = Footprint([[-0.3, -0.2], [0.7, -0.2], [0.7, 0.2], [-0.3, 0.2]])
ROUTE = np.array([[0, 0, 0], [3, 0, 0], [3, 0, 1.6], [3.2, 1.5, 1.6], [3, 3, 1.6]], float)
FLOOR = shapely.box(-5, -5, 9, 9)


def seeing(obstacle, limits, is_wall=True, noise=0.0):
    points, ends = region_rings(FLOOR - obstacle)
    monitor = CollisionMonitor(ROBOT, limits)
    monitor.see(Scan(Pose(1, 2, 0), points[:1], points, ends, np.full(len(points), is_wall), noise))
    return monitor


def drive(monitor, limits, route=ROUTE):
    """The poses of a robot that brakes when it must."""
    controller, poses = (
        controller_on(route, ROBOT.radius, limits, HOLONOMIC),
        [Pose.of(route[0])],
    )
    monitor.set_off(controller)
    while (twist := controller.compute_velocity(poses[-1], PERIOD)) is not None:
        assert not monitor.is_too_late_to_brake(controller)
        if monitor.must_brake(controller):
            controller.brake()
        poses.append(advance(poses[-1], twist, PERIOD))
    return np.array(poses)


@settings(max_examples=40)
@given(st.floats(1, 4), st.floats(-0.8, 4), st.sampled_from([LIMITS, REAL]))
def test_it_brakes_in_time_for_a_post_on_the_route_and_for_no_other(x, y, limits):
    post = shapely.box(x, y, x + 0.05, y + 0.05)
    poses = drive(seeing(post, limits), limits)
    assert stays_within(FLOOR - post.buffer(-0.01), ROBOT, poses[::5])
    if stays_within(FLOOR - post, ROBOT, ROUTE, margin=limits.margin):
        assert poses[-1] == pytest.approx(ROUTE[-1], abs=0.01)


def test_a_far_obstacle_is_driven_up_to():
    wall = shapely.box(2, 3, 4, 3.1)
    stop = drive(seeing(wall, REAL), REAL)[-1]
    assert ROBOT.radius / 2 < body_at(ROBOT, stop).distance(wall) < 2 * ROBOT.radius


@pytest.mark.parametrize(("x", "stops"), [(2.9, False), (6, True)])
def test_a_post_within_the_tracking_error_stops_it_unless_it_set_off_past_one(x, stops):
    route, post = np.array([[0, 0, 0], [8, 0, 0.0]]), shapely.box(x, 0.21, x + 0.1, 0.3)
    assert (drive(seeing(post, REAL), REAL, route)[-1, 0] < x) == stops


@pytest.mark.parametrize(("to", "stops"), [(1, False), (-1, True)])
def test_it_may_leave_a_wall_that_noise_puts_inside_it_but_not_go_on_into_it(to, stops):
    monitor = seeing(shapely.box(-1, -1, -0.29, 1), REAL, noise=0.01)
    poses = drive(monitor, REAL, np.array([[0, 0, 0], [to, 0, 0.0]]))
    assert poses[-1, 0] == pytest.approx(0 if stops else to, abs=0.01)


def test_the_edge_of_view_stops_nothing():
    poses = drive(seeing(shapely.box(2, -1, 2.1, 1), REAL, is_wall=False), REAL)
    assert poses[-1] == pytest.approx(ROUTE[-1], abs=0.01)


def test_an_obstacle_within_the_braking_distance_is_too_late_for_the_brakes():
    controller, pose = controller_on(ROUTE, ROBOT.radius, LIMITS, HOLONOMIC), Pose(0, 0, 0)
    while pose.x < 1:
        pose = advance(pose, controller.compute_velocity(pose, PERIOD), PERIOD)
    monitor = seeing(shapely.box(pose.x + 1, -1, 2.5, 1), LIMITS)
    assert monitor.is_too_late_to_brake(controller)
