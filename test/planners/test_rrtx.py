import heapq
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from oracle import stays_within
from worlds import RECTANGLE, box, make_scenario, rngs, star, star_shaped_robot

from drvg.evaluation.episode import run_episode
from drvg.geometry.path import unwrapped
from drvg.geometry.pose import path_cost
from drvg.geometry.segments import ring_segments
from drvg.planners.baselines import rrtx
from drvg.planners.baselines.rrtx_graph import NONE, ROOT
from drvg.planners.baselines.search import Query
from drvg.settings import Settings

START, GOAL = np.array([-7.0, -7, 0]), np.array([7.0, 7, 1])


def walls_of(rings):
    points = np.vstack(rings)
    ends = np.cumsum([len(ring) for ring in rings])
    return ring_segments(points, ends, np.ones(len(points), bool))


def motion(graph, a, b):
    return unwrapped(np.array(graph.vertices[[a, b]][["x", "y", "heading"]].tolist()), math.tau)


def least_costs(graph, count):
    """Dijkstra over the edges that both ends still list."""
    listed = {}
    for vertex in range(count):
        row = graph.vertices["first_link"][vertex]
        while row != NONE:
            listed[vertex, graph.links["to"][row]] = graph.links["cost"][row]
            row = graph.links["next"][row]
    edges = {vertex: [] for vertex in range(count)}
    for (a, b), cost in listed.items():
        if (b, a) in listed:
            edges[a].append((cost, b))
    costs, queue = {}, [(0.0, ROOT)]
    while queue:
        cost, vertex = heapq.heappop(queue)
        if vertex not in costs:
            costs[vertex] = cost
            for step, other in edges[vertex]:
                heapq.heappush(queue, (cost + step, other))
    return costs


def assert_consistent(search, robot, room, path):
    graph, count = search.graph, search.size().vertices
    lmc, way_up = graph.vertices["lmc"][:count], graph.vertices["way_up"][:count]
    assert (lmc[ROOT], way_up[ROOT]) == (0, NONE)
    for vertex in range(1, count):
        assert (way_up[vertex] == NONE) == (lmc[vertex] == math.inf)
        if way_up[vertex] != NONE:
            parent, cost = graph.links[["to", "cost"]][way_up[vertex]].tolist()
            assert cost == pytest.approx(path_cost(motion(graph, vertex, parent)))
            assert lmc[vertex] >= lmc[parent] + cost  # so no cycle, and no orphan for a parent
    poses = np.array(graph.vertices[:count][["x", "y", "heading"]].tolist())
    for vertex in np.flatnonzero(way_up != NONE)[::7]:
        edge = motion(graph, vertex, graph.links["to"][way_up[vertex]])
        assert stays_within(room, robot, edge, step=0.2)
    # Every vertex nearer to the goal than the robot is has the least cost that the graph allows.
    robots_cost = lmc[(poses == path[0]).all(axis=1)][-1]
    assert path_cost(unwrapped(path, math.tau)) <= robots_cost + 1e-9
    for vertex, least in least_costs(graph, count).items():
        assert lmc[vertex] <= least + 1e-9 or least > robots_cost


@settings(max_examples=4)
@given(rngs)
def test_the_tree_is_repaired_and_stays_consistent_as_obstacles_appear(rng):
    robot, rings = star_shaped_robot(rng), [box(-10, -10, 10, 10)]
    search = rrtx.Rrtx(robot, Settings(planner="rrtx", seed=int(rng.integers(99))))
    search.graph = search.graph._replace(epsilon=0.0)
    path = search.path(Query(walls_of(rings), START, GOAL))
    for _ in range(3):
        # On the route, so that the tree is cut.
        middle = min(path[:, :2], key=np.linalg.norm)
        rings.append(star(rng, 2) + middle.clip(-4.5, 4.5) * (1 if abs(middle.sum()) < 7 else 0))
        before = search.graph.vertices[: search.size().vertices][["x", "y"]].tolist()
        path = search.path(Query(walls_of(rings), START, GOAL))
        assert search.graph.vertices[: len(before)][["x", "y"]].tolist() == before
        walls = shapely.MultiLineString([shapely.LinearRing(ring) for ring in rings])
        room = shapely.box(-20, -20, 20, 20) - walls.buffer(2e-5, quad_segs=1)
        assert stays_within(room, robot, unwrapped(path, math.tau))
        assert_consistent(search, robot, room, path)
    assert np.isinf(search.graph.links["cost"]).any()


def test_more_samples_bring_the_route_near_to_the_shortest():
    search = rrtx.Rrtx(RECTANGLE, Settings(planner="rrtx"))
    query = Query(walls_of([box(-10, -10, 10, 10)]), START, GOAL)
    costs = [path_cost(unwrapped(search.path(query), math.tau)) for _ in range(20)]
    assert costs[-1] < min(costs[0], 1.15 * path_cost(np.array([START, GOAL])))


def test_a_seed_decides_the_route():
    scenario = make_scenario([box(-2, -2, 2, 2)], START, GOAL)
    first, again, other = (
        run_episode(scenario, Settings(planner="rrtx", seed=seed)).path.tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_search_for_a_sealed_goal_without_a_budget_ends(monkeypatch):
    monkeypatch.setattr(rrtx, "MOST_SAMPLES", 1000)
    scenario = make_scenario([box(-1, -10, 1, 10)], START, GOAL)
    result = run_episode(scenario, Settings(planner="rrtx", budget=math.inf))
    assert result.status == "no_path"
    assert "1,000 samples" in result.reason
