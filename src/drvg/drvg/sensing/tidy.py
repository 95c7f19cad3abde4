"""Cleans up after a union of visibility polygons, and tells walls from the edge of view.

Rounding leaves near-copies of corners, kinks in straight walls and slivers of no width. Each
would make false sites or block true edges.
"""

import numpy as np

from drvg.arrays import Bools, Floats, Ints
from drvg.geometry.grid import Grid, members_at
from drvg.geometry.segments import is_within, norm
from drvg.jit import helper, kernel


def tidy_rings(
    points: Floats, ring_ends: Ints, walls: Grid, tolerance: float
) -> tuple[Floats, Ints, Bools]:
    """The cleaned points and ring ends, and whether the edge leaving each point is a wall."""
    points, ring_ends = points.copy(), ring_ends.copy()
    is_corner, is_wall = np.empty((2, len(points)), np.bool_)
    count, rings = _tidy(points, ring_ends, walls, tolerance, is_corner, is_wall)
    return points[:count], ring_ends[:rings], is_wall[:count]


@kernel
def _tidy(
    points: Floats, ring_ends: Ints, walls: Grid, tolerance: float, is_corner: Bools, is_wall: Bools
) -> tuple[int, int]:
    for row in range(len(points)):
        is_corner[row] = _snap_to_corner(points, row, walls, tolerance)
    count = rings = begin = 0
    for ring in range(len(ring_ends)):
        end = ring_ends[ring]
        size = _drop_needless(points[begin:end], is_corner[begin:end], tolerance)
        if size >= 3:
            for offset in range(size):
                _move(points, is_corner, begin + offset, count + offset)
            for offset in range(size):
                a, b = count + offset, count + (offset + 1) % size
                is_wall[a] = _lies_on_wall(points, a, b, walls, 2 * tolerance)
            count += size
            ring_ends[rings] = count
            rings += 1
        begin = end
    return count, rings


@helper
def _snap_to_corner(points: Floats, row: int, walls: Grid, tolerance: float) -> bool:
    for member in members_at(walls, points[row, 0], points[row, 1]):
        index = walls.members[member]
        wall = walls.segments[index]
        if norm(wall.ax - points[row, 0], wall.ay - points[row, 1]) <= tolerance:
            points[row, 0], points[row, 1] = wall.ax, wall.ay
            return True
    return False


@helper
def _drop_needless(ring: Floats, is_corner: Bools, tolerance: float) -> int:
    """Move the points that matter to the front, and count them."""
    size, before = len(ring), len(ring) + 1
    while 3 <= size < before:
        before, size = size, 0
        for row in range(before):
            previous = size - 1 if size else before - 1
            following = row + 1 if row + 1 < before else 0
            ux, uy = ring[row, 0] - ring[previous, 0], ring[row, 1] - ring[previous, 1]
            vx, vy = ring[following, 0] - ring[row, 0], ring[following, 1] - ring[row, 1]
            longest = max(norm(ux, uy), norm(vx, vy), norm(ux + vx, uy + vy))
            bends = abs(ux * vy - uy * vx) > tolerance * longest
            if bends or (is_corner[row] and ux * vx + uy * vy > 0):
                _move(ring, is_corner, row, size)
                size += 1
    return size


@helper
def _move(points: Floats, is_corner: Bools, row: int, to: int) -> None:
    points[to, 0], points[to, 1], is_corner[to] = points[row, 0], points[row, 1], is_corner[row]


@helper
def _lies_on_wall(points: Floats, a: int, b: int, walls: Grid, tolerance: float) -> bool:
    ax, ay, bx, by = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
    for member in members_at(walls, ax, ay):
        index = walls.members[member]
        if is_within(walls.segments, index, ax, ay, tolerance) & is_within(
            walls.segments, index, bx, by, tolerance
        ):
            return True
    return False
