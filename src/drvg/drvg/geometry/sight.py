"""Finds which of many points may be in sight of a viewer, at a cost that goes with the view.

The cells of the walls' grid are flooded from the viewer's. Their walls are drawn into a depth
buffer of bearings, and the flood stops at each cell that the buffer hides. Depths are Chebyshev
distances and bearings run round a square, so that no step needs a root or an arctangent.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Ints, Records, record
from drvg.geometry.grid import Grid, cell_at
from drvg.geometry.segments import along_and_left
from drvg.jit import helper, inlined

BINS = 256
FEW_POINTS = 200
"""Up to this many lines of sight are quicker to test one by one."""
_END = -1

CELL = record(
    first_point=np.int32,
    stamp=np.int32,  # the last view that reached it
    queue=np.int32,  # not of this cell: the column lists the cells of a flood in order
)
POINT = record(
    next=np.int32,  # in the same cell
    found=np.int32,  # not of this point: the column lists the points of a view
)

TOTALS = record(
    views=np.int64,
    overhang=np.float64,  # how far the points and viewers lie outside the grid
)

_AROUND = np.linspace(0, 8, BINS + 1)
_EDGE_X = np.interp(_AROUND, [0, 2, 4, 6, 8], [1, 1, -1, -1, 1])
_EDGE_Y = np.interp(_AROUND, [0, 2, 4, 6, 8], [-1, 1, 1, -1, -1])


class Sight(NamedTuple):
    """These tables file points under the cells of a grid, and hold the last view of them."""

    cells: Records
    points: Records
    wall_stamps: Ints
    """For each wall, this numbers the last view that drew it."""
    totals: Records
    nearness: Floats
    """For each bin of bearings, this is one over the depth beyond which all is hidden."""
    is_used: bool
    """If not, each view simply lists all the points."""


def make_sight(grid: Grid, points: int, *, is_used: bool) -> Sight:
    """Return tables for up to that many points."""
    cells = np.empty(grid.columns * grid.rows, CELL)
    wall_stamps = np.empty(len(grid.segments), np.int64)
    totals = np.empty(1, TOTALS)
    return Sight(cells, np.empty(points, POINT), wall_stamps, totals, np.empty(BINS), is_used)


@helper
def file_points(grid: Grid, sight: Sight, points: Records) -> None:
    """File each of some points, which have an x and a y, under its cell."""
    sight.totals[0].views, sight.totals[0].overhang = 0, 0.0
    for row in range(len(sight.wall_stamps)):
        sight.wall_stamps[row] = 0
    for row in range(len(sight.cells)):
        sight.cells[row].first_point, sight.cells[row].stamp = _END, 0
    for row in range(len(points)):
        cell = sight.cells[cell_at(grid, points[row].x, points[row].y)]
        sight.points[row].next, cell.first_point = cell.first_point, row
        sight.points[row].found = row
        _take_in(grid, sight, points[row].x, points[row].y)


@helper
def look_around(
    grid: Grid, sight: Sight, points: Records, x: float, y: float, tolerance: float
) -> int:
    """List the filed points that may be in sight of (x, y) as `found`, and count them.

    Any that is left out lies behind a wall, as `crosses_wall` judges with the same tolerance.
    """
    if not sight.is_used:
        return len(points)
    count = 0
    for index in range(_flood(grid, sight, x, y, tolerance)):
        row = sight.cells[sight.cells[index].queue].first_point
        while row != _END:
            dx, dy = points[row].x - x, points[row].y - y
            depth = max(abs(dx), abs(dy))
            if depth == 0 or depth * sight.nearness[int(_bearing(dx, dy)) % BINS] <= 1:
                sight.points[count].found, count = row, count + 1
            row = sight.points[row].next
    return count


@inlined
def _take_in(grid: Grid, sight: Sight, x: float, y: float) -> None:
    """Note how far the outer cells must reach to hold a point."""
    size = 1 / grid.cells_per_unit
    beside = max(grid.left - x, x - grid.left - grid.columns * size)
    above = max(grid.bottom - y, y - grid.bottom - grid.rows * size)
    sight.totals[0].overhang = max(sight.totals[0].overhang, max(beside, above))


@inlined
def _flood(grid: Grid, sight: Sight, x: float, y: float, tolerance: float) -> int:
    """Queue the cells that may be in view, draw their walls, and count them."""
    stamp = sight.totals[0].views = sight.totals[0].views + 1
    _take_in(grid, sight, x, y)
    for bin_ in range(BINS):
        sight.nearness[bin_] = 0.0
    cells, first = sight.cells, cell_at(grid, x, y)
    cells[0].queue, cells[first].stamp = first, stamp
    done, count = 0, 1
    while done < count:
        cell, done = cells[done].queue, done + 1
        for member in range(grid.cell_starts[cell], grid.cell_starts[cell + 1]):
            wall = grid.members[member]
            if sight.wall_stamps[wall] != stamp and grid.segments[wall].is_wall:
                sight.wall_stamps[wall] = stamp
                _draw(sight.nearness, grid.segments, wall, x, y, tolerance)
        for across, up in ((-1, 0), (1, 0), (0, -1), (0, 1)):
            column, row = cell // grid.rows + across, cell % grid.rows + up
            beside = column * grid.rows + row
            if 0 <= column < grid.columns and 0 <= row < grid.rows and cells[beside].stamp != stamp:
                cells[beside].stamp = stamp
                if not _hides_cell(sight, grid, column, row, x, y):
                    cells[count].queue, count = beside, count + 1
    return count


@inlined
def _draw(nearness: Floats, walls: Records, row: int, x: float, y: float, tolerance: float) -> None:
    """Draw a wall into the bins that it fills from side to side."""
    wall, offset = walls[row], along_and_left(walls, row, x, y)[1]
    if abs(offset) <= 2 * tolerance:
        return
    a, b = _bearing(wall.ax - x, wall.ay - y), _bearing(wall.bx - x, wall.by - y)
    first, last = (a, b) if offset > 0 else (b, a)
    if last < first - BINS / 4:  # it spans under half a turn, so this is no rounding
        last += BINS
    grazing = BINS * tolerance / abs(offset)
    scale = 1 / (offset + math.copysign(2 * tolerance, offset))
    nx, ny = scale * wall.along_y, -scale * wall.along_x
    for index in range(math.ceil(first + grazing), math.floor(last - grazing)):
        k = index % BINS
        least = min(nx * _EDGE_X[k] + ny * _EDGE_Y[k], nx * _EDGE_X[k + 1] + ny * _EDGE_Y[k + 1])
        nearness[k] = max(nearness[k], least)


@inlined
def _hides_cell(sight: Sight, grid: Grid, column: int, row: int, x: float, y: float) -> bool:
    size = 1 / grid.cells_per_unit
    dx, dy = grid.left + (column + 0.5) * size - x, grid.bottom + (row + 0.5) * size - y
    if not (0 < column < grid.columns - 1 and 0 < row < grid.rows - 1):
        size += 2 * sight.totals[0].overhang
    depth = max(abs(dx), abs(dy)) - size / 2
    if depth < size / 4:
        return False
    middle, spread = _bearing(dx, dy), BINS / 8 * size / depth
    for index in range(math.floor(middle - spread), math.floor(middle + spread) + 1):
        if depth * sight.nearness[index % BINS] <= 1:
            return False
    return True


@inlined
def _bearing(dx: float, dy: float) -> float:
    """Return where a direction meets a square, in bins anticlockwise from its bottom right."""
    if abs(dx) >= abs(dy):
        return BINS / 8 * ((1 if dx > 0 else 5) + dy / dx)
    return BINS / 8 * ((3 if dy > 0 else 7) - dx / dy)
