"""Routes wherever the body fits, for every drive; goal tolerances; and what giving up says."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from oracle import assert_valid
from soak.corridors import make_corridor
from worlds import box, make_scenario, papers_graph_has_route, with_drive

from drvg import Footprint, Settings, run_episode
from drvg.errors import BadInput, NoPath
from drvg.planners.factory import make_planner
from drvg.search import tight
from drvg.search.hybrid import HybridSearch
from drvg.sensing.ideal import FullMapSensor
from drvg.settings import CAR_PLANNERS, DRIVES

CART = Footprint(box(-0.7, -0.4, 0.7, 0.4))
PLANK = Footprint(box(-0.6, -0.2, 0.6, 0.2))
ROOM = box(0, 0, 10, 6)

any_drive = pytest.mark.parametrize("drive", DRIVES)
either_planner = pytest.mark.parametrize("planner", CAR_PLANNERS)


def bend(width, robot=CART):
    floor = [[0, 0], [5, 0], [5, 5], [5 - width, 5], [5 - width, width], [0, width]]
    ends = (1, width / 2, 0), (5 - width / 2, 4, math.pi / 2)
    return make_scenario([], *ends, robot, np.array(floor, float))


def door(width):
    wall = [box(5, 0, 5.2, 4), box(5, 4 + width, 5.2, 6)]
    return make_scenario(wall, (2, 2, 0), (8, 2, 0), CART, ROOM)


def run(scenario, drive="holonomic", **settings):
    chosen = Settings(**with_drive(drive, scenario.robot), budget=math.inf, **settings)
    result = run_episode(scenario, chosen)
    exact = replace(scenario, goal=result.path[-1]) if "xy_goal_tolerance" in settings else scenario
    assert_valid(exact, result)
    return result


@any_drive
@either_planner
def test_it_takes_a_bend_in_which_the_papers_graph_has_no_place_to_turn(planner, drive):
    assert not papers_graph_has_route(bend(1.3), Settings(layers=360))
    result = run(bend(1.3), drive, planner=planner, margin=0.02)
    assert result.status == "reached"
    assert result.cost < 9


@any_drive
@either_planner
@pytest.mark.parametrize("seed", range(3))
def test_it_passes_a_corridor_that_the_robot_has_swept(planner, drive, seed):
    scenario, settings = make_corridor(seed + 3, drive, planner)
    result = run_episode(scenario, settings)
    assert result.status == "reached"
    assert_valid(scenario, result)


def test_a_path_that_grazes_a_wall_is_not_taken_unless_the_routes_own_check_passes_it():
    scenario, settings = make_corridor(301, "holonomic", "rvg")
    result = run_episode(scenario, settings)
    assert result.status == "reached"
    assert_valid(scenario, result)


@either_planner
def test_the_free_regions_alone_find_the_route_and_refine_their_layers(planner, monkeypatch):
    monkeypatch.setattr(HybridSearch, "find", lambda *_: None)
    assert run(bend(1.1), planner=planner, layers=8).status == "reached"
    monkeypatch.setattr(tight, "LAYERS", tight.LAYERS[:1])
    assert run(bend(1.1), planner=planner, layers=8).status == "no_path"


def test_a_tight_bend_is_preferred_to_a_long_way_round():
    walls = [box(0, 1.3, 3.7, 20), box(0, -1, 6, 0), box(5, 0, 6, 6)]
    scenario = make_scenario(walls, (1, 0.65, 0), (4.35, 5, 1.57), CART, box(-4, -30, 9, 24))
    assert papers_graph_has_route(scenario, Settings())
    assert run(scenario, planner="rvg").cost < 9


@pytest.mark.parametrize("drive", ["differential", "ackermann"])
@pytest.mark.parametrize("reverse", [True, False])
def test_wheels_park_along_a_wall(drive, reverse):
    scenario = make_scenario([], (2, 4, 0), (8, 0.33, 0), PLANK, ROOM)
    assert run(scenario, drive, margin=0.08, reverse=reverse).status == "reached"


def test_a_car_parks_between_two_others_and_backs_out_of_a_dead_end():
    parked = [box(3, 0, 4.2, 0.5), box(6, 0, 7.2, 0.5), box(0, 2.4, 3, 2.6), box(0, 3.4, 3, 3.6)]
    scenario = make_scenario(parked, (1, 3, math.pi), (5.1, 0.28, 0), PLANK, ROOM)
    assert run(scenario, "ackermann", margin=0.03).status == "reached"
    forward_only = run(scenario, "ackermann", margin=0.03, reverse=False, planner="rvg")
    assert forward_only.reason.endswith("it may need to reverse")


@any_drive
@either_planner
def test_a_goal_too_near_a_pillar_is_reached_at_the_nearest_pose_that_fits(planner, drive):
    scenario = make_scenario([box(7, 3.23, 7.3, 3.5)], (2, 2, 0), (7, 3, 0), PLANK, ROOM)
    choices = {"planner": planner, "margin": 0.08}
    assert "closer to an obstacle than the margin" in run(scenario, drive, **choices).reason
    result = run(scenario, drive, xy_goal_tolerance=0.25, **choices)
    assert result.status == "reached"
    assert 0.0499 <= math.dist(result.path[-1, :2], (7, 3)) <= 0.08


def test_with_any_heading_a_goal_in_an_alcove_is_reached_the_way_that_the_robot_can_enter():
    alcove = [box(8, 2.4, 10, 2.65), box(8, 3.35, 10, 3.6)]
    scenario = make_scenario(alcove, (2, 2, 0), (9, 3, math.pi), PLANK, ROOM)
    choices = {"margin": 0.05, "reverse": False, "planner": "rvg", "xy_goal_tolerance": 0.0}
    assert run(scenario, "differential", **choices).status == "no_path"
    result = run(scenario, "differential", yaw_goal_tolerance=math.pi, **choices)
    assert result.status == "reached"
    assert result.path[-1, :2] == pytest.approx((9, 3))
    assert math.cos(result.path[-1, 2]) > 0.9


@any_drive
def test_a_narrow_door_is_named_with_its_width_and_a_margin_that_works(drive):
    reason = run(door(0.9), drive, margin=0.08).reason
    assert "0.9 wide at (5." in reason
    assert ", 4.45), and the robot needs at least 0.96" in reason
    margin = float(re.search(r"a margin under ([\d.]+)", reason)[1])
    assert run(door(0.9), drive, margin=0.8 * margin).status == "reached"


def test_no_margin_is_suggested_for_a_door_that_is_narrower_than_the_robot():
    reason = run(door(0.7), margin=0.08).reason
    assert "0.7 wide" in reason
    assert "margin" not in reason


@any_drive
def test_a_bend_that_is_too_tight_is_given_up_at_once_and_by_name(drive):
    result = run(bend(0.95), drive, margin=0.02)
    place = re.search(r"too tight at \(([\d.]+), ([\d.]+)\)", result.reason)
    assert math.dist(map(float, place.groups()), (4.5, 0.5)) < 1
    assert "margin" not in result.reason
    assert result.cost < 5


def test_a_refusal_is_not_worked_out_again_until_the_robot_is_much_nearer(monkeypatch):
    scenario, proofs = bend(0.95), []
    thorough = tight.TightSearch._thorough_path
    monkeypatch.setattr(
        tight.TightSearch, "_thorough_path", lambda *query: proofs.append(1) or thorough(*query)
    )
    planner = make_planner(CART, Settings(planner="rvg", drive="differential", margin=0.02))
    planner.observe(FullMapSensor(scenario.free_space).scan(scenario.start))
    for x, count in ((1, 1), (1.5, 1), (3, 2)):
        with pytest.raises(NoPath, match="too tight"):
            planner.next_route(scenario.start._replace(x=x), scenario.goal)
        assert len(proofs) == count


@pytest.mark.parametrize(
    ("choices", "remedy"),
    [
        ({"drive": "ackermann"}, "give --turning-radius"),
        ({"minimum_turning_radius": 1.0}, "choose ackermann"),
        ({**with_drive("ackermann"), "planner": "drvg"}, "choose from drvg-guided, rvg"),
        ({"xy_goal_tolerance": -1.0}, "xy_goal_tolerance must be finite and not negative"),
    ],
)
def test_bad_settings_are_refused_with_a_remedy(choices, remedy):
    with pytest.raises(BadInput, match=remedy):
        Settings(**choices)
