"""Changes the cells of the occupancy grid that lie inside a region. Lengths are in cells."""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Ints, Records, record
from drvg.geometry.segments import bounds, norm
from drvg.jit import helper, inlined, kernel
from drvg.mapping.occupancy.tiles import (
    BLOCK,
    BLOCK_BITS,
    FIRMEST,
    FREE,
    TILE,
    UNSEEN,
    Tiles,
    cell_at,
    set_cell,
    set_grade,
    slot_at,
    slot_to_change,
)

ANY_WALL = FIRMEST + 2.0
"""This much evidence clears every wall."""

_CROSSING = record(x=np.int64, winding=np.int64)
_BAND = 32
_EACH_BYTE = 0x0101010101010101


class Paint(NamedTuple):
    """This says what becomes of each kind of cell. Unseen and free cells are not swapped.

    The evidence against a wall at a distance d from the eye is `evidence + 2 * nearness / d`.
    """

    unseen: int = UNSEEN
    free: int = FREE
    cleared: int = FREE
    """The walls that the evidence outweighs get this value."""
    evidence: float = 0.0
    nearness: float = 0.0
    eye_x: float = 0.0
    eye_y: float = 0.0


def fill(tiles: Tiles, boundary: Records, paint: Paint) -> None:
    """Paint the cells that a boundary winds round, except those that are held."""
    size = len(boundary)
    _fill(tiles, boundary, paint, np.empty(size, np.int64), np.empty(size, _CROSSING))


@kernel
def _fill(tiles: Tiles, boundary: Records, paint: Paint, active: Ints, crossings: Records) -> None:
    _, low, _, high = bounds(boundary)
    for bottom in range(math.ceil(low), math.ceil(high), _BAND):
        count = 0
        for row in range(len(boundary)):
            edge = boundary[row]
            if min(edge.ay, edge.by) < bottom + _BAND and max(edge.ay, edge.by) > bottom:
                active[count], count = row, count + 1
        for y in range(bottom, bottom + _BAND):
            winding = 0
            for index in range(_cross(boundary, active[:count], y, crossings)):
                if winding:
                    _paint_span(tiles, crossings[index - 1].x, crossings[index].x, y, paint)
                winding += crossings[index].winding


@helper
def _cross(boundary: Records, rows: Ints, y: int, crossings: Records) -> int:
    """Write the first cell past each edge that crosses a row, from left to right, and count."""
    count = 0
    for row in rows:
        edge = boundary[row]
        if (edge.ay > y) != (edge.by > y):
            x = math.ceil(edge.ax + (edge.bx - edge.ax) * (y - edge.ay) / (edge.by - edge.ay))
            index, count = count, count + 1
            while index > 0 and crossings[index - 1].x > x:
                crossings[index] = crossings[index - 1]
                index -= 1
            crossings[index].x, crossings[index].winding = x, 1 if edge.ay > y else -1
    return count


@inlined
def _paint_span(tiles: Tiles, begin: int, end: int, y: int, paint: Paint) -> None:
    """Paint part of a row. Where a block's cells are all alike, they are taken as one word."""
    all_free, all_unseen = np.uint64(FREE * _EACH_BYTE), np.uint64(0)
    unchanged = all_free if paint.free == FREE else all_unseen
    held = tiles.held[(y - tiles.bottom) >> BLOCK_BITS]
    for corner in range(begin & -TILE, end, TILE):
        words = tiles.words[slot_at(tiles, corner, y), y & (TILE - 1)]
        first_block, first_freed = (corner - tiles.left) >> BLOCK_BITS, end
        low, high = max(begin - corner, 0), min(end - corner, TILE)
        for i in range(low >> BLOCK_BITS, (high + BLOCK - 1) >> BLOCK_BITS):
            if words[i] == unchanged or held[first_block + i]:
                continue
            left = corner + i * BLOCK
            if words[i] != all_unseen or left < begin or left + BLOCK > end:
                for x in range(max(left, begin), min(left + BLOCK, end)):
                    _paint_cell(tiles, x, y, paint)
            elif paint.unseen == FREE:
                words[i], first_freed = all_free, min(first_freed, left)
        if first_freed < end:
            slot_to_change(tiles, first_freed, y)


@inlined
def _paint_cell(tiles: Tiles, x: int, y: int, paint: Paint) -> None:
    old = cell_at(tiles, x, y)
    if old <= FREE:
        new = paint.free if old == FREE else paint.unseen
    else:
        distance = max(norm(x - paint.eye_x, y - paint.eye_y), 1.0)
        new = old - int(paint.evidence + 2 * paint.nearness / distance)
        if new <= FREE:
            new = paint.cleared
            set_grade(tiles, x, y, 0)
    if new != old:
        set_cell(tiles, x, y, new)
