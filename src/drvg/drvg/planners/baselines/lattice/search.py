"""Keeps a lattice up to date with the walls, and joins exact poses to it."""

import math
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Protocol

import numpy as np

from drvg.arrays import Floats, Ints
from drvg.errors import NoPath
from drvg.geometry.footprint import Footprint
from drvg.jit import kernel
from drvg.planners.baselines.change_log import ObstacleChangeLog
from drvg.planners.baselines.clearance import is_clear
from drvg.planners.baselines.lattice.estimate import estimate_from
from drvg.planners.baselines.lattice.states import (
    FAR,
    LAYER_BITS,
    Lattice,
    all_free,
    centred_envelope,
    draw_walls,
    empty_lattice,
    is_free,
    poses_of,
    state_of,
)
from drvg.planners.baselines.search import BaselineSearch, Query, cell_size
from drvg.rvg.sizes import RoadmapSize
from drvg.settings import Settings

ROOM_TO_GROW = 0.1
"""A lattice has this fraction to spare on each side, because a new one starts afresh."""
CONNECTION_REACH = 2.0
"""A start or goal is joined to a state within this many robot radii."""


class StateSearch(Protocol):
    def states(self, start: int, goal: int) -> Ints | None:
        """Return a cheapest chain between two free states of the lattice, if there is one."""
        ...


class LatticeSearch(BaselineSearch):
    """This `Search` runs a `StateSearch` on a lattice that grows with the walls seen."""

    def __init__(
        self, robot: Footprint, settings: Settings, algorithm: Callable[[Lattice], StateSearch]
    ) -> None:
        super().__init__(robot, settings)
        self._algorithm = algorithm
        self._envelope = centred_envelope(robot, settings.layers, settings.margin)
        self._cell = cell_size(robot, settings)
        self._reach = math.ceil(CONNECTION_REACH * self._envelope.radius / self._cell)
        self._change_log = ObstacleChangeLog(robot.tolerance)
        self._bounds: Floats | None = None

    def path(self, query: Query) -> Floats:
        self._update(query)
        for start, goal in self._state_pairs(query):
            if (states := self._spared(start, goal)) is None:
                states = self._state_search.states(start, goal)
            if states is not None:
                self._chain = states
                return np.vstack([query.start, poses_of(self._lattice, states), query.goal])
        raise NoPath("the lattice has no route: try a smaller cell, more layers or less margin")

    def size(self) -> RoadmapSize:
        """Count every state, touched or not, as the paper does. Edges are not stored."""
        cells = 0 if self._bounds is None else len(self._lattice.blocked)
        return RoadmapSize(cells and cells * self._lattice.layers, 0)

    def _update(self, query: Query) -> None:
        low, high = needed = query.bounds(self._envelope.radius + 2 * self._cell)
        changes, old = self._change_log.changes(query.walls), self._bounds
        if old is None or changes.has_loss or (low < old[0]).any() or (high > old[1]).any():
            self._bounds = None  # so that a lattice that cannot be made leaves no stale one in use
            bounds = needed + ROOM_TO_GROW * (high - low).max() * np.array([[-1], [1]])
            self._lattice = empty_lattice(bounds, self._cell, self._envelope)
            self._state_search = self._algorithm(self._lattice)
            self._chain = np.empty(0, np.int64)
            self._bounds, changes = bounds, changes._replace(walls=query.walls)
        draw_walls(self._lattice, self._envelope, changes.walls)

    def _spared(self, start: int, goal: int) -> Ints | None:
        """Return the rest of the last chain if no new wall blocks it. It is still the cheapest."""
        if start not in self._chain or self._chain[-1] != goal:
            return None
        rest = self._chain[np.argmax(self._chain == start) :].copy()
        return rest if all_free(self._lattice, rest) else None

    def _state_pairs(self, query: Query) -> Iterator[tuple[int, int]]:
        """Yield states to search between: the nearest, then the nearest joined in the plane."""

        def connected(pose: Floats, states: Ints) -> Iterator[int]:
            for state, middle in zip(states.tolist(), poses_of(self._lattice, states), strict=True):
                if is_clear(query.walls, self._body, pose, middle, self._envelope.tolerance):
                    yield state

        def nearest(pose: Floats) -> int | None:
            found = (connected(pose, self._states_near(pose, reach)) for reach in (0, self._reach))
            return next(chain.from_iterable(found), None)

        first_start, first_goal = nearest(query.start), nearest(query.goal)
        if first_start is None or first_goal is None:
            return
        yield first_start, first_goal
        # The nearest may lie in a pocket, which the cells' coarseness has cut off from the rest.
        starts, goals = (self._states_near(pose, self._reach) for pose in (query.start, query.goal))
        is_tried = np.zeros(len(self._lattice.blocked), np.bool_)
        for goal in connected(query.goal, goals):
            if not is_tried[goal >> LAYER_BITS]:
                is_joined = estimate_from(self._lattice, goal).by_cell < FAR
                is_tried |= is_joined
                start = next(connected(query.start, starts[is_joined[starts >> LAYER_BITS]]), None)
                if start is not None and (start, goal) != (first_start, first_goal):
                    yield start, goal

    def _states_near(self, pose: Floats, reach: int) -> Ints:
        """Return the free state with the least turn in each cell near a pose, nearest first."""
        lattice, radius = self._lattice, self._envelope.radius
        states: Ints = np.empty((2 * reach + 1) ** 2, np.int64)
        states = states[: _least_turns(lattice, pose, reach, states)]
        dx, dy, turn = (poses_of(lattice, states) - pose).T
        turn = np.abs((turn + math.pi) % math.tau - math.pi)
        nearest_first: Ints = np.argsort(np.hypot(dx, dy) + radius * turn, kind="stable")
        return states[nearest_first]


@kernel
def _least_turns(lattice: Lattice, pose: Floats, reach: int, states: Ints) -> int:
    own_column = round((pose[0] - lattice.left) / lattice.cell)
    own_row = round((pose[1] - lattice.bottom) / lattice.cell)
    own_layer, count = round(pose[2] / math.tau * lattice.layers), 0
    for column in range(max(own_column - reach, 0), min(own_column + reach + 1, lattice.columns)):
        for row in range(max(own_row - reach, 0), min(own_row + reach + 1, lattice.rows)):
            for trial in range(1, lattice.layers + 1):
                layer = (own_layer + (trial // 2 if trial % 2 else -(trial // 2))) % lattice.layers
                if is_free(lattice, column * lattice.rows + row, layer):
                    states[count] = state_of(column * lattice.rows + row, layer)
                    count += 1
                    break
    return count
