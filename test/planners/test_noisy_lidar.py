"""Whole runs on noisy scans with a blind side, judged against the true map."""

import math
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from oracle import stays_within
from worlds import (
    PLANNERS_AND_DRIVES,
    ROVER,
    box,
    lidar_sensor,
    make_scenario,
    maze,
    rngs,
    with_drive,
)

from drvg.errors import GoalBlocked, NoPath
from drvg.geometry.pose import path_cost
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.sensing.lidar import Mount
from drvg.settings import DRIVES, Settings

MARGIN = 0.03
WALL_ERROR = 0.01
"""A wall may be mapped this much thinner than it is."""
HALL = box(-4, -3, 4, 3)

any_drive = pytest.mark.parametrize("drive", DRIVES)


def driven(scenario, drive, planner="drvg-guided", margin=MARGIN, **lidar):
    chosen = Settings(planner=planner, **with_drive(drive, scenario.robot), margin=margin)
    planner = make_planner(scenario.robot, chosen)
    routes = navigate(planner, lidar_sensor(scenario, **lidar), scenario.start, scenario.goal)
    path = np.vstack([route.path for route in islice(routes, 200)])
    assert path[-1, :2] == pytest.approx(scenario.goal[:2])
    assert stays_within(scenario.free_space, scenario.robot, path, step=0.05)
    return path


def hall(obstacles, start=(-3, 0, 0), goal=(3, 0, 0)):
    return make_scenario(obstacles, start, goal, ROVER, HALL)


@pytest.mark.parametrize(("planner", "drive"), PLANNERS_AND_DRIVES)
@settings(max_examples=3)
@given(rngs)
def test_it_finds_its_way_through_a_maze_and_keeps_its_margin(drive, planner, rng):
    scenario = maze(rng, cells=4, width=1.5, robot=ROVER)
    view = math.radians(360 if drive == "ackermann" else 270)  # a car cannot turn to look
    path = driven(scenario, drive, planner, reach=4, seed=rng.integers(100), field_of_view=view)
    assert stays_within(scenario.free_space, ROVER, path, MARGIN - WALL_ERROR, step=0.05)


@any_drive
@pytest.mark.parametrize(("degrees", "x"), [(180, 0.3), (240, 0.1), (360, -0.2)])
def test_it_looks_round_for_a_goal_behind_it(drive, degrees, x):
    scenario = hall([], start=(0, 0, 0), goal=(-3, 1, 0))
    path = driven(scenario, drive, mount=Mount(x), field_of_view=math.radians(degrees))
    assert path_cost(path) < 7 + math.pi * with_drive(drive, ROVER)["minimum_turning_radius"]


def test_a_car_that_is_blind_behind_drives_round_to_a_goal_just_behind_it():
    path = driven(hall([], start=(0, 0, 0), goal=(-0.9, 0, 0)), "ackermann")
    assert np.ptp(path[:, 2]) > math.pi


def test_a_lidar_too_narrow_to_see_the_robots_own_track_moves_nothing():
    with pytest.raises(NoPath, match="sees no room"):
        driven(hall([]), "differential", mount=Mount(0.3), field_of_view=1.0)


def test_many_small_goals_do_not_creep_into_the_blind_side():
    scenario = hall([])
    sensor = lidar_sensor(scenario, Mount(0.27), field_of_view=math.pi)
    planner, pose = make_planner(ROVER, Settings(margin=0.003)), scenario.start
    for _ in range(30):
        planner.observe(sensor.scan(pose))
        route = planner.next_route(pose, pose._replace(x=pose.x - 0.003))
        pose = route.end if route.reaches_goal else pose
    assert scenario.start.x - pose.x < 0.02


@any_drive
@pytest.mark.parametrize("seed", range(8))
def test_of_two_equal_routes_it_commits_to_one(drive, seed):
    path = driven(hall([box(0, -1.5, 1, 1.5)]), drive, reach=3.5, seed=seed)
    assert min(path[:, 1].max(), -path[:, 1].min()) < 0.05


@any_drive
def test_it_lines_up_with_a_door_narrower_than_its_diagonal(drive):
    partition = [box(0, -3, 0.1, -0.33), box(0, 0.33, 0.1, 3)]
    driven(hall(partition, start=(-3, 1.5, 1)), drive)


@any_drive
def test_a_start_inside_the_margin_backs_out_and_goes_on(drive):
    scenario = hall([box(-2.66, -1, -2, 1)])
    driven(scenario, drive, margin=0.1, field_of_view=math.tau)


@any_drive
def test_a_goal_just_inside_a_wall_is_refused_by_name(drive):
    scenario = hall([])
    planner = make_planner(ROVER, Settings(**with_drive(drive, ROVER), margin=MARGIN))
    goal = scenario.goal._replace(x=3.71)
    with pytest.raises(GoalBlocked):
        list(islice(navigate(planner, lidar_sensor(scenario), scenario.start, goal), 50))


@any_drive
def test_a_goal_that_only_looks_blocked_from_afar_is_reached(drive):
    driven(hall([], start=(-3.5, 0, 0), goal=(3.62, 0, 0)), drive, beams=720)


@pytest.mark.parametrize(("planner", "drive"), PLANNERS_AND_DRIVES)
def test_a_sealed_goal_ends_in_no_path(drive, planner):
    with pytest.raises(NoPath):
        driven(hall([box(0, -3, 0.1, 3)]), drive, planner)
