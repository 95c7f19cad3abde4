"""Sets back the corners of walls that have only been seen from afar. Lengths are in cells.

A gap that is measured from afar may come out too narrow, and would then be refused unvisited. The
free space is left as it is, so a checked route still ends short of such a corner.
"""

from drvg.arrays import Records
from drvg.geometry.segments import set_ends
from drvg.jit import helper, inlined, kernel
from drvg.mapping.occupancy.tiles import BLOCK_BITS, NEAR, TILE, Cells

SMALL_OBSTACLE = 1 / 16
"""No corner moves by more than this share of its wall's length, so that small obstacles stay."""


@kernel
def set_back_walls(
    outline: Records, grades: Cells, left: int, bottom: int, distance: float, out: Records
) -> int:
    """Write the walls of one tile's outline, whose chains come in order, and count them."""
    begin = count = 0
    for end in range(1, len(outline) + 1):
        if end == len(outline) or not _are_joined(outline, end - 1, end):
            chain = outline[begin:end]
            for row in range(len(chain)):
                if chain[row].is_wall:
                    most = _most_setback(chain, row, distance)
                    ax, ay = _corner(chain, row, grades, (left, bottom), most)
                    bx, by = _corner(chain, row + 1, grades, (left, bottom), most)
                    set_ends(out, count, ax, ay, bx, by)
                    out[count].is_wall = True
                    count += out[count].length > 0
            begin = end
    return count


@inlined
def _are_joined(segments: Records, row: int, other: int) -> bool:
    return bool(segments[row].bx == segments[other].ax and segments[row].by == segments[other].ay)


@helper
def _most_setback(chain: Records, row: int, distance: float) -> float:
    """Return how far the corners of an edge's unbroken piece of wall may move."""
    length, count = chain[row].length, 1
    for way in (-1, 1):
        here, other = row, (row + way) % len(chain)
        while count < len(chain) and chain[other].is_wall and SMALL_OBSTACLE * length < distance:
            if not (
                _are_joined(chain, here, other) if way > 0 else _are_joined(chain, other, here)
            ):
                break
            length, count = length + chain[other].length, count + 1
            here, other = other, (other + way) % len(chain)
    # The rounding gives the same answer for each edge, in whatever order the lengths are added.
    return min(distance, int(4 * SMALL_OBSTACLE * length) / 4)


@helper
def _corner(
    chain: Records, row: int, grades: Cells, origin: tuple[int, int], distance: float
) -> tuple[float, float]:
    """Return the vertex before a row, set back if it is a far corner or the far end of a wall."""
    before, after = chain[(row - 1) % len(chain)], chain[row % len(chain)]
    x, y = (after.ax, after.ay) if row < len(chain) else (before.bx, before.by)
    leaves_tile = before.bx != after.ax or before.by != after.ay
    if leaves_tile or _was_seen_near(grades, x - origin[0], y - origin[1]):
        return x, y
    in_x, in_y, out_x, out_y = before.along_x, before.along_y, after.along_x, after.along_y
    if not after.is_wall:  # the wall is taken to turn away at a right angle
        out_x, out_y = in_y, -in_x
    elif not before.is_wall:
        in_x, in_y = -out_y, out_x
    if in_x * out_y >= in_y * out_x:  # an inner corner bounds no gap
        return x, y
    cosine = in_x * out_x + in_y * out_y
    # Both faces move back by the distance, or at a sharp corner both are shortened by about that.
    back_x, back_y = (out_x - in_x, out_y - in_y) if cosine < 0 else (in_y + out_y, -in_x - out_x)
    scale = distance / (1 + abs(cosine))
    return x + scale * back_x, y + scale * back_y


@inlined
def _was_seen_near(grades: Cells, x: float, y: float) -> bool:
    is_near = False
    for j in (max(int(y) - 1, 0), min(int(y) + 2, TILE - 1)):
        for i in (max(int(x) - 1, 0), min(int(x) + 2, TILE - 1)):
            is_near |= grades[j >> BLOCK_BITS, i >> BLOCK_BITS] == NEAR
    return is_near
