"""The lattice searches' heuristic, which is the way round the walls plus the least turn.

In the plane a translation is allowed wherever some layer allows it, so the estimate is consistent.
"""

from typing import NamedTuple

import numpy as np

from drvg.arrays import Ints, Records
from drvg.jit import inlined, kernel
from drvg.planners.baselines.lattice.states import (
    ALL_BLOCKED,
    FAR,
    TRANSLATIONS,
    Lattice,
    cell_and_layer,
)
from drvg.rvg.heap import HEAP_ROW


class Estimate(NamedTuple):
    """An estimate holds lower bounds on the cost between one state and any other."""

    by_cell: Ints
    by_layer: Ints


def estimate_from(lattice: Lattice, state: int) -> Estimate:
    cell, layer = cell_and_layer(state)
    by_cell = np.full(len(lattice.blocked), FAR)
    _spread(lattice, cell, by_cell, np.empty((2, 4 * len(by_cell)), HEAP_ROW))
    turns = (np.arange(lattice.layers) - layer) % lattice.layers
    return Estimate(by_cell, lattice.move_costs[-1] * np.minimum(turns, lattice.layers - turns))


@kernel
def _spread(lattice: Lattice, source: int, costs: Ints, queues: Records) -> None:
    """Run Dijkstra's algorithm. With a queue for each length of move, both stay sorted unaided."""
    costs[source] = 0
    queues[0, 0].key, queues[0, 0].item = 0, source
    straight, straight_end, diagonal, diagonal_end = 0, 1, 0, 0
    while straight < straight_end or diagonal < diagonal_end:
        if diagonal == diagonal_end or (
            straight < straight_end and queues[0, straight].key <= queues[1, diagonal].key
        ):
            queued, straight = queues[0, straight], straight + 1
        else:
            queued, diagonal = queues[1, diagonal], diagonal + 1
        cell = queued.item
        if queued.key > costs[cell]:
            continue
        for move in range(TRANSLATIONS):
            other, cost = cell + lattice.cell_steps[move], costs[cell] + lattice.move_costs[move]
            if cost < costs[other] and _share_a_layer(lattice, cell, other):
                if move < TRANSLATIONS // 2:
                    queued, straight_end = queues[0, straight_end], straight_end + 1
                else:
                    queued, diagonal_end = queues[1, diagonal_end], diagonal_end + 1
                costs[other], queued.key, queued.item = cost, cost, other


@inlined
def _share_a_layer(lattice: Lattice, cell: int, other: int) -> bool:
    for word in range(lattice.blocked.shape[1]):
        if lattice.blocked[cell, word] | lattice.blocked[other, word] != ALL_BLOCKED:
            return True
    return False


@inlined
def priority(estimate: Estimate, cell: int, layer: int, cost: int) -> float:
    """Return the least cost of a route through a state. A fraction favours the longer way come."""
    rest = estimate.by_cell[cell] + estimate.by_layer[layer]
    return float(cost + rest + 0.25 + rest / (2 * (cost + rest) + 1))
