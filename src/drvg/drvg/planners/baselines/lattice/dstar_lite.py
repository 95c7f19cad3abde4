"""D* Lite: one search from the goal, repaired after every scan.

Koenig and Likhachev, "D* Lite". It finds a route as cheap as A*'s. The estimate is worked out
anew around the walls at each step, so the queue is reordered, where a fixed estimate would allow
their key modifier. Among equal keys, states whose cost has risen come first, and then those nearest
to the robot.
"""

from typing import NamedTuple

import numpy as np

from drvg.arrays import Ints, Records, grown
from drvg.deadline import checkpoint
from drvg.jit import helper, inlined, kernel
from drvg.planners.baselines.lattice.costs import (
    SLICE,
    Costs,
    best_move,
    cost_of,
    set_cost,
    unknown_costs,
    way_down,
)
from drvg.planners.baselines.lattice.estimate import Estimate, estimate_from, priority
from drvg.planners.baselines.lattice.states import (
    FAR,
    MOVES,
    Lattice,
    after_move,
    cell_and_layer,
    is_free,
    state_of,
)
from drvg.rvg.heap import HEAP_ROW, pop, push


class Tables(NamedTuple):
    lattice: Lattice
    g: Costs
    """This is the cost to the goal as last settled."""
    rhs: Costs
    """This is the cost by way of the best neighbour. A state is queued while the two differ."""
    estimate: Estimate
    heap: Records
    """Entries are left in when they go out of date."""


class DStarLite:
    """This `StateSearch` starts afresh only for a new goal."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice = lattice
        self._g, self._rhs = unknown_costs(lattice), unknown_costs(lattice)
        self._heap, self._size = np.zeros(1 << 16, HEAP_ROW), 0
        self._goal: int | None = None
        self._known_blocked = lattice.blocked.copy()
        self.expansions = 0

    def states(self, start: int, goal: int) -> Ints | None:
        estimate = estimate_from(self._lattice, start)
        if estimate.by_cell[cell_and_layer(goal)[0]] == FAR:
            return None
        if goal != self._goal:
            self._g.row_of_cell[:] = self._rhs.row_of_cell[:] = 0
            set_cost(self._rhs, *cell_and_layer(goal), 0)
            self._heap[0], self._size, self._goal = (0, goal), 1, goal
        self._size = _reorder(self._tables(estimate), self._size)
        is_done = False
        while not is_done:
            self._size, is_done = _block(self._tables(estimate), self._size, self._known_blocked)
        is_done = False
        while not is_done:
            checkpoint()
            self._size, expansions, is_done = _repair(self._tables(estimate), self._size, start)
            self.expansions += expansions
        if cost_of(self._g, *cell_and_layer(start)) == FAR:
            return None
        return way_down(self._lattice, self._g, start)

    def _tables(self, estimate: Estimate) -> Tables:
        self._heap = grown(self._heap, 2 * self._size + 4 * MOVES * self._lattice.layers)
        return Tables(self._lattice, self._g, self._rhs, estimate, self._heap)


@inlined
def _key(t: Tables, cell: int, layer: int) -> float:
    g, rhs = cost_of(t.g, cell, layer), cost_of(t.rhs, cell, layer)
    if g < rhs:
        return float(g + t.estimate.by_cell[cell] + t.estimate.by_layer[layer])
    return priority(t.estimate, cell, layer, rhs)


@inlined
def _queue(t: Tables, size: int, cell: int, layer: int) -> int:
    if cost_of(t.g, cell, layer) == cost_of(t.rhs, cell, layer):
        return size
    return push(t.heap, size, _key(t, cell, layer), state_of(cell, layer))


@kernel
def _reorder(t: Tables, old_size: int) -> int:
    size = 0
    for queued in range(old_size):
        cell, layer = cell_and_layer(t.heap[queued].item)
        size = _queue(t, size, cell, layer)
    return size


@kernel
def _block(t: Tables, size: int, known_blocked: Ints) -> tuple[int, bool]:
    """Take out the states that have been blocked since, until done or the heap may overflow."""
    for cell in range(len(known_blocked)):
        has_changed = False
        for word in range(known_blocked.shape[1]):
            has_changed |= known_blocked[cell, word] != t.lattice.blocked[cell, word]
        if not has_changed:
            continue
        if size + (MOVES + 1) * t.lattice.layers > len(t.heap):
            return size, False
        for layer in range(t.lattice.layers if t.rhs.row_of_cell[cell] else 0):
            if not is_free(t.lattice, cell, layer):
                set_cost(t.rhs, cell, layer, FAR)
                if cost_of(t.g, cell, layer) < FAR:
                    size = _withdraw(t, size, cell, layer)
        for word in range(known_blocked.shape[1]):
            known_blocked[cell, word] = t.lattice.blocked[cell, word]
    return size, True


@helper
def _withdraw(t: Tables, size: int, cell: int, layer: int) -> int:
    """Forget a state's cost, and let the neighbours that relied on it look for another way."""
    old = cost_of(t.g, cell, layer)
    set_cost(t.g, cell, layer, FAR)
    for move in range(MOVES):
        other, other_layer = after_move(t.lattice, cell, layer, move)
        rhs = cost_of(t.rhs, other, other_layer)
        if rhs == old + t.lattice.move_costs[move] and is_free(t.lattice, other, other_layer):
            cost = best_move(t.lattice, t.g, other, other_layer, 0)[1]
            if cost != rhs:
                set_cost(t.rhs, other, other_layer, cost)
                size = _queue(t, size, other, other_layer)
    return _queue(t, size, cell, layer)


@kernel
def _repair(t: Tables, size: int, start: int) -> tuple[int, int, bool]:
    """Run one slice of ComputeShortestPath. Return the heap's size, the work, and whether done."""
    start_cell, start_layer = cell_and_layer(start)
    expansions = 0
    while size and t.heap[0].key <= min(_key(t, start_cell, start_layer), float(FAR)):
        if expansions == SLICE or size + MOVES >= len(t.heap):
            return size, expansions, False
        key = t.heap[0].key
        state, size = pop(t.heap, size)
        cell, layer = cell_and_layer(state)
        g, rhs = cost_of(t.g, cell, layer), cost_of(t.rhs, cell, layer)
        if g == rhs or key != _key(t, cell, layer):
            continue
        expansions += 1
        if g < rhs:
            size = _withdraw(t, size, cell, layer)
            continue
        set_cost(t.g, cell, layer, rhs)
        for move in range(MOVES):
            other, other_layer = after_move(t.lattice, cell, layer, move)
            cost = rhs + t.lattice.move_costs[move]
            if cost < cost_of(t.rhs, other, other_layer) and is_free(t.lattice, other, other_layer):
                set_cost(t.rhs, other, other_layer, cost)
                size = _queue(t, size, other, other_layer)
    return size, expansions, True
