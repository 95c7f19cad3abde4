"""Closes the gaps between walls that are too narrow to pass."""

import numpy as np

from drvg.arrays import Records
from drvg.geometry.corners import IndexedWalls
from drvg.geometry.grid import Grid
from drvg.geometry.segments import SEGMENT, along_and_left, direction, set_ends
from drvg.geometry.sweep import Corridor, gather, make_corridor
from drvg.jit import kernel


def with_gaps_closed(walls: IndexedWalls, width: float) -> Records:
    """Return the walls, and one more from each corner to each wall that it faces within a width.

    Where there are several such gaps to a corner, some may stay open.
    """
    grid, corners = walls
    closed = np.empty(len(grid.segments) + 4 * len(corners), SEGMENT)
    return closed[: _close_gaps(grid, corners, width, make_corridor(grid), closed)]


@kernel
def _close_gaps(
    walls: Grid, corners: Records, width: float, corridor: Corridor, closed: Records
) -> int:
    count = len(walls.segments)
    for row in range(count):
        closed[row] = walls.segments[row]
    for corner in range(len(corners)):
        c = corners[corner]
        for row in range(gather(walls, corridor, (c.x, c.y, c.x, c.y), width)):
            s = corridor.segments[row]
            along = min(max(along_and_left(corridor.segments, row, c.x, c.y)[0], 0.0), s.length)
            x, y = s.ax + along * s.along_x, s.ay + along * s.along_y
            ux, uy, gap = direction(x - c.x, y - c.y)
            faces = min(c.first_x * uy - c.first_y * ux, ux * c.last_y - uy * c.last_x) > -1e-6
            if faces and 1e-6 * width < gap < width and count < len(closed):
                set_ends(closed, count, c.x, c.y, x, y)
                closed[count].is_wall = True
                count += 1
    return count
