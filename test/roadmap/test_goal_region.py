"""Goals that the robot does not fit at, and walls that come and go."""

import math

import pytest
import shapely
from navigation.loop import Loop
from worlds import box, make_scenario

from drvg import Footprint, Pose, Settings
from drvg.errors import NoPath
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.roadmap.goal_region import RINGS
from drvg.sensing.ideal import make_sensor

ROBOT = Footprint(box(-0.3, -0.2, 0.3, 0.2))
HALL, HOME = shapely.box(0, 0, 10, 8), Pose(1, 4, 0)


def end_of_drive(planner, settings, free_space, start, goal):
    return list(navigate(planner, make_sensor(free_space, ROBOT, settings), start, goal))[-1].end


@pytest.mark.parametrize("x", [3.9, 4.1, 4.6])
def test_a_goal_in_an_obstacle_is_reached_on_its_free_side(x):
    settings = Settings(xy_goal_tolerance=1.5)
    floor = HALL - shapely.box(4, 2, 7, 6)
    end = end_of_drive(make_planner(ROBOT, settings), settings, floor, HOME, Pose(x, 4, 0))
    assert end.x <= 3.7
    assert math.dist(end[:2], (x, 4)) <= x - 3.7 + 1.5 / RINGS + 1e-9


def test_a_goal_that_has_become_free_is_driven_to_exactly():
    settings, goal = Settings(xy_goal_tolerance=0.5), Pose(5, 4, 0)
    planner = make_planner(ROBOT, settings)
    end = end_of_drive(planner, settings, HALL - shapely.box(5.1, 3, 5.5, 5), HOME, goal)
    assert end.x <= 4.8
    assert end_of_drive(planner, settings, HALL, end, goal) == pytest.approx(goal)


def test_a_refusal_ends_when_the_door_opens():
    settings = Settings(planner="rvg", drive="ackermann", minimum_turning_radius=1.0)
    floor = shapely.box(0, 0, 4, 0.55) | shapely.box(3.45, 0, 4, 4)
    planner, ends = make_planner(ROBOT, settings), (Pose(1, 0.27, 0), Pose(3.72, 3, math.pi / 2))
    with pytest.raises(NoPath, match="seal the goal off"):
        end_of_drive(planner, settings, floor - shapely.box(2, 0, 2.1, 1), *ends)
    assert end_of_drive(planner, settings, floor, *ends) == pytest.approx(ends[1])


def test_the_planner_and_the_rest_to_rest_controller_do_not_both_spend_the_tolerance():
    scenario = make_scenario([box(3.6, 0, 4, 8)], (2.5, 4.6, 0.3), HOME, ROBOT, box(0, 0, 10, 8))
    loose = {"xy_goal_tolerance": 1.0, "yaw_goal_tolerance": 3.15}
    loop = Loop(scenario, Settings(drive="differential", margin=0.05, **loose), "ideal")
    loop.send(goal := Pose(3.55, 4, 0))
    loop.assert_arrives(goal, 1.0)
