"""Repeated A*: a fresh search from the robot after every scan.

Hart, Nilsson and Raphael, "A Formal Basis for the Heuristic Determination of Minimum Cost Paths".
It finds a cheapest route on the lattice if there is one.
"""

import numpy as np

from drvg.arrays import Ints, Records, grown
from drvg.deadline import checkpoint
from drvg.jit import kernel
from drvg.planners.baselines.lattice.costs import (
    SLICE,
    Costs,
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


class AStar:
    """This `StateSearch` starts afresh for every query."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice = lattice
        self._costs, self._heap = unknown_costs(lattice), np.zeros(1 << 16, HEAP_ROW)
        self.expansions = 0

    def states(self, start: int, goal: int) -> Ints | None:
        lattice, costs, estimate = self._lattice, self._costs, estimate_from(self._lattice, goal)
        cell, layer = cell_and_layer(start)
        if estimate.by_cell[cell] == FAR:
            return None
        costs.row_of_cell[:] = 0
        set_cost(costs, cell, layer, 0)
        self._heap[0], size = (priority(estimate, cell, layer, 0), start), 1
        while size:
            checkpoint()
            self._heap = grown(self._heap, 2 * size)
            size, expansions = _expand(lattice, costs, estimate, self._heap, size, goal)
            self.expansions += expansions
            if size and self._heap["item"][0] == goal:
                return way_down(lattice, costs, goal)[::-1]
        return None


@kernel
def _expand(
    lattice: Lattice, costs: Costs, estimate: Estimate, heap: Records, size: int, goal: int
) -> tuple[int, int]:
    """Search until the goal is next, or for one slice. Returns the heap's size, and the work."""
    expansions = 0
    while 0 < size < len(heap) - MOVES and heap[0].item != goal and expansions < SLICE:
        key = heap[0].key
        state, size = pop(heap, size)
        cell, layer = cell_and_layer(state)
        come = cost_of(costs, cell, layer)
        if key > priority(estimate, cell, layer, come):
            continue
        expansions += 1
        for move in range(MOVES):
            other, other_layer = after_move(lattice, cell, layer, move)
            cost = come + lattice.move_costs[move]
            if cost < cost_of(costs, other, other_layer) and is_free(lattice, other, other_layer):
                set_cost(costs, other, other_layer, cost)
                key = priority(estimate, other, other_layer, cost)
                size = push(heap, size, key, state_of(other, other_layer))
    return size, expansions
