"""A spatial index over segments: a uniform grid, each cell of which lists those that cross it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Records
from drvg.geometry.segments import SEGMENT, bounds, is_within
from drvg.jit import allocating_kernel, inlined

Indices = NDArray[np.int32]


class Grid(NamedTuple):
    segments: Records
    members: Indices
    """These are rows of `segments`, listed cell after cell and column after column."""
    cell_starts: Indices
    left: float
    bottom: float
    cells_per_unit: float
    columns: int
    rows: int


EMPTY_GRID = Grid(
    np.empty(0, SEGMENT), np.empty(0, np.int32), np.zeros(2, np.int32), 0.0, 0.0, 1.0, 1, 1
)


def index_segments(segments: Records, tolerance: float) -> Grid:
    """Return a grid of about one cell to a segment. A near miss counts as crossing a cell."""
    return Grid(segments, *_build(segments, tolerance))


@allocating_kernel
def _build(segments: Records, pad: float) -> tuple[Indices, Indices, float, float, float, int, int]:
    left, bottom, right, top = bounds(segments)
    width, height, cells = right - left, top - bottom, len(segments) + 1
    size = max(math.sqrt(width * height / cells), max(max(width, height) / cells, pad))
    scale, columns, rows = 1 / size, int(width / size) + 1, int(height / size) + 1
    near = pad + size * 0.7072  # from a cell's middle, past its corner

    # Count each cell's members, then fill each cell from its end, which leaves its start behind.
    cursors = np.empty(columns * rows + 1, np.int32)
    for cell in range(len(cursors)):
        cursors[cell] = 0
    members = cursors
    for filling in (False, True):
        for index in range(len(segments)):
            s = segments[index]
            x_from = _cell(min(s.ax, s.bx) - pad - left, scale, columns)
            x_to = _cell(max(s.ax, s.bx) + pad - left, scale, columns)
            y_from = _cell(min(s.ay, s.by) - pad - bottom, scale, rows)
            y_to = _cell(max(s.ay, s.by) + pad - bottom, scale, rows)
            for column in range(x_from, x_to + 1):
                for row in range(y_from, y_to + 1):
                    x, y = left + (column + 0.5) * size, bottom + (row + 0.5) * size
                    if is_within(segments, index, x, y, near):
                        cell = column * rows + row
                        cursors[cell] += -1 if filling else 1
                        if filling:
                            members[cursors[cell]] = index
        if not filling:
            for cell in range(columns * rows):
                cursors[cell + 1] += cursors[cell]
            members = np.empty(cursors[-1], np.int32)
    return members, cursors, left, bottom, scale, columns, rows


@inlined
def cell_at(grid: Grid, x: float, y: float) -> int:
    """Return the cell that holds a point, or the nearest."""
    column = _cell(x - grid.left, grid.cells_per_unit, grid.columns)
    return column * grid.rows + _cell(y - grid.bottom, grid.cells_per_unit, grid.rows)


@inlined
def members_at(grid: Grid, x: float, y: float) -> range:
    """Return where `members` lists the segments in the cell of a point."""
    cell = cell_at(grid, x, y)
    return range(grid.cell_starts[cell], grid.cell_starts[cell + 1])


Line = tuple[float, float, float, float]
"""A line is the x and y of one end, and then of the other."""


@inlined
def columns_near(grid: Grid, line: Line, reach: float) -> range:
    """Return the columns within reach of a line, from its first end to its second."""
    step = 1 if line[2] >= line[0] else -1
    first = _cell(line[0] - step * reach - grid.left, grid.cells_per_unit, grid.columns)
    last = _cell(line[2] + step * reach - grid.left, grid.cells_per_unit, grid.columns)
    return range(first, last + step, step)


@inlined
def members_near(grid: Grid, column: int, line: Line, reach: float) -> range:
    """Return where `members` lists the segments in a column's cells within reach of a line."""
    ax, ay, bx, by = line
    # Only `side` changes from column to column, so the compiler divides once for the whole line.
    size, run = 1 / grid.cells_per_unit, bx - ax
    per_run, side = 1 / run if run else 0.0, grid.left + column * size - ax
    enter = ay + (by - ay) * min(max((side - reach) * per_run, 0.0), 1.0)
    leave = ay + (by - ay) * min(max((side + size + reach) * per_run, 0.0), 1.0) if run else by
    low = _cell(min(enter, leave) - reach - grid.bottom, grid.cells_per_unit, grid.rows)
    high = _cell(max(enter, leave) + reach - grid.bottom, grid.cells_per_unit, grid.rows)
    base = column * grid.rows
    return range(grid.cell_starts[base + low], grid.cell_starts[base + high + 1])


@inlined
def _cell(offset: float, cells_per_unit: float, count: int) -> int:
    return int(min(max(offset * cells_per_unit, 0.0), count - 1.0))
