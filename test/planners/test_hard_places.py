"""What planners must do beyond the contract, as far as their resolution and their time allow."""

import math

import numpy as np
import pytest
from oracle import assert_valid, stays_within
from worlds import CUP, RECTANGLE, box, make_scenario, maze, transformed

from drvg.errors import NoPath
from drvg.evaluation.episode import run_episode
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.sensing.ideal import make_sensor
from drvg.settings import ROADMAP_PLANNERS, Settings

on_a_roadmap = pytest.mark.parametrize("planner", ROADMAP_PLANNERS)
all_but_eitstar = pytest.mark.parametrize(
    "planner", [*ROADMAP_PLANNERS, "astar", "dstar-lite", "rrtx"]
)

SLALOM = [box(-4, -10, -3, 4), box(3, -4, 4, 10)]


def reach(scenario, planner, **choices):
    result = run_episode(scenario, Settings(planner=planner, **choices))
    assert (result.status, result.reason) == ("reached", "")
    assert_valid(scenario, result)
    return result


@on_a_roadmap
@pytest.mark.parametrize("heading", [4.0, -0.5, math.pi, -math.pi, 0.0, 50.0])
def test_any_goal_heading_is_reached(planner, heading):
    reach(make_scenario(SLALOM, (-7, -7, 0), (7, 7, heading)), planner, layers=8)


@on_a_roadmap
def test_half_a_turn_is_driven_though_the_robot_looks_the_same(planner):
    result = reach(make_scenario(SLALOM, (-7, -7, 0), (7, 7, math.pi)), planner)
    assert abs(math.remainder(result.path[-1, 2], math.tau)) == pytest.approx(math.pi)


@all_but_eitstar
def test_it_leaves_and_parks_flush_with_walls(planner):
    reach(make_scenario(SLALOM, (-9.5, -9.25, 0), (4.5, 9.25, 0)), planner, layers=8)


@on_a_roadmap
def test_it_lines_up_with_a_door_narrower_than_its_diagonal(planner):
    walls = [box(-0.2, -10, 0.2, -0.6), box(-0.2, 0.6, 0.2, 10)]
    reach(make_scenario(walls, (-5, 4, 0), (5, -4, 0)), planner)


@all_but_eitstar
def test_it_passes_obstacles_that_merge_with_the_boundary_and_each_other(planner):
    obstacles = [box(-4, -12, -3, 4), box(-3, 4, -2, 5), box(3, -4, 4, 9.5), box(3.5, 0, 6, 1)]
    reach(make_scenario(obstacles, (-7, -7, 0), (7, 7, 0)), planner, layers=8)


@all_but_eitstar
def test_utm_coordinates_give_the_same_route(planner):
    scenario, offset = make_scenario(SLALOM, (-7, -7, 0.1), (7, 7, 0.1)), (500_000.1, 5_400_000.3)
    far = reach(transformed(scenario, 1, offset), planner)
    assert far.cost == pytest.approx(reach(scenario, planner).cost, rel=1e-6)


@on_a_roadmap
@pytest.mark.parametrize("scale", [100, 1000, 0.01, 0.001])
def test_a_door_is_passed_or_not_whatever_the_units(planner, scale):
    def door(width):
        walls = [box(-0.2, -10, 0.2, -width / 2), box(-0.2, width / 2, 0.2, 10)]
        return transformed(make_scenario(walls, (-5, 4, 0), (5, -4, 0)), scale, (1, 2))

    reach(door(1.2), planner)
    assert run_episode(door(0.99), Settings(planner=planner)).status == "no_path"


@all_but_eitstar
def test_it_backs_out_of_a_cup_whose_outside_it_cannot_see(planner):
    reach(make_scenario([3 * CUP], (0, 0, 0), (7, 0, 0)), planner)


@all_but_eitstar
@pytest.mark.parametrize("seed", range(6))
def test_it_finds_its_way_through_a_maze(planner, seed):
    reach(maze(np.random.default_rng(seed)), planner, layers=8)


@all_but_eitstar
def test_it_keeps_its_margin(planner):
    reach(make_scenario(SLALOM, (-7, -7, 0), (7, 7, 0)), planner, margin=0.4)


@on_a_roadmap
def test_a_goal_in_a_sealed_room_has_no_path(planner):
    room = [box(2, 2, 10, 3), box(2, 2, 3, 10)]
    scenario = make_scenario(room, (-7, -7, 0), (7, 7, 0))
    result = run_episode(scenario, Settings(planner=planner))
    assert (result.status, result.reason) == ("no_path", "obstacles seal the goal off")
    assert_valid(scenario, result)


@on_a_roadmap
def test_a_gap_that_only_a_point_of_the_robot_could_turn_in_has_no_path(planner):
    plank = Footprint(box(-2, -0.2, 2, 0.2))
    elbow = [box(-10, 1, 0, 10), box(1, -10, 10, 10), box(-10, -10, 1, 0)]
    scenario = make_scenario(elbow, (-6, 0.5, 0), (0.5, 6, math.pi / 2), plank)
    result = run_episode(scenario, Settings(planner=planner, layers=72))
    assert result.status == "no_path"
    assert "seal" not in result.reason
    assert_valid(scenario, result)


@on_a_roadmap
def test_a_goal_inside_a_wall_is_refused_once_the_wall_is_seen(planner):
    scenario, settings = make_scenario(SLALOM, (-7, -7, 0), (7, 7, 0)), Settings(planner=planner)
    sensor = make_sensor(scenario.free_space, RECTANGLE, settings)
    with pytest.raises(NoPath, match="goal is blocked"):
        list(navigate(make_planner(RECTANGLE, settings), sensor, scenario.start, Pose(2.6, 0, 0)))


@all_but_eitstar
def test_the_way_back_needs_no_exploring(planner):
    scenario, settings = make_scenario(SLALOM, (-7, -7, 0), (7, 7, 0)), Settings(planner=planner)
    sensor = make_sensor(scenario.free_space, RECTANGLE, settings)
    driver = make_planner(RECTANGLE, settings)
    out = list(navigate(driver, sensor, scenario.start, scenario.goal))
    back = list(navigate(driver, sensor, out[-1].end, Pose(-6, -8, 2)))
    assert len(back) == 1
    assert back[0].end[:2] == (-6, -8)
    assert stays_within(scenario.free_space, RECTANGLE, back[0].path)


@on_a_roadmap
def test_open_floor_is_crossed_with_a_short_range(planner):
    hall = make_scenario([], (-40, -30, 0), (40, 30, 1), workspace=box(-50, -50, 50, 50))
    assert reach(hall, planner, range=6, layers=8).cost < 150


@on_a_roadmap
def test_a_long_corridor_too_narrow_to_turn_in_is_followed_with_a_short_range(planner):
    walls = [box(-10, -40, -0.8, 40), box(0.8, -40, 10, 40)]
    reach(
        make_scenario(walls, (-6, -45, 0), (6, 45, 0), workspace=box(-9, -50, 9, 50)),
        planner,
        range=4,
    )


@on_a_roadmap
def test_a_short_range_finds_the_way_round_and_knows_when_there_is_none(planner):
    reach(make_scenario(SLALOM, (-7, -7, 0), (7, 7, 0)), planner, range=3, layers=8)
    closed = make_scenario([box(-1, -10, 1, 10)], (-7, -7, 0), (7, 7, 0))
    assert run_episode(closed, Settings(planner=planner, range=3, layers=8)).status == "no_path"
