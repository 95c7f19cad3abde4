"""A real robot is never exactly where its route said."""

import dataclasses
import math

import numpy as np
import pytest
from oracle import stays_within
from worlds import RECTANGLE, box, make_scenario

from drvg.control.limits import Limits
from drvg.control.rest_to_rest.steering_laws import DifferentialSteering
from drvg.errors import BadInput, NoPath
from drvg.evaluation.episode import run_episode
from drvg.geometry.pose import Pose, wrap_angle
from drvg.planners.factory import make_planner
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings
from drvg.world.generate import generate_scenario

MARGIN = 0.02
ROOM = make_scenario([box(-1, -10, 1, 4)], (-5, -8, 0), (5, -8, 0))


def planner_and_sensor(scenario, planner="drvg-guided"):
    settings = Settings(planner=planner, margin=MARGIN)
    sensor = make_sensor(scenario.free_space, scenario.robot, settings)
    return make_planner(scenario.robot, settings), sensor


def first_route(start, goal):
    planner, sensor = planner_and_sensor(ROOM)
    planner.observe(sensor.scan(start))
    return planner.next_route(start, goal)


@pytest.mark.parametrize("planner", ["drvg", "drvg-guided"])
@pytest.mark.parametrize("seed", range(6))
def test_a_robot_that_strays_within_its_margin_and_stops_short_still_arrives(planner, seed):
    rng, scenario = np.random.default_rng(seed), generate_scenario(seed)
    driver, sensor = planner_and_sensor(scenario, planner)
    pose = scenario.start
    for step in range(200):
        driver.observe(sensor.scan(pose))
        route = driver.next_route(pose, scenario.goal)
        assert tuple(route.path[0]) == pose
        assert np.abs(np.diff(route.path[:, 2])).max() < math.tau
        assert stays_within(scenario.free_space, scenario.robot, route.path, step=0.02)
        if route.reaches_goal:
            break
        stop = route.path[-1]
        if step % 3 == 0:
            row = rng.integers(len(route.path) - 1)
            stop = route.path[row] + rng.random() * (route.path[row + 1] - route.path[row])
        x, y, heading = (stop + rng.uniform(-MARGIN, MARGIN, 3) / 3).tolist()
        pose = Pose(x, y, wrap_angle(heading))
    assert route.reaches_goal


@pytest.mark.parametrize("seed", range(6))
def test_two_wheels_that_are_stopped_anywhere_get_routes_that_the_executor_admits(seed):
    rng, settings = np.random.default_rng(seed), Settings(drive="differential", margin=MARGIN)
    scenario = make_scenario([box(-1, -10, 1, 4)], (-1.8, -8, math.pi / 2), (5, -8, 0))
    planner = make_planner(RECTANGLE, settings)
    sensor, pose = make_sensor(scenario.free_space, RECTANGLE, settings), scenario.start
    for _ in range(12):
        planner.observe(sensor.scan(pose))
        path = planner.next_route(pose, scenario.goal).path
        scaled = path * (1, 1, RECTANGLE.radius)
        assert DifferentialSteering().admit(scaled, RECTANGLE.radius, Limits(margin=MARGIN))[
            1:
        ] == pytest.approx(scaled[1:])
        bearing = rng.uniform(0, math.tau)
        offset = rng.uniform(0.5, 1) * MARGIN * np.array([math.cos(bearing), math.sin(bearing), 0])
        pose = Pose.of(path[min(rng.integers(1, 3), len(path) - 1)] + offset)


@pytest.mark.parametrize("planner", ["drvg", "drvg-guided"])
@pytest.mark.parametrize("first_noisy", [0, 1])
def test_exact_and_noisy_scans_may_alternate(planner, first_noisy):
    (driver, sensor), pose = planner_and_sensor(ROOM, planner), ROOM.start
    for step in range(60):
        noise = 0.05 * (step % 2 == first_noisy)
        driver.observe(dataclasses.replace(sensor.scan(pose), noise=noise))
        route = driver.next_route(pose, ROOM.goal)
        assert stays_within(ROOM.free_space, RECTANGLE, route.path, step=0.05)
        if route.reaches_goal:
            break
        pose = route.end
    assert route.reaches_goal


def test_a_start_inside_the_margin_backs_out_first():
    route = first_route(Pose(-1.5 - MARGIN / 4, -8, 0), ROOM.goal)
    assert stays_within(ROOM.free_space, RECTANGLE, route.path[:2])
    assert stays_within(ROOM.free_space, RECTANGLE, route.path[1:], MARGIN)


def test_backing_out_keeps_what_clearance_the_robot_has():
    spike = [[0.58, 0.2], [3, 0.1], [3, 0.3]]
    scenario = make_scenario([spike, box(-3, -0.5, -0.59, 0.5)], (0, 0, 0), (5, 5, 0))
    result = run_episode(scenario, Settings(margin=0.1))
    assert result.status == "reached"
    assert stays_within(scenario.free_space, RECTANGLE, result.path, margin=0.079)


def test_a_goal_inside_the_margin_is_refused_by_name():
    with pytest.raises(NoPath, match="closer to an obstacle than the margin"):
        first_route(ROOM.start, Pose(-1.5 - MARGIN / 4, 0, 0))


def test_a_robot_that_overlaps_a_wall_is_not_moved():
    with pytest.raises(NoPath, match="overlaps an obstacle"):
        first_route(Pose(-1.4, -8, 0), ROOM.goal)


def test_nothing_is_planned_before_the_first_scan():
    with pytest.raises(NoPath, match="do not show"):
        planner_and_sensor(ROOM)[0].next_route(ROOM.start, ROOM.goal)


def test_a_goal_that_is_not_a_number_is_refused():
    with pytest.raises(BadInput, match="not finite"):
        first_route(ROOM.start, Pose(math.nan, 0, 0))


def test_a_goal_far_outside_the_room_is_sealed_off():
    planner, sensor = planner_and_sensor(make_scenario([], (0, 0, 0), (1, 1, 0)))
    planner.observe(sensor.scan(Pose(0, 0, 0)))
    with pytest.raises(NoPath, match="seal"):
        planner.next_route(Pose(0, 0, 0), Pose(1e30, 0, 0))
