"""What every planner must do, the baselines included."""

import math
from importlib.util import find_spec

import numpy as np
import pytest
from oracle import assert_valid, stays_within
from shapely import union_all
from worlds import RECTANGLE, box, make_scenario, transformed

from drvg.errors import BadInput, NoPath
from drvg.evaluation.episode import run_episode
from drvg.geometry.pose import Pose
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.sensing.ideal import make_sensor
from drvg.settings import PLANNER_NAMES, Settings

BLOCK = [box(-1, -1, 1, 1)]
START, GOAL = (-5, 0.3, 0), (5, 0, 0)


@pytest.fixture(params=PLANNER_NAMES)
def planner(request):
    if request.param == "eitstar" and not find_spec("ompl"):
        pytest.skip("OMPL is not installed")
    return request.param


def reach(scenario, planner, **choices):
    # EIT*'s queries end by the clock, so on any machine one may be out of luck.
    for seed in range(5 if planner == "eitstar" else 1):
        result = run_episode(scenario, Settings(planner=planner, seed=seed, **choices))
        assert_valid(scenario, result)
        if result.status == "reached":
            break
    assert (result.status, result.reason) == ("reached", "")
    return result


def prepare(planner):
    """A planner that has looked at the block, and the sensor."""
    scenario, settings = make_scenario(BLOCK, START, GOAL), Settings(planner=planner)
    sensor = make_sensor(scenario.free_space, RECTANGLE, settings)
    driver = make_planner(RECTANGLE, settings)
    driver.observe(sensor.scan(scenario.start))
    return driver, sensor


def test_an_empty_map_is_crossed_in_one_motion(planner):
    result = reach(make_scenario([], (-5, 0, 0.2), (5, 0, 1.2)), planner)
    assert result.path == pytest.approx(np.array([[-5, 0, 0.2], [5, 0, 1.2]]))


@pytest.mark.parametrize("shorten", [True, False])
def test_a_turn_across_heading_zero_is_the_short_one(planner, shorten):
    scenario = make_scenario([], (0, 0, 0.3), (1, 0, math.tau - 0.3))
    assert reach(scenario, planner, shorten=shorten).cost == pytest.approx(1.06)


@pytest.mark.parametrize(("heading", "cost"), [(1.0, 0.0), (1.0 + math.tau, 0.0), (3.0, 0.2)])
def test_a_goal_at_the_start_takes_a_turn_at_most(planner, heading, cost):
    result = reach(make_scenario([], (2, 3, 1.0), (2, 3, heading)), planner)
    assert result.cost == pytest.approx(cost)


def test_it_translates_down_a_corridor_of_exactly_its_width(planner):
    walls = [box(-10, -5, -0.5, 5), box(0.5, -5, 10, 5)]
    assert reach(make_scenario(walls, (0, -8, 0), (0, 8, 0)), planner).cost == pytest.approx(16)


def test_a_spent_budget_is_a_timeout_and_drives_nothing_more(planner):
    scenario = make_scenario(BLOCK, START, GOAL)
    result = run_episode(scenario, Settings(planner=planner, budget=1e-9))
    assert (result.status, len(result.path)) == ("timeout", 1)


@pytest.mark.parametrize("heading", [4.0, -math.pi, 50.0])
def test_it_goes_round_an_obstacle_to_any_heading(planner, heading):
    result = reach(make_scenario(BLOCK, START, (5, 0, heading)), planner, layers=8)
    assert result.roadmap.vertices > 0
    assert len(result.step_times) == len(result.scans)


@pytest.mark.parametrize("choices", [{}, {"sensing": "center"}, {"range": 5}, {"shorten": False}])
def test_it_moves_only_where_it_has_looked(planner, choices):
    scenario = make_scenario(BLOCK, START, GOAL)
    result = reach(scenario, planner, **choices)
    sensor, seen = make_sensor(scenario.free_space, RECTANGLE, result.settings), []
    for begin, end in zip(result.scans, [*result.scans[1:], len(result.path)], strict=True):
        seen.append(sensor.scan(Pose.of(result.path[begin])).region())
        assert stays_within(union_all(seen), RECTANGLE, result.path[begin : end + 1])


def test_it_keeps_a_margin(planner):
    reach(make_scenario(BLOCK, START, GOAL), planner, margin=0.4)


@pytest.mark.parametrize(("scale", "offset"), [(1, (500_000.1, 5_400_000.3)), (100, (1, 2))])
def test_it_works_far_from_the_origin_and_in_other_units(planner, scale, offset):
    reach(transformed(make_scenario(BLOCK, START, GOAL), scale, offset), planner)


def test_a_sealed_goal_is_given_up_with_a_reason(planner):
    scenario = make_scenario([box(-1, -10, 1, 10)], START, GOAL)
    # RRTX cannot tell that there is no route, and samples until its time is up.
    budget, status = (0.3, "timeout") if planner == "rrtx" else (20, "no_path")
    result = run_episode(scenario, Settings(planner=planner, layers=8, budget=budget))
    assert result.status == status
    assert result.reason
    assert_valid(scenario, result)


def test_a_goal_in_a_seen_wall_is_refused(planner):
    with pytest.raises(NoPath, match="goal is blocked"):
        prepare(planner)[0].next_route(Pose(*START), Pose(-1.2, 0, 0))


def test_a_goal_that_is_no_number_is_refused(planner):
    with pytest.raises(BadInput, match="not finite"):
        prepare(planner)[0].next_route(Pose(*START), Pose(math.nan, 0, 0))


def test_it_extends_a_route_just_if_it_says_that_it_plans_ahead(planner):
    driver, goal = prepare(planner)[0], Pose(-5, 5, 0)
    route = driver.onward_route(Pose(*START), goal)
    assert (route is not None) == driver.plans_ahead == (planner == "drvg-guided")


def test_it_serves_one_goal_after_another(planner, monkeypatch):
    monkeypatch.setattr("drvg.planners.baselines.eitstar.QUERY_SECONDS", 0.25)
    (driver, sensor), pose = prepare(planner), Pose(*START)
    for goal in (Pose(*GOAL), Pose(-5, -1, 2)):
        routes = list(navigate(driver, sensor, pose, goal))
        path = np.vstack([route.path for route in routes])
        assert tuple(path[0]) == pose
        assert stays_within(make_scenario(BLOCK, START, GOAL).free_space, RECTANGLE, path)
        pose = routes[-1].end
        assert pose[:2] == goal[:2]
