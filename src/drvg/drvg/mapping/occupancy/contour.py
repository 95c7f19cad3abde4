"""Traces the boundary of one tile's free cells as few segments. Lengths are in cells.

The boundary runs midway between the centres of free and other cells. Neighbouring tiles share a row
of cells, so a boundary that leaves one enters the next at the very same point.
"""

from typing import NamedTuple

import numpy as np

from drvg.arrays import Records
from drvg.geometry.segments import direction, norm, set_ends
from drvg.geometry.simplify import simplify_chain
from drvg.jit import FULL, helper, inlined, kernel
from drvg.mapping.occupancy.tiles import FREE, Cells

OVERREACH = 0.95
"""Tracing may cut this far into a wall. A whole cell would lose a wall of one cell."""
SLACK = 8.0
"""Dents no deeper than this are closed: they are noise, and each would add corners."""
FINE_SLACK = 1.0
"""Beside the robot only dents this shallow are closed, because closing one could cover it."""
SPECK = 4.0
"""Less unknown ground than this, amid free ground, is the tip of a shadow and counts as free."""

_FREE, _NONE = np.uint8(FREE), np.uint8(0)
_STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))


class Detail(NamedTuple):
    """This says where the robot is and how wide, so that tracing keeps the detail that matters."""

    x: float
    y: float
    reach: float
    """The robot at (x, y) reaches this far, with its margin."""
    half_width: float


@kernel
def trace(
    cells: Cells,
    left: int,
    bottom: int,
    detail: Detail,
    visits: Cells,
    chain: Records,
    out: Records,
) -> int:
    """Write the segments and return their count, or `FULL` if a table is too short."""
    side, count = len(cells), 0
    for j in range(side):
        marks = visits[j]
        for i in range(side):
            marks[i] = 0
    for way in range(4):  # the chains that enter from another tile
        for k in range(side):
            i, j = ((0, k), (k, 0), (side - 1, k), (k, side - 1))[way]
            if count != FULL and _is_crack(cells, i, j, way):
                count = _add(cells, left, bottom, detail, visits, chain, out, (i, j, way), count)
    for j in range(side):  # and the loops within this one
        for i in range(side - 1 if _has_new_crack(cells[j], visits[j]) else 0):
            is_crack = (cells[j, i] == FREE) & (cells[j, i + 1] != FREE)
            if is_crack and count != FULL and not visits[j, i] & 2:
                count = _add(cells, left, bottom, detail, visits, chain, out, (i, j, 1), count)
    return count


@inlined
def _has_new_crack(cells: Cells, visits: Cells) -> bool:
    """Return whether a boundary that is not yet traced runs up through a row. It is vectorised."""
    found = np.uint8(0)
    for i in range(len(cells) - 1):
        is_crack = (
            (cells[i] == _FREE) & (cells[i + 1] != _FREE) & (np.uint8(visits[i] & 2) == _NONE)
        )
        found = np.uint8(found | is_crack)
    return bool(found)


@inlined
def _is_crack(cells: Cells, i: int, j: int, way: int) -> bool:
    """Return whether the boundary passes a cell in that direction, with the cell on its left."""
    dx, dy = _STEPS[way]
    return _within(cells, i + dy, j - dx) and cells[j, i] == FREE and cells[j - dx, i + dy] != FREE


@inlined
def _within(cells: Cells, i: int, j: int) -> bool:
    return min(i, j) >= 0 and max(i, j) < len(cells)


@helper
def _add(
    cells: Cells,
    left: int,
    bottom: int,
    detail: Detail,
    visits: Cells,
    chain: Records,
    out: Records,
    start: tuple[int, int, int],
    count: int,
) -> int:
    size = _follow(cells, left, bottom, visits, chain, start)
    if size == FULL or count + size > len(out):
        return FULL
    area = _loop_area(chain[:size])
    if 0 < area < 3 * detail.half_width**2:
        return count  # a pocket that the robot cannot be in
    if -SPECK < area < 0 and not _has_wall(chain[:size]):
        return count
    _close_small_gaps(chain[:size], detail.half_width)
    for row in range(size):
        is_beside = norm(chain[row].x - detail.x, chain[row].y - detail.y) < detail.reach + SLACK
        chain[row].slack = FINE_SLACK if is_beside else SLACK
    simplify_chain(chain[:size], OVERREACH)
    begin = 0
    for end in range(1, size):
        if chain[end].is_kept:
            set_ends(out, count, chain[begin].x, chain[begin].y, chain[end].x, chain[end].y)
            out[count].is_wall = chain[begin].is_wall
            count, begin = count + (out[count].length > 0), end
    return count


@helper
def _follow(
    cells: Cells, left: int, bottom: int, visits: Cells, chain: Records, start: tuple[int, int, int]
) -> int:
    """Write the boundary's points until it leaves the tile or is back at the start."""
    i, j, way = start
    for size in range(len(chain)):
        dx, dy = _STEPS[way]
        chain[size].x, chain[size].y = left + i + dy / 2, bottom + j - dx / 2
        chain[size].is_wall = cells[j - dx, i + dy] > FREE
        if visits[j, i] & (1 << way) or not _within(cells, i + dx, j + dy):
            visits[j, i] |= 1 << way
            return size + 1
        visits[j, i] |= 1 << way
        if cells[j + dy, i + dx] != FREE:
            way = (way + 1) % 4
        elif cells[j + dy - dx, i + dx + dy] == FREE:
            i, j, way = i + dx + dy, j + dy - dx, (way + 3) % 4
        else:
            i, j = i + dx, j + dy
    return FULL


@helper
def _loop_area(chain: Records) -> float:
    """Return a loop's area, which is positive round free space, or 0 if the chain is open."""
    first, last, twice = chain[0], chain[len(chain) - 1], 0.0
    if first.x != last.x or first.y != last.y:
        return 0.0
    for row in range(len(chain) - 1):
        twice += (chain[row].x - first.x) * (chain[row + 1].y - chain[row].y)
        twice -= (chain[row].y - first.y) * (chain[row + 1].x - chain[row].x)
    return twice / 2


@helper
def _has_wall(chain: Records) -> bool:
    has_wall = False
    for vertex in chain:
        has_wall |= vertex.is_wall
    return has_wall


@helper
def _close_small_gaps(chain: Records, longest: float) -> None:
    """Mark as wall each gap between two walls that the robot cannot pass through.

    Unknown ground that juts out of the gap stays unknown, because it may be part of a door.
    """
    last_wall = -1
    for row in range(len(chain)):
        if chain[row].is_wall:
            is_small = last_wall >= 0 and 1 < row - last_wall <= longest
            if is_small and not _juts_out(chain[last_wall : row + 1]):
                for between in range(last_wall + 1, row):
                    chain[between].is_wall = True
            last_wall = row


@helper
def _juts_out(chain: Records) -> bool:
    """Return whether a chain passes well on the free side of the line between its ends."""
    first, last = chain[0], chain[len(chain) - 1]
    along_x, along_y, _ = direction(last.x - first.x, last.y - first.y)
    most = 0.0
    for vertex in chain:
        most = max(most, (vertex.y - first.y) * along_x - (vertex.x - first.x) * along_y)
    return most > OVERREACH
