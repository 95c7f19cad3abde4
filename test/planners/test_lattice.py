"""The lattice against shapely, A* against a plain Dijkstra, and D* Lite against A*."""

import heapq
import math
from itertools import pairwise, product

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from oracle import assert_valid, body_at, outline_shape
from shapely import affinity
from worlds import RECTANGLE, any_robot, box, make_scenario, rngs, star_shaped_robot

from drvg.deadline import watched_by
from drvg.errors import BadInput
from drvg.evaluation.episode import run_episode
from drvg.geometry.segments import ring_segments
from drvg.planners.baselines.lattice import astar, dstar_lite
from drvg.planners.baselines.lattice.states import (
    all_free,
    cell_and_layer,
    centred_envelope,
    draw_walls,
    empty_lattice,
    is_free,
    poses_of,
    state_of,
)
from drvg.settings import Settings

BOUNDS = np.array([[-5.0, -4], [5, 4]])


def wall(ends):
    return ring_segments(np.array(ends, float), np.array([2]), np.ones(2, bool))[:1]


def random_ends(rng):
    """Some lie along the cells' sides."""
    ends = rng.uniform(-5, 5, 2) + rng.uniform(-1.5, 1.5, (2, 2))
    return np.round(ends[0]) + np.outer([0, 2], rng.permutation(2)) if rng.random() < 0.3 else ends


def free_states(lattice):
    everything = product(range(len(lattice.blocked)), range(lattice.layers))
    return [state_of(*state) for state in everything if is_free(lattice, *state)]


def moves_from(lattice, state):
    """Each free neighbour, and what the move costs."""
    (cell, layer), (straight, diagonal, turn) = cell_and_layer(state), lattice.move_costs[[0, 4, 8]]
    moves = {(cell, (layer + way) % lattice.layers): turn for way in (1, -1)}
    for dx, dy in set(product((-1, 0, 1), repeat=2)) - {(0, 0)}:
        moves[cell + dx * lattice.rows + dy, layer] = diagonal if dx and dy else straight
    return {state_of(*to): cost for to, cost in moves.items() if is_free(lattice, *to)}


def cost_of_chain(lattice, states, start, goal):
    if states is None:
        return None
    assert (states[0], states[-1]) == (start, goal)
    return sum(moves_from(lattice, a)[b] for a, b in pairwise(states.tolist()))


def dijkstra(lattice, start, goal):
    queue, settled = [(0, start)], set()
    while queue:
        cost, state = heapq.heappop(queue)
        if state == goal:
            return cost
        if state not in settled:
            settled.add(state)
            for other, step in moves_from(lattice, state).items():
                heapq.heappush(queue, (cost + step, other))
    return None


@settings(max_examples=15)
@given(rngs)
def test_a_state_is_free_just_if_its_cell_and_its_layer_clear_the_wall(rng):
    robot = (any_robot if rng.random() < 0.5 else star_shaped_robot)(rng)
    envelope = centred_envelope(robot, int(rng.choice([5, 8, 150])), 0.0)
    lattice, ends = empty_lattice(2 * BOUNDS, 0.25, envelope), random_ends(rng)
    draw_walls(lattice, envelope, wall(ends))
    line = shapely.LineString(ends)
    # All that the wall covers, as seen from a robot that roams over one cell.
    smear = shapely.MultiPoint(np.vstack([end + box(-1, -1, 1, 1) / 8 for end in ends])).convex_hull
    for near in rng.normal(ends.mean(axis=0), robot.radius, (100, 2)).clip(-7, 7):
        column, row = np.rint((near - (lattice.left, lattice.bottom)) / 0.25).astype(int)
        cell, layer = column * lattice.rows + row, rng.integers(lattice.layers)
        [middle] = poses_of(lattice, np.array([state_of(cell, layer)]))
        assert all_free(lattice, np.array([state_of(cell, layer)])) == is_free(lattice, cell, layer)
        if is_free(lattice, cell, layer):
            pose = middle + rng.choice([-0.5, 0, 0.5], 3) * (0.25, 0.25, envelope.layer_angle)
            assert not body_at(robot, pose).buffer(-1e-5).intersects(line)
        else:
            shape = outline_shape(envelope.outlines[layer % len(envelope.outlines)])
            assert affinity.translate(shape, *middle[:2]).intersects(smear)


@settings(max_examples=10)
@given(rngs)
def test_astar_finds_a_cheapest_chain_or_none(rng):
    envelope = centred_envelope(star_shaped_robot(rng), 6, 0.0)
    lattice = empty_lattice(BOUNDS, 0.4, envelope)
    for _ in range(rng.integers(4, 14)):
        draw_walls(lattice, envelope, wall(random_ends(rng)))
    search = astar.AStar(lattice)
    for start, goal in rng.choice(free_states(lattice), (2, 2)).tolist():
        cost = cost_of_chain(lattice, search.states(start, goal), start, goal)
        assert cost == dijkstra(lattice, start, goal)


@settings(max_examples=40)
@given(rngs)
def test_dstar_lite_costs_what_a_fresh_astar_does_after_every_update(rng):
    envelope = centred_envelope(star_shaped_robot(rng), int(rng.choice([8, 36, 130])), 0.0)
    lattice = empty_lattice(BOUNDS, float(rng.choice([0.15, 0.3])), envelope)
    repaired = dstar_lite.DStarLite(lattice)

    def somewhere():
        while True:
            cell, layer = int(rng.integers(len(lattice.blocked))), int(rng.integers(lattice.layers))
            if is_free(lattice, cell, layer):
                return state_of(cell, layer)

    start, goal = somewhere(), somewhere()
    for _ in range(20):
        states = repaired.states(start, goal)
        fresh = astar.AStar(lattice).states(start, goal)
        assert cost_of_chain(lattice, states, start, goal) == cost_of_chain(
            lattice, fresh, start, goal
        )
        draw_walls(lattice, envelope, wall(random_ends(rng)))
        start = somewhere() if states is None or len(states) < 5 else int(rng.choice(states[:4]))
        start, goal = (
            state if is_free(lattice, *cell_and_layer(state)) else somewhere()
            for state in (start, goal)
        )


def corridor():
    """A lattice that takes much search to cross: the robot must turn for a door, and turn back."""
    envelope = centred_envelope(RECTANGLE, 100, 0.0)
    lattice = empty_lattice(4 * BOUNDS, 0.2, envelope)
    for ends in ([[12, -30], [12, 5]], [[12, 6.5], [12, 30]]):
        draw_walls(lattice, envelope, wall(ends))
    start, goal = (state_of(column * lattice.rows + 40, 0) for column in (10, 190))
    return envelope, lattice, start, goal


def test_dstar_lite_repairs_its_search_and_does_not_repeat_it():
    envelope, lattice, start, goal = corridor()
    search = dstar_lite.DStarLite(lattice)
    states = search.states(start, goal)
    first = search.expansions
    search.states(int(states[3]), goal)
    assert search.expansions == first

    x, y, _ = next(pose for pose in poses_of(lattice, states) if pose[0] > -15)
    draw_walls(lattice, envelope, wall([[x, y - 0.2], [x, y + 0.2]]))
    assert list(search.states(start, goal)) != list(states)
    afresh = dstar_lite.DStarLite(lattice)
    afresh.states(start, goal)
    assert 0 < search.expansions - first < afresh.expansions / 5


@pytest.mark.parametrize("algorithm", [astar.AStar, dstar_lite.DStarLite])
def test_a_search_that_was_abandoned_leaves_the_next_one_right(algorithm):
    _, lattice, start, goal = corridor()
    calls = []

    def checkpoint():
        calls.append(None)
        if len(calls) == 2:
            raise TimeoutError

    search = algorithm(lattice)
    search._heap = search._heap[:64]  # a heap that must grow ends a slice early
    with pytest.raises(TimeoutError), watched_by(checkpoint):
        search.states(start, goal)
    chains = [each.states(start, goal) for each in (search, astar.AStar(lattice))]
    assert len({cost_of_chain(lattice, chain, start, goal) for chain in chains} - {None}) == 1
    assert chains[0] is not None


@pytest.mark.parametrize("planner", ["astar", "dstar-lite"])
def test_a_door_needs_cells_small_enough(planner):
    walls = [box(-0.2, -6, 0.2, -0.7), box(-0.2, 0.7, 0.2, 6)]
    scenario = make_scenario(walls, (-4, 3, 0), (4, -3, 0), workspace=box(-6, -6, 6, 6))
    fine, coarse = (run_episode(scenario, Settings(planner=planner, cell=c)) for c in (0.1, 0.5))
    assert (fine.status, coarse.status) == ("reached", "no_path")
    assert "smaller cell" in coarse.reason
    assert_valid(scenario, fine)


@pytest.mark.parametrize("planner", ["astar", "dstar-lite"])
def test_the_lattice_grows_with_what_is_seen(planner):
    scenario = make_scenario([box(-0.5, -10, 0.5, 7)], (-2, -8, 0), (2, -8, math.pi))
    result = run_episode(scenario, Settings(planner=planner, layers=8, range=3, cell=0.2))
    assert result.status == "reached"
    assert_valid(scenario, result)


def test_an_absurd_cell_is_named():
    scenario = make_scenario([box(-1, -1, 1, 1)], (-5, 0, 0), (5, 0, 0))
    for cell in (1e-4, 1e-300):
        assert "larger cell" in run_episode(scenario, Settings(planner="astar", cell=cell)).reason
    with pytest.raises(BadInput, match="smaller cell"):
        run_episode(scenario, Settings(planner="astar", cell=1e300))
