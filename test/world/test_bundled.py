import numpy as np
import oracle
import pytest
import shapely

from drvg.evaluation.episode import run_episode
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings
from drvg.world.bundled import bundled_scenarios
from drvg.world.load import load_scenario


@pytest.mark.parametrize("planner", [Settings().planner, "drvg", "rvg"])
@pytest.mark.parametrize("name", bundled_scenarios())
def test_each_is_solved_at_the_default_layers(name, planner):
    assert run_episode(load_scenario(name), Settings(planner=planner)).status == "reached"


@pytest.mark.parametrize("name", sorted(bundled_scenarios().keys() - {"hook"}))
def test_each_but_the_hook_leaves_room_for_a_driven_robots_margin(name):
    scenario = load_scenario(name)
    assert run_episode(scenario, Settings(margin=0.02 * scenario.robot.radius)).status == "reached"


def test_the_narrow_door_passes_the_robot_only_in_line():
    scenario = load_scenario("narrow-door")
    door = shapely.distance(*map(shapely.Polygon, scenario.obstacles))
    assert np.ptp(scenario.robot.vertices, axis=0).min() < door < scenario.robot.diameter
    _, across = np.ptp(shapely.get_coordinates(scenario.robot.at(scenario.start)), axis=0)
    assert across > door


def test_the_u_robot_ends_with_the_post_in_its_notch():
    scenario = load_scenario("u-robot")
    post = shapely.Polygon(scenario.obstacles[-1])
    assert scenario.robot.at(scenario.goal).convex_hull.contains(post)


def test_at_8_layers_only_a_full_map_gets_the_hook_to_its_goal():
    hook, settings = load_scenario("hook"), Settings(planner="drvg", layers=8)
    seen = make_sensor(hook.free_space, hook.robot, settings).scan(hook.start).region()
    assert hook.robot.at(hook.goal).difference(seen).area > 0.1

    assert run_episode(hook, Settings(planner="rvg", layers=8)).status == "reached"
    online = run_episode(hook, settings)
    assert (online.status, len(online.path)) == ("no_path", 1)
    assert "every site" in online.reason


TABLETOPS = [f"tabletop-{number}" for number in range(1, 7)]


@pytest.mark.parametrize("name", TABLETOPS)
def test_each_tabletop_suits_a_car_on_two_wheels_with_a_centimetre_to_spare(name):
    scenario = load_scenario(name)
    result = run_episode(scenario, Settings(drive="differential", margin=0.01))
    assert result.status == "reached"
    oracle.assert_valid(scenario, result)


@pytest.mark.parametrize("name", ["tabletop-2", "tabletop-5"])
def test_the_gap_and_the_bay_are_too_narrow_for_the_turning_circle(name):
    scenario = load_scenario(name)
    gap = shapely.distance(*map(shapely.Polygon, scenario.obstacles[:2]))
    assert gap < 2 * scenario.robot.radius
