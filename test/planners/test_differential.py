"""The oracle holds every two-wheeled path to turns on the spot and straight segments."""

import math
from itertools import product

import numpy as np
import pytest
from oracle import assert_valid, disc_passes, stays_within
from worlds import any_robot, box, make_scenario, random_scenario, star_shaped_robot

from drvg.errors import BadInput
from drvg.evaluation.episode import run_episode
from drvg.geometry.footprint import Footprint
from drvg.settings import ROADMAP_PLANNERS, Settings
from drvg.world.generate import generate_scenario

CART = Footprint(box(-0.75, -0.5, 0.75, 0.5))
GAP_PLANNERS = ["drvg-guided", "rvg"]


def drive(scenario, **choices):
    result = run_episode(scenario, Settings(drive="differential", **choices))
    assert_valid(scenario, result)
    return result


def door(width, thickness=0.4, robot=CART):
    walls = [box(0, -10, thickness, -width / 2), box(0, width / 2, thickness, 10)]
    return make_scenario(walls, (-4, 5, 2), (8, -4, -1), robot)


@pytest.mark.parametrize("planner", ROADMAP_PLANNERS)
@pytest.mark.parametrize("reverse", [True, False])
@pytest.mark.parametrize("reach", [math.inf, 6])
def test_every_planner_crosses_a_map_that_the_turning_circle_fits(planner, reverse, reach):
    scenario = generate_scenario(3, size=20, obstacles=15)
    assert drive(scenario, planner=planner, reverse=reverse, range=reach).status == "reached"


@pytest.mark.parametrize("planner", GAP_PLANNERS)
@pytest.mark.parametrize("reverse", [True, False])
@pytest.mark.parametrize("thickness", [0.1, 1, 5])
@pytest.mark.parametrize("width", [1.35, 1.02])
def test_it_lines_up_with_a_door_narrower_than_its_diagonal(planner, reverse, thickness, width):
    assert drive(door(width, thickness), planner=planner, reverse=reverse).status == "reached"


@pytest.mark.parametrize("planner", GAP_PLANNERS)
@pytest.mark.parametrize("reverse", [True, False])
@pytest.mark.parametrize("width", [1.35, 1.15])
def test_it_edges_up_to_a_wall_to_pass_a_door_beside_it(planner, reverse, width):
    scenario = make_scenario([box(0, -10, 1, 10 - width)], (-4, 0, 2), (6, 0, -1), CART)
    assert drive(scenario, planner=planner, reverse=reverse).status == "reached"


def test_a_passage_is_driven_as_one_straight_segment():
    path = drive(door(1.02, 5), planner="rvg").path
    assert not ((path[:, 0] > 0) & (path[:, 0] < 5)).any()


def test_a_body_beside_its_axle_is_lined_up_and_not_the_axle():
    assert drive(door(1.1, robot=Footprint(box(-0.3, -0.2, 1.2, 0.8)))).status == "reached"


def test_a_door_that_only_a_sideways_motion_would_pass_is_not_tried():
    assert drive(door(1.35, 2, Footprint(box(-0.5, -0.75, 0.5, 0.75)))).status == "no_path"


@pytest.mark.parametrize("planner", ROADMAP_PLANNERS)
def test_it_backs_out_of_a_bay_unless_reversing_is_forbidden(planner):
    bay = [box(7, 0.55, 10, 3), box(7, -3, 10, -0.55)]
    scenario = make_scenario(bay, (8.5, 0, 0), (-5, 4, 1), CART)
    assert drive(scenario, planner=planner).status == "reached"
    assert drive(scenario, planner=planner, reverse=False).status == "no_path"


def test_it_turns_round_for_a_far_goal_behind_it():
    result = drive(make_scenario([], (5, 0, 0), (-5, 0, 0), CART))
    assert abs(result.path[1, 2]) == pytest.approx(math.pi)


def test_a_start_inside_the_margin_steers_out_of_it():
    scenario = make_scenario([], (0, -9.4, 0), (5, 5, 0), CART)
    result = run_episode(scenario, Settings(drive="differential", margin=0.15))
    assert result.status == "reached"
    assert stays_within(scenario.free_space, CART, result.path)
    assert stays_within(scenario.free_space, CART, result.path[2:], margin=0.15)


@pytest.mark.parametrize("planner", ROADMAP_PLANNERS)
def test_on_random_maps_it_touches_nothing_and_arrives_wherever_its_circle_passes(planner):
    rng, owed = np.random.default_rng(list(planner.encode())), 0
    for make_robot, reverse, _ in product([star_shaped_robot, any_robot], [True, False], range(4)):
        scenario = random_scenario(rng, make_robot(rng))
        result = drive(scenario, planner=planner, reverse=reverse, budget=math.inf)
        if disc_passes(scenario, result.settings):
            assert (result.status, result.reason) == ("reached", "")
            owed += 1
    assert owed >= 2


def test_only_a_differential_robot_can_be_forbidden_to_reverse():
    with pytest.raises(BadInput, match="differential"):
        Settings(reverse=False)


def test_a_corner_is_rounded_with_a_few_stops():
    scenario = make_scenario([box(-10, -10, 0, 0)], (-8, 1, 0), (1, -8, -math.pi / 2))
    rough, smooth = (
        run_episode(scenario, Settings(planner="rvg", drive="differential", shorten=shorten))
        for shorten in (False, True)
    )
    assert_valid(scenario, smooth)
    assert len(smooth.path) <= 8 < len(rough.path)
    assert smooth.cost < 1.02 * rough.cost
