"""The corners of obstacles that jut into free space: the only places where a short route bends."""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Records, record
from drvg.geometry.grid import Grid, index_segments, members_at
from drvg.geometry.segments import along_and_left, norm
from drvg.jit import helper, kernel

CORNER = record(
    x=np.float64,
    y=np.float64,
    # The normals into free space, which span the corner's normal cone counter-clockwise.
    first_x=np.float64,
    first_y=np.float64,
    last_x=np.float64,
    last_y=np.float64,
    is_solid=np.bool_,  # walls on both sides, so its cone is the true one
)

STRAIGHT = 1e-8
"""A bend or a cone of fewer radians than this is rounding."""
LOOSE_END = -1
_COVERED = -2


class IndexedWalls(NamedTuple):
    """These are some walls with all that every search among them needs."""

    grid: Grid
    corners: Records


def index_walls(walls: Records, tolerance: float) -> IndexedWalls:
    grid = index_segments(walls, tolerance)
    return IndexedWalls(grid, find_corners(grid, tolerance))


def find_corners(grid: Grid, tolerance: float) -> Records:
    """Return the reflex corners of free space that lie on a wall, and the walls' loose ends.

    Where two edges of view cross there is no obstacle, and every scan would find new such points.
    Leaving them out keeps the sites finite.

    A loose end lets a route get behind the walls, where every inside corner juts out. So if there
    is one, those count as well.
    """
    corners = np.empty(2 * len(grid.segments), CORNER)
    return corners[: _fill_corners(grid, tolerance / 4, corners)]


@kernel
def _fill_corners(grid: Grid, tolerance: float, corners: Records) -> int:
    count = 0
    has_loose_end = False
    for row in range(len(grid.segments)):
        has_loose_end = has_loose_end or neighbour(grid, row, 1.0, tolerance) == LOOSE_END
    for row in range(len(grid.segments)):
        segment = grid.segments[row]
        ux, uy = segment.along_x, segment.along_y
        following = neighbour(grid, row, 1.0, tolerance)
        if following == LOOSE_END:
            count = _append(corners, count, segment.bx, segment.by, ux, uy, -ux, -uy)
        elif following != _COVERED:
            other = grid.segments[following]
            vx, vy = other.along_x, other.along_y
            left_turn = ux * vy - uy * vx
            if left_turn < -STRAIGHT and (segment.is_wall or other.is_wall):
                count = _append(corners, count, segment.bx, segment.by, ux, uy, vx, vy)
                corners[count - 1].is_solid = segment.is_wall and other.is_wall
            elif abs(left_turn) <= STRAIGHT and ux * vx + uy * vy < 0:  # the tip of a needle
                count = _append(corners, count, segment.bx, segment.by, ux, uy, -ux, -uy)
            elif left_turn > STRAIGHT and has_loose_end:
                count = _append(corners, count, segment.bx, segment.by, -vx, -vy, -ux, -uy)
                corners[count - 1].is_solid = True
        if neighbour(grid, row, -1.0, tolerance) == LOOSE_END:
            count = _append(corners, count, segment.ax, segment.ay, -ux, -uy, ux, uy)
    return count


@helper
def neighbour(grid: Grid, row: int, way: float, tolerance: float) -> int:
    """Return the segment after (+1) or before (-1) this one round a wedge of free space."""
    segment = grid.segments[row]
    x, y = (segment.bx, segment.by) if way > 0 else (segment.ax, segment.ay)
    best, sharpest = LOOSE_END, -math.inf
    for member in members_at(grid, x, y):
        index = grid.members[member]
        along, left = along_and_left(grid.segments, index, x, y)
        if abs(left) > tolerance or index == row:
            continue
        other = grid.segments[index]
        if tolerance < along < other.length - tolerance:
            return _COVERED
        meets_x, meets_y = (other.ax, other.ay) if way > 0 else (other.bx, other.by)
        if norm(meets_x - x, meets_y - y) <= tolerance:
            # Where obstacles touch, several leave one point. The sharpest left turn is ours.
            cross = segment.along_x * other.along_y - segment.along_y * other.along_x
            dot = segment.along_x * other.along_x + segment.along_y * other.along_y
            leftness = math.copysign(1 - dot, way * cross)
            if leftness > sharpest:
                best, sharpest = index, leftness
    return best


@helper
def _append(
    corners: Records,
    count: int,
    x: float,
    y: float,
    in_x: float,
    in_y: float,
    out_x: float,
    out_y: float,
) -> int:
    corner = corners[count]
    corner.x, corner.y, corner.is_solid = x, y, False
    corner.first_x, corner.first_y = -out_y, out_x
    corner.last_x, corner.last_y = -in_y, in_x
    return count + 1
