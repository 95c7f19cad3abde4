"""A spatial index over segments.

Each cell lists every segment within a fixed reach of it. So whatever stays within that reach of a
point, or of a line, need only look at the cells under the point or the line.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Records
from drvg.geometry.segments import bounds, is_within
from drvg.jit import allocating_kernel, inlined

Indices = NDArray[np.int32]

CELLS_PER_SEGMENT = 2
"""Bounds the grid's memory when the robot is small beside the map."""


class Grid(NamedTuple):
    segments: Records
    members: Indices
    """Rows of `segments`, one cell after another."""
    cell_starts: Indices
    left: float
    bottom: float
    cell_size: float
    columns: int
    rows: int


def index_segments(segments: Records, reach: float) -> Grid:
    return Grid(segments, *_build(segments, reach))


@allocating_kernel
def _build(
    segments: Records, reach: float
) -> tuple[Indices, Indices, float, float, float, int, int]:
    left, bottom, right, top = bounds(segments)
    left, bottom = left - reach, bottom - reach
    width, height = right + reach - left, top + reach - bottom
    cells = CELLS_PER_SEGMENT * len(segments) + 1
    size = max(2 * reach, math.sqrt(width * height / cells), max(width, height) / cells)
    columns, rows = int(width / size) + 1, int(height / size) + 1
    near = reach + size * 0.7072  # from a cell's middle, past its corner

    # Count each cell's members, then fill each cell from its end, which leaves its start behind.
    cursors = np.empty(columns * rows + 1, np.int32)
    cursors[:] = 0
    members = np.empty(0, np.int32)
    for filling in (False, True):
        for index in range(len(segments)):
            s = segments[index]
            x_from = clamped_cell(min(s.ax, s.bx) - reach - left, size, columns)
            x_to = clamped_cell(max(s.ax, s.bx) + reach - left, size, columns)
            y_from = clamped_cell(min(s.ay, s.by) - reach - bottom, size, rows)
            y_to = clamped_cell(max(s.ay, s.by) + reach - bottom, size, rows)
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
    return members, cursors, left, bottom, size, columns, rows


@inlined
def clamped_cell(offset: float, size: float, count: int) -> int:
    return int(min(max(offset / size, 0.0), count - 1.0))


@inlined
def members_near(grid: Grid, x: float, y: float) -> range:
    """Where `members` lists all segments within reach of a point, and some more."""
    column = clamped_cell(x - grid.left, grid.cell_size, grid.columns)
    cell = column * grid.rows + clamped_cell(y - grid.bottom, grid.cell_size, grid.rows)
    return range(grid.cell_starts[cell], grid.cell_starts[cell + 1])


@inlined
def columns_under(grid: Grid, ax: float, bx: float) -> range:
    """The columns that a line crosses, from a to b."""
    first = clamped_cell(ax - grid.left, grid.cell_size, grid.columns)
    last = clamped_cell(bx - grid.left, grid.cell_size, grid.columns)
    step = 1 if last >= first else -1
    return range(first, last + step, step)


@inlined
def members_in_column(grid: Grid, column: int, ax: float, ay: float, bx: float, by: float) -> range:
    """Where `members` lists all segments within reach of a line's part in one column."""
    enter, leave = ay, by
    if ax != bx:
        side = grid.left + column * grid.cell_size - ax
        enter = ay + (by - ay) * min(max(side / (bx - ax), 0.0), 1.0)
        leave = ay + (by - ay) * min(max((side + grid.cell_size) / (bx - ax), 0.0), 1.0)
    low = clamped_cell(min(enter, leave) - grid.bottom, grid.cell_size, grid.rows)
    high = clamped_cell(max(enter, leave) - grid.bottom, grid.cell_size, grid.rows)
    base = column * grid.rows
    return range(grid.cell_starts[base + low], grid.cell_starts[base + high + 1])
