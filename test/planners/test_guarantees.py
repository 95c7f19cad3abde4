"""Properties that hold on any map."""

import dataclasses

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracle import (
    assert_valid,
    disc_passes,
    has_room_at_start_and_goal,
    largest_envelope,
    outline_shape,
    stays_within,
)
from worlds import (
    SIZE,
    any_robot,
    box,
    make_scenario,
    maze,
    papers_graph_has_route,
    random_scenario,
    rngs,
    star,
    star_shaped_robot,
    transformed,
)

from drvg.evaluation.episode import run_episode
from drvg.geometry.envelope import body_outline, layer_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.geometry.segments import ring_segments
from drvg.planners import factory, guided
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.rvg.lazy import LazyRvg
from drvg.rvg.regions import FreeRegions
from drvg.sensing.ideal import FullMapSensor, make_sensor
from drvg.settings import SENSING, Settings

ONLINE = ["drvg", "drvg-gh", "drvg-greedy", "drvg-guided"]
layer_counts = st.sampled_from([3, 4, 5, 8, 12, 16, 40])
frames = st.sampled_from(
    [(1, (0, 0)), (1, (500_000.1, 5_400_000.3)), (100, (0, 0)), (1e-3, (1, 2))]
)
NO_LIMIT = 1e9


def solvable(rng, layers, make_robot=star_shaped_robot, frame=(1, (0, 0))):
    """Return a random scenario that the paper's RVG solves. It fails only where no disc passes."""
    while True:
        scenario = transformed(random_scenario(rng, make_robot(rng)), *frame)
        settings = Settings(planner="rvg", layers=layers, budget=NO_LIMIT)
        if papers_graph_has_route(scenario, settings):
            assert_valid(scenario, result := run_episode(scenario, settings))
            assert result.status == "reached"
            return scenario
        assert not disc_passes(scenario, settings)


def scanned_regions(scenario, result):
    sensor = make_sensor(scenario.free_space, scenario.robot, result.settings)
    return [sensor.scan(Pose.of(result.path[row])).region() for row in result.scans]


@pytest.mark.parametrize("planner", ["drvg", "drvg-guided"])
@given(rngs, layer_counts, st.sampled_from(SENSING), frames)
def test_a_star_shaped_robot_arrives_whenever_full_map_rvg_does(
    planner, rng, layers, sensing, frame
):
    scenario = solvable(rng, layers, frame=frame)
    # An oversized envelope would leave the hard cases out of the sample, because RVG chooses it.
    envelope = outline_shape(layer_envelope(scenario.robot, layers, 0).outlines[0])
    assert largest_envelope(scenario.robot, layers, 0, 0).covers(envelope)
    assume(has_room_at_start_and_goal(scenario, Settings(layers=layers)))
    choices = Settings(planner=planner, layers=layers, sensing=sensing, budget=NO_LIMIT)
    result = run_episode(scenario, choices)
    assert result.status == "reached"
    assert_valid(scenario, result)


@settings(max_examples=60)
@given(rngs, layer_counts, st.sampled_from([star_shaped_robot, any_robot]))
def test_no_goal_that_rvg_reaches_is_proved_enclosed(rng, layers, make_robot):
    scenario = random_scenario(rng, make_robot(rng))
    envelope, start, goal = layer_envelope(scenario.robot, layers, 0), scenario.start, scenario.goal
    scan = FullMapSensor(scenario.free_space).scan(start)
    walls = ring_segments(scan.points, scan.ring_ends, scan.is_wall)
    assume(LazyRvg(envelope).shortest_path(walls, start, goal, None) is not None)
    seen, body = walls[rng.random(len(walls)) < 0.9], body_outline(scenario.robot, 0)
    assert not FreeRegions(seen, start, goal, None).is_enclosed(body, envelope)


def test_a_closet_with_a_bent_entrance_is_given_up_without_a_tour():
    plank = Footprint(box(-2, -0.2, 2, 0.2))
    closet = [box(4, -10, 10, 0), box(-2, 1, 5, 10), box(6, -1, 10, 10), box(-2, -1, 5, 0)]
    posts = [box(x, y, x + 0.2, y + 0.2) for x in (-9, -7) for y in range(-9, 9, 2)]
    scenario = make_scenario([*closet, *posts], (-2, -5, 0), (5.5, 6, 1.57), plank)
    result = run_episode(scenario, Settings(layers=72))
    assert "does not fit through" in result.reason
    assert len(result.scans) < 15


@settings(max_examples=40)
@given(rngs, layer_counts)
def test_the_quadtree_takes_over_wherever_guidance_runs_out(rng, layers):
    scenario = solvable(rng, layers)
    assume(has_room_at_start_and_goal(scenario, Settings(layers=layers)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(guided, "CELL", 8.0)
        patch.setattr(factory, "STOPS_PER_CELL", 1)
        result = run_episode(scenario, Settings(layers=layers, sensing="center", budget=NO_LIMIT))
    assert result.status == "reached"
    assert_valid(scenario, result)


@settings(max_examples=60)
@given(rngs, st.sampled_from(ONLINE), st.sampled_from([star_shaped_robot, any_robot]))
def test_every_motion_lies_in_space_that_was_seen_before_it(rng, planner, make_robot):
    scenario = solvable(rng, 12, make_robot)
    result = run_episode(scenario, Settings(planner=planner, layers=12, budget=NO_LIMIT))
    assert_valid(scenario, result)
    seen = shapely.Polygon()
    stops = [*result.scans[1:], len(result.path) - 1]
    for region, begin, end in zip(
        scanned_regions(scenario, result), result.scans, stops, strict=True
    ):
        seen |= region.buffer(1e-7)
        assert stays_within(seen, scenario.robot, result.path[begin : end + 1], step=0.05)


@settings(max_examples=60)
@given(rngs, st.sampled_from(ONLINE), st.sampled_from(SENSING))
def test_changing_what_was_never_seen_does_not_change_the_route(rng, planner, sensing):
    scenario = solvable(rng, 12)
    choices = Settings(planner=planner, layers=12, sensing=sensing, budget=NO_LIMIT)
    result = run_episode(scenario, choices)
    seen = shapely.union_all([region.buffer(0.01) for region in scanned_regions(scenario, result)])
    posts = [star(rng, 0.3) + rng.uniform(0, SIZE, 2) for _ in range(200)]
    shapely.prepare(seen)
    hidden = [post for post in posts if seen.disjoint(shapely.Polygon(post))]
    changed = dataclasses.replace(scenario, obstacles=[*hidden, *scenario.obstacles])
    assume(changed.free_space.area < scenario.free_space.area - 0.01)
    np.testing.assert_allclose(run_episode(changed, choices).path, result.path, atol=1e-9)


@settings(max_examples=40)
@given(rngs, layer_counts)
def test_shortening_keeps_the_sensing_goals_and_never_adds_cost(rng, layers):
    scenario = solvable(rng, layers)
    raw, short = (
        run_episode(scenario, Settings(planner="drvg", layers=layers, shorten=shorten))
        for shorten in (False, True)
    )
    assert_valid(scenario, raw)
    np.testing.assert_allclose(short.path[short.scans], raw.path[raw.scans], atol=1e-9)
    assert short.cost <= raw.cost + 1e-9
    assert len(short.path) <= len(raw.path)


@pytest.mark.parametrize("planner", ["drvg", "drvg-guided"])
def test_goal_after_goal_is_reached_while_the_scans_held_level_off(planner):
    rng, choices = np.random.default_rng(4), Settings(planner=planner, layers=8)
    scenario = maze(rng, cells=3)
    roadmap = DynamicRoadmap(scenario.robot, choices)
    driver = make_planner(scenario.robot, choices, roadmap)
    sensor = make_sensor(scenario.free_space, scenario.robot, choices)
    pose, held = scenario.start, []
    for _ in range(150):
        goal = Pose(*(3 * rng.integers(0, 3, 2) + rng.uniform(1.3, 1.7, 2)), rng.uniform(0, 7))
        path = np.vstack([route.path for route in navigate(driver, sensor, pose, goal)])
        assert stays_within(scenario.free_space, scenario.robot, path, step=0.2)
        pose = Pose.of(path[-1])
        held.append(len(roadmap._local.map.poses))
    assert max(held) < 60
