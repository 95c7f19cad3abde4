"""Applies one scan to one tile of the grid. Lengths are in cells, whose centres are integers.

A wall that a new scan puts within `STEADY` of the old one is the same wall and stays where it was.
Otherwise noise would move it over a robot that has just stopped beside it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Bools, Records
from drvg.geometry.segments import along_and_left, norm
from drvg.jit import helper, inlined, kernel

UNSEEN, FREE = 0, 1
"""Higher values are walls, and say how much evidence it takes to free them."""
FIRMEST = 250
SAME = -1

PAD = 2.0
"""A cell is free only this far inside a scan, which covers what tracing may add to it."""
STEADY = 2.0
DEPTH = 6.0
"""A wall is drawn this many cells thick. A thinner one would leave slivers of free space."""

Cells = NDArray[np.uint8]
"""A tile's cells are indexed by y, then x."""


class Update(NamedTuple):
    """An update holds a scan, and the weight of what it shows at a distance d from its sensor.

    Free space counts `least + 2 * nearness / d`. A wall counts 1, and a thin one `nearness / d`
    more: beams fan out, so a scan from afar can miss the chair leg that a near one saw.
    """

    boundary: Records
    is_thin: Bools
    eye_x: float = 0.0
    eye_y: float = 0.0
    least: float = 0.0
    nearness: float = 0.0
    ground: int = FREE
    """The cells inside that are not walls get this value, unless it is `SAME`."""
    cleared: int = FREE
    """The walls that the update outweighs get this value."""


class Scratch(NamedTuple):
    flags: Cells
    wall_distances: NDArray[np.float32]


_CROSSING, _ON_EDGE, _NEAR_WALL, _THIN = 1, 2, 4, 8


def make_scratch(side: int) -> Scratch:
    return Scratch(np.zeros((side, side), np.uint8), np.zeros((side, side), np.float32))


@kernel
def update_tile(cells: Cells, left: int, bottom: int, update: Update, scratch: Scratch) -> bool:
    """Update the tile whose first cell is at (left, bottom), and return whether it changed."""
    for row in range(len(update.boundary)):
        _mark_edge(left, bottom, update, row, scratch)
    changed = False
    for j in range(len(cells)):
        inside = False
        for i in range(len(cells)):
            flags, old = scratch.flags[j, i], cells[j, i]
            if flags == 0 and (old == update.ground or not inside):
                continue
            scratch.flags[j, i] = 0
            inside ^= (flags & _CROSSING) != 0
            depth = math.inf
            if flags & _NEAR_WALL:
                depth = float(scratch.wall_distances[j, i])
            new = _updated(old, flags, inside, depth, update, left + i, bottom + j)
            cells[j, i], changed = new, changed | (new != old)
    return changed


@inlined
def _updated(
    old: int, flags: int, inside: bool, to_wall: float, update: Update, x: int, y: int
) -> int:
    depth = to_wall if inside else -to_wall
    is_clear = inside and not flags & _ON_EDGE
    if is_clear and old <= FREE:
        return old if update.ground == SAME else update.ground
    weight = update.nearness / max(norm(x - update.eye_x, y - update.eye_y), 1.0)
    if is_clear and depth > PAD + STEADY:
        left = old - int(update.least + 2 * weight)
        return left if left > FREE else update.cleared
    if -DEPTH <= depth <= (PAD - STEADY if old == FREE else PAD):
        return max(old, FREE + 1 + (int(min(weight, FIRMEST)) if flags & _THIN else 0))
    return old


@helper
def _mark_edge(left: int, bottom: int, update: Update, row: int, scratch: Scratch) -> None:
    """Note where each row of cells crosses an edge, and which cells are near it."""
    edge, flags, side = update.boundary[row], scratch.flags, len(scratch.flags)
    reach = DEPTH if edge.is_wall else PAD
    low = max(math.ceil(min(edge.ay, edge.by) - reach), bottom)
    high = min(math.floor(max(edge.ay, edge.by) + reach), bottom + side - 1)
    dx, dy = edge.bx - edge.ax, edge.by - edge.ay
    for y in range(low, high + 1):
        j = y - bottom
        if (edge.ay > y) != (edge.by > y):
            first = max(math.ceil(edge.ax + dx * (y - edge.ay) / dy) - left, 0)
            if first < side:
                flags[j, first] ^= _CROSSING
        enter, leave = edge.ax, edge.bx
        if dy != 0:
            enter = edge.ax + dx * min(max((y - reach - edge.ay) / dy, 0.0), 1.0)
            leave = edge.ax + dx * min(max((y + reach - edge.ay) / dy, 0.0), 1.0)
        begin = max(math.ceil(min(enter, leave) - reach) - left, 0)
        end = min(math.floor(max(enter, leave) + reach) - left + 1, side)
        for i in range(begin, end):
            along, beside = along_and_left(update.boundary, row, float(left + i), float(y))
            distance = norm(max(0.0, max(-along, along - edge.length)), beside)
            if distance <= PAD:
                flags[j, i] |= _ON_EDGE
            if edge.is_wall and distance <= reach:
                if not flags[j, i] & _NEAR_WALL or distance < scratch.wall_distances[j, i]:
                    scratch.wall_distances[j, i] = distance
                flags[j, i] |= _NEAR_WALL | (_THIN if update.is_thin[row] else 0)
