"""Draws what has been seen as a grid of cells, for display. No route is planned on it."""

import math

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Bools, Floats, Ints
from drvg.errors import BadInput
from drvg.sensing.scan import Scan

UNKNOWN, FREE, OCCUPIED = -1, 0, 100
MOST_CELLS = 4_000_000
"""Cells double in size for as long as there would be more."""


class Occupancy:
    """Grows to hold each scan. A cell is occupied if a wall crosses it, else free if its centre is.

    An occupied cell is freed by a later scan that sees all of it.

    Attributes:
        resolution: The side of a cell. Cell borders lie at its multiples.
        cells: Rows of rising y, each with columns of rising x.

    Raises:
        BadInput: The resolution is not a positive number.
    """

    def __init__(self, resolution: float) -> None:
        if not 0 < resolution < math.inf:
            raise BadInput(f"map_resolution must be finite and above 0, not {resolution}")
        self.resolution = resolution
        self.cells: NDArray[np.int8] = np.empty((0, 0), np.int8)
        self._first: Ints = np.zeros(2, np.int64)

    @property
    def origin(self) -> Floats:
        """The corner of the first cell that has the least x and y."""
        return np.asarray(self._first * self.resolution, np.float64)

    def add(self, scan: Scan) -> None:
        if not len(scan.points):
            return
        low, high = self._hold(scan.points)
        window = self._window(low, high)
        begin = scan.points / self.resolution - low
        following = np.arange(1, len(begin) + 1)
        following[scan.ring_ends - 1] = [0, *scan.ring_ends[:-1]]
        end = begin[following]
        inside = _inside(begin, end, window.shape)
        columns, rows = _crossed(begin, end).T
        inside[rows, columns] &= window[rows, columns] != OCCUPIED
        window[inside] = FREE
        columns, rows = _crossed(begin[scan.is_wall], end[scan.is_wall]).T
        window[rows, columns] = OCCUPIED

    def _window(self, low: Ints, high: Ints) -> NDArray[np.int8]:
        (left, bottom), (right, top) = low - self._first, high - self._first
        return self.cells[bottom:top, left:right]

    def _hold(self, points: Floats) -> tuple[Ints, Ints]:
        """Grow the grid to hold some points, and return the range of cells around them."""
        while True:
            low = np.floor(points.min(axis=0) / self.resolution).astype(np.int64) - 1
            high = np.floor(points.max(axis=0) / self.resolution).astype(np.int64) + 2
            old = self.cells
            old_low = self._first if old.size else low
            old_high = old_low + old.shape[::-1]
            first = np.minimum(low, old_low)
            columns, rows = (np.maximum(high, old_high) - first).tolist()
            if rows * columns <= MOST_CELLS:
                break
            self._coarsen()
        if (rows, columns) != old.shape:
            self._first, self.cells = first, np.full((rows, columns), UNKNOWN, np.int8)
            self._window(old_low, old_high)[:] = old
        return low, high

    def _coarsen(self) -> None:
        self.resolution *= 2
        if self.cells.size:
            (left, bottom), (rows, columns) = self._first % 2, self.cells.shape
            padding = ((bottom, (bottom + rows) % 2), (left, (left + columns) % 2))
            even = np.pad(self.cells, padding, constant_values=UNKNOWN)
            self.cells = even.reshape(len(even) // 2, 2, -1, 2).max(axis=(1, 3))
            self._first = self._first // 2


def _inside(begin: Floats, end: Floats, shape: tuple[int, ...]) -> Bools:
    """Return the cells whose centres have an odd number of edges to their left."""
    low, high = np.sort(np.ceil(np.stack([begin[:, 1], end[:, 1]]) - 0.5).astype(np.int64), axis=0)
    edge, step = _counted_out(high - low)
    rows, (x, y), (dx, dy) = low[edge] + step, begin[edge].T, (end - begin)[edge].T
    columns = np.ceil(x + (rows + 0.5 - y) / dy * dx - 0.5).astype(np.int64)
    crossings = np.zeros(shape, np.bool_)
    np.logical_xor.at(crossings, (rows, columns), True)
    return np.logical_xor.accumulate(crossings, axis=1)


def _crossed(begin: Floats, end: Floats) -> Ints:
    """Return the column and row of a point every quarter of a cell along some edges."""
    along = end - begin
    lengths = np.hypot(*along.T)
    counts = np.ceil(4 * lengths).astype(np.int64)
    edge, step = _counted_out(counts)
    points = begin[edge] + ((step + 0.5) / counts[edge])[:, None] * along[edge]
    # A wall on the border of two cells belongs to the one behind it, which is to its right.
    behind = along[edge, ::-1] * (1e-3, -1e-3) / lengths[edge, None]
    cells: Ints = np.floor(points + behind).astype(np.int64)
    return cells


def _counted_out(counts: Ints) -> tuple[Ints, Ints]:
    """Repeat each index as often as its count says, and number the repeats from 0."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (counts.cumsum() - counts)[index]
