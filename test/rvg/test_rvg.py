import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from worlds import (
    RECTANGLE,
    any_robot,
    box,
    make_scenario,
    random_scenario,
    rngs,
    star_shaped_robot,
)

from drvg.geometry import envelope
from drvg.geometry.corners import index_walls
from drvg.geometry.envelope import disc_envelope, layer_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, path_cost
from drvg.geometry.segments import ring_segments
from drvg.rvg import disc_heuristic, lazy, translation_finder, two_way
from drvg.rvg.disc_heuristic import DiscHeuristic
from drvg.rvg.lazy import LazyRvg
from drvg.rvg.merged import MergedRvg
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings
from drvg.world.generate import generate_scenario


def boundary(scenario, pose=None):
    """What is seen from a pose, or the whole map."""
    options = Settings(planner="drvg" if pose else "rvg", sensing="center")
    scan = make_sensor(scenario.free_space, scenario.robot, options).scan(pose or scenario.start)
    return ring_segments(scan.points, scan.ring_ends, scan.is_wall)


def lazy_path(scenario, layers):
    rvg = LazyRvg(layer_envelope(scenario.robot, layers, 0))
    return rvg.shortest_path(boundary(scenario), scenario.start, scenario.goal, None)


def merged_path(scenario, layers):
    rvg = MergedRvg(layer_envelope(scenario.robot, layers, 0))
    rvg.merge(boundary(scenario), [scenario.start, scenario.goal])
    return rvg.path_to(scenario.start, scenario.goal)


def cost(path):
    return math.inf if path is None else path_cost(path)


@given(rngs, st.sampled_from([star_shaped_robot, any_robot]), st.sampled_from([4, 8, 16, 36]))
def test_the_lazy_search_is_as_short_as_a_search_of_the_whole_graph(rng, make_robot, layers):
    scenario = random_scenario(rng, make_robot(rng))
    assert cost(lazy_path(scenario, layers)) == pytest.approx(cost(merged_path(scenario, layers)))


def guided_search(walls, scenario, layers):
    """The cost and the graph's size of a search that the disc's distances guide."""
    rvg = LazyRvg(layer_envelope(scenario.robot, layers, 0))
    walls, start, goal = index_walls(walls, scenario.robot.tolerance), scenario.start, scenario.goal
    field = DiscHeuristic(rvg.envelope).field(walls, start, goal)
    return cost(rvg.shortest_path(walls, start, goal, None, field)), rvg.size()


@settings(max_examples=60)
@given(rngs, st.sampled_from([star_shaped_robot, any_robot]), st.sampled_from([0.7, 1.0]))
def test_neither_the_discs_distances_nor_the_depth_buffer_change_a_cost(rng, make_robot, seen):
    scenario = random_scenario(rng, make_robot(rng))
    walls = boundary(scenario)
    walls = walls[rng.random(len(walls)) < seen]
    rvg = LazyRvg(layer_envelope(scenario.robot, 16, 0))
    plain = cost(rvg.shortest_path(walls, scenario.start, scenario.goal, None))
    assert guided_search(walls, scenario, 16)[0] == pytest.approx(plain)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lazy, "FEW_POINTS", 0)
        patch.setattr(disc_heuristic, "FEW_BENDS", 0)
        assert guided_search(walls, scenario, 16)[0] == pytest.approx(plain)


@settings(max_examples=30)
@given(rngs, st.sampled_from([0.7, 1.0]))
def test_a_search_from_both_ends_joins_the_same_poses_at_the_same_cost(rng, seen):
    scenario = random_scenario(rng, any_robot(rng))
    walls, shapes = boundary(scenario), layer_envelope(scenario.robot, 8, 0)
    walls = index_walls(walls[rng.random(len(walls)) < seen], shapes.tolerance)
    plain = LazyRvg(shapes).shortest_path(walls, scenario.start, scenario.goal, None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(two_way, "CORNERS_PER_TURN", 1)
        path = two_way.TwoWayRvg(shapes).shortest_path(walls, scenario.start, scenario.goal)
    assert cost(path) == pytest.approx(cost(plain))
    assert path is None or path[[0, -1], :2] == pytest.approx(plain[[0, -1], :2])


def test_a_goal_in_a_closet_is_refused_without_a_search_of_all_the_room():
    closet = [
        box(9, -2, 9.2, 2),
        box(12, -2, 12.2, 2),
        box(9, 2, 12.2, 2.2),
        box(9, -2.2, 12.2, -2),
    ]
    posts = [box(x, y, x + 0.2, y + 0.2) for x in range(-12, 8, 2) for y in range(-12, 13, 2)]
    scenario = make_scenario(
        closet + posts, (-11, 1, 0), (10.6, 0, 0), workspace=box(-15, -15, 15, 15)
    )
    disc = disc_envelope(0.4, 8, 1e-6)
    walls, one_way, both = (
        index_walls(boundary(scenario), 1e-6),
        LazyRvg(disc),
        two_way.TwoWayRvg(disc),
    )
    assert one_way.shortest_path(walls, scenario.start, scenario.goal, None) is None
    assert both.shortest_path(walls, scenario.start, scenario.goal) is None
    assert sum(graph.size().edges for graph in both._graphs) < one_way.size().edges / 4


def test_the_discs_distances_keep_the_search_out_of_a_dead_end_that_ends_in_a_slit():
    cup = [box(3, 0.4, 4, 6), box(3, -6, 4, -0.4), box(-4, 5, 4, 6), box(-4, -6, 4, -5)]
    posts = [box(x, y, x + 0.2, y + 0.2) for x in (-2.5, 0.5) for y in (-2.5, 2.5)]
    scenario = make_scenario(cup + posts, (-8, 0, 0), (8, 0, 0))
    rvg = LazyRvg(layer_envelope(scenario.robot, 36, 0))
    plain = cost(rvg.shortest_path(boundary(scenario), scenario.start, scenario.goal, None))
    guided, size = guided_search(boundary(scenario), scenario, 36)
    assert guided == pytest.approx(plain)
    assert size.edges < rvg.size().edges / 2


@given(rngs)
def test_sharing_layers_between_a_robots_halves_changes_no_cost(rng):
    scenario = random_scenario(rng, RECTANGLE)
    shared = cost(lazy_path(scenario, 16))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(envelope, "MOST_SHEETS", 1)
        assert cost(lazy_path(scenario, 16)) == pytest.approx(shared)


def test_a_tiny_robot_takes_the_shortest_route_of_a_point():
    speck = Footprint(box(-1e-3, -1e-3, 1e-3, 1e-3))
    scenario = make_scenario([box(-1, -10, 1, 4)], (-4, 0, 0.1), (4, 0, 0.1), speck)
    assert cost(lazy_path(scenario, 36)) == pytest.approx(5 + 2 + 5, abs=0.01)


def test_a_scan_that_was_merged_before_adds_nothing():
    scenario = generate_scenario(1)
    rvg = MergedRvg(layer_envelope(scenario.robot, 36, 0))
    rvg.merge(boundary(scenario, scenario.start), [scenario.start])
    size = rvg.size()
    rvg.merge(boundary(scenario, scenario.start), [scenario.start])
    assert rvg.size() == size
    assert size.edges > size.vertices > 100


def test_a_component_out_of_reach_is_kept_until_a_later_scan_joins_it():
    scenario = make_scenario([box(-1, -10, 1, 4)], (-5, -8, 0), (5, -8, 0))
    start, goal = scenario.start, scenario.goal
    rvg = MergedRvg(layer_envelope(scenario.robot, 8, 0))
    for pose in (start, goal):
        rvg.merge(boundary(scenario, pose), [start, goal])
    assert rvg.path_to(start, goal) is None
    rvg.merge(boundary(scenario, Pose(0, 7, 0)), [])
    assert cost(rvg.path_to(start, goal)) == pytest.approx(cost(lazy_path(scenario, 8)))


def test_tables_that_fill_up_grow_without_changing_the_route():
    scenario = generate_scenario(2)
    rvg = MergedRvg(layer_envelope(scenario.robot, 36, 0))
    rvg._nodes = rvg._nodes[:8]
    rvg._translation_finder._tables = [table[:8] for table in rvg._translation_finder._tables]
    rvg.merge(boundary(scenario), [scenario.start, scenario.goal])
    rvg._graph = rvg._graph._replace(heap=rvg._graph.heap[:8])
    path = rvg.path_to(scenario.start, scenario.goal)
    np.testing.assert_array_equal(path, merged_path(scenario, 36))


def test_threads_do_not_change_the_route(monkeypatch):
    scenario = generate_scenario(2)
    monkeypatch.setattr(translation_finder.os, "cpu_count", lambda: 3)
    threaded = merged_path(scenario, 36)
    monkeypatch.setattr(translation_finder.os, "cpu_count", lambda: 1)
    np.testing.assert_array_equal(merged_path(scenario, 36), threaded)


def test_a_route_rounds_the_tip_of_a_wall_that_has_no_thickness():
    needle = ring_segments(np.array([[0.0, -5.0], [0.0, 5.0]]), np.array([2]), np.ones(2, bool))
    rvg = LazyRvg(layer_envelope(RECTANGLE, 8, 0.0))
    assert np.abs(rvg.shortest_path(needle, Pose(-3, 0, 0), Pose(3, 0, 0), None)[:, 1]).max() > 5


def test_a_route_rounds_a_hair_thin_tip_whose_corners_disagree_about_its_direction():
    tip = [[1e-6 - 1e-12, -1e-16], [0.0, 0.0], [0.0, 5.0], [1e-6, 5.0], [1e-6, 0.0]]
    needle = ring_segments(np.array(tip), np.array([5]), np.ones(5, bool))
    rvg = LazyRvg(disc_envelope(0.5, 6, 1e-6))
    path = rvg.shortest_path(needle, Pose(-0.6, 1, math.pi), Pose(0.6, 1, math.pi), None)
    assert path[:, 1].min() < 0
