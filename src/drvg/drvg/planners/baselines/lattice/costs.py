"""The costs that a lattice search has found, stored only for the cells that it has touched."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Ints, grown
from drvg.jit import FULL, inlined, kernel
from drvg.planners.baselines.lattice.states import (
    FAR,
    MOVES,
    Lattice,
    after_move,
    cell_and_layer,
    state_of,
)

SLICE = 200_000
"""A search expands this many states between checkpoints."""


class Costs(NamedTuple):
    """Cells take rows as they are touched, so the memory of the others is never used."""

    table: NDArray[np.int32]
    """It is indexed by row and layer. Row 0 serves all untouched cells, and stays `FAR`."""
    row_of_cell: Ints
    """Its last element counts the rows taken."""


def unknown_costs(lattice: Lattice) -> Costs:
    cells = len(lattice.blocked)
    table = np.empty((cells + 1, lattice.layers), np.int32)
    table[0] = FAR
    return Costs(table, np.zeros(cells + 1, np.int64))


@inlined
def cost_of(costs: Costs, cell: int, layer: int) -> int:
    return int(costs.table[costs.row_of_cell[cell], layer])


@inlined
def set_cost(costs: Costs, cell: int, layer: int, cost: int) -> None:
    if costs.row_of_cell[cell] == 0:
        row = costs.row_of_cell[cell] = costs.row_of_cell[-1] = costs.row_of_cell[-1] + 1
        for each in range(costs.table.shape[1]):
            costs.table[row, each] = FAR
    costs.table[costs.row_of_cell[cell], layer] = cost


@inlined
def best_move(lattice: Lattice, costs: Costs, cell: int, layer: int, first: int) -> tuple[int, int]:
    """Return the move that leads downhill, which is `first` in a tie, and the cost by way of it."""
    best, least = first, FAR
    for move in range(MOVES):
        other, other_layer = after_move(lattice, cell, layer, move)
        cost = cost_of(costs, other, other_layer) + lattice.move_costs[move]
        if cost < least or (cost == least and move == first):
            best, least = move, cost
    return best, least


def way_down(lattice: Lattice, costs: Costs, state: int) -> Ints:
    """Return the states from this one to the one of no cost."""
    states: Ints = np.empty(1024, np.int64)
    while (count := _descend(lattice, costs, state, states)) == FULL:
        states = grown(states, 2 * len(states))
    return states[:count]


@kernel
def _descend(lattice: Lattice, costs: Costs, state: int, states: Ints) -> int:
    cell, layer = cell_and_layer(state)
    move = 0
    for count in range(len(states)):
        states[count] = state_of(cell, layer)
        if cost_of(costs, cell, layer) == 0:
            return count + 1
        move = best_move(lattice, costs, cell, layer, move)[0]
        cell, layer = after_move(lattice, cell, layer, move)
    return FULL
