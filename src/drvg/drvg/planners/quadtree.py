"""The paper's quadtree, which spreads sensing goals over regions (its Algorithm 2).

The planner is never told the workspace, so the root is simply vast.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Bools, Floats, Ints, Records, for_kernel, grown, record
from drvg.jit import helper, kernel
from drvg.rvg.sites import Sites

LEAF_CAPACITY = 32
"""A leaf with more unscanned sites splits, if its children would be a robot diameter wide."""
DEPTH = 24
NONE = -1

CELL = record(
    x=np.float64,  # of its middle
    y=np.float64,
    width=np.float64,
    children=np.int64,  # the first of four; 0 in a leaf
    is_served=np.bool_,  # it has supplied a site in this epoch
    served_x=np.float64,  # of that site
    served_y=np.float64,
    load=np.int64,
)


class Leaves(NamedTuple):
    boxes: Floats
    """Each of the n rows holds a leaf's least x and y, and then its greatest."""
    is_served: Bools


NO_LEAVES = Leaves(np.empty((0, 4)), np.empty(0, np.bool_))


class Quadtree:
    def __init__(self, robot_diameter: float, sensor_range: float = math.inf) -> None:
        # One scan cannot serve a leaf that is wider than it sees, however few its sites.
        self._diameter, self._widest = robot_diameter, sensor_range / 2
        self._cells, self._count = np.zeros(64, CELL), 0
        self._cell_of: Ints = np.zeros(0, np.int64)
        self._positions: Floats = np.empty((0, 2))

    def choose(self, sites: Sites) -> int | None:
        """Return the best candidate in an unserved leaf, if there is one, and mark that leaf."""
        if not len(sites.scores):
            return None
        self._update(sites)
        site = _best_unserved(self._cells, self._cell_of, sites.scores)
        if site == NONE:
            if not np.isfinite(sites.scores).any():
                return None
            self.new_epoch()
            site = _best_unserved(self._cells, self._cell_of, sites.scores)
        leaf = self._cells[self._cell_of[site]]
        leaf.is_served, (leaf.served_x, leaf.served_y) = True, sites.positions[site]
        return site

    def new_epoch(self) -> None:
        """Make every leaf available again."""
        self._cells["is_served"] = False

    def leaves(self) -> Leaves:
        """Return the leaves, clipped to the box around the sites of the last choice."""
        if not self._count:
            return NO_LEAVES
        cells = self._cells[: self._count]
        cells = cells[cells["children"] == 0]
        middles, half = np.column_stack([cells["x"], cells["y"]]), cells["width"][:, None] / 2
        low = np.maximum(middles - half, self._positions.min(axis=0) - self._diameter / 2)
        high = np.minimum(middles + half, self._positions.max(axis=0) + self._diameter / 2)
        is_left = (low < high).all(axis=1)
        return Leaves(np.hstack([low, high])[is_left], cells["is_served"][is_left])

    def _update(self, sites: Sites) -> None:
        if self._count == 0:
            # A third of the way in keeps the first site off the borders at every depth.
            width = self._diameter * 2.0**DEPTH
            x, y = sites.positions[0] + width / 6
            self._cells[0], self._count = (x, y, width, 0, False, 0, 0, 0), 1
        self._cell_of = grown(self._cell_of, len(sites.scores))
        positions = self._positions = for_kernel(sites.positions, np.float64)
        unscanned = for_kernel(sites.unscanned, np.bool_)
        while True:
            self._cells = grown(self._cells, 2 * self._count + 4 * DEPTH)
            self._count, is_done = _sort_sites(
                self._cells,
                self._count,
                self._cell_of,
                positions,
                unscanned,
                (self._diameter, self._widest),
            )
            if is_done:
                return


@kernel
def _sort_sites(
    cells: Records,
    count: int,
    cell_of: Ints,
    positions: Floats,
    unscanned: Bools,
    widths: tuple[float, float],
) -> tuple[int, bool]:
    """Sink sites to their leaves and split crowded leaves, until done or out of cells."""
    narrowest, widest = widths
    for site in range(len(positions)):  # a roadmap that is built anew numbers its sites anew
        cell = cells[cell_of[site]]
        if max(abs(positions[site, 0] - cell.x), abs(positions[site, 1] - cell.y)) > cell.width / 2:
            cell_of[site] = 0
    settled = 0
    while settled < count:
        settled = count
        for row in range(count):
            cells[row].load = 0
        for site in range(len(positions)):
            while cells[cell_of[site]].children:
                cell_of[site] = _child(cells, cell_of[site], positions[site, 0], positions[site, 1])
            cells[cell_of[site]].load += unscanned[site]
        for row in range(settled):
            capacity = LEAF_CAPACITY if cells[row].width <= widest else 0
            if cells[row].load > capacity and cells[row].width >= 2 * narrowest:
                if count + 4 > len(cells):
                    return count, False
                _split(cells, row, count)
                count += 4
    return count, True


@helper
def _split(cells: Records, row: int, first: int) -> None:
    parent = cells[row]
    parent.children = first
    for quadrant in range(4):
        child = cells[first + quadrant]
        child.x = parent.x + (quadrant % 2 - 0.5) * parent.width / 2
        child.y = parent.y + (quadrant // 2 - 0.5) * parent.width / 2
        child.width, child.children, child.is_served = parent.width / 2, 0, False
    heir = cells[_child(cells, row, parent.served_x, parent.served_y)]
    heir.is_served, heir.served_x, heir.served_y = (
        parent.is_served,
        parent.served_x,
        parent.served_y,
    )


@helper
def _child(cells: Records, row: int, x: float, y: float) -> int:
    cell = cells[row]
    return int(cell.children + (x >= cell.x) + 2 * (y >= cell.y))


@kernel
def _best_unserved(cells: Records, cell_of: Ints, scores: Floats) -> int:
    best, least = NONE, math.inf
    for site in range(len(scores)):
        if scores[site] < least and not cells[cell_of[site]].is_served:
            best, least = site, scores[site]
    return best
