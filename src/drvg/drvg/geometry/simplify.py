"""Fewer vertices for a boundary of free space, at the cost of free space alone."""

import numpy as np

from drvg.arrays import Records, record
from drvg.geometry.segments import direction, norm
from drvg.jit import kernel

VERTEX = record(
    x=np.float64,
    y=np.float64,
    slack=np.float64,  # how far an edge that skips it may stay away, on the free side
    is_wall=np.bool_,  # the edge that leaves it
    is_kept=np.bool_,
)


@kernel
def simplify_chain(chain: Records, overreach: float) -> None:
    """Choose the vertices to keep of a chain that has free space on its left.

    Its ends are kept, and every change between wall and edge of view. No edge passes on the far
    side of a vertex by more than the overreach. Otherwise this is Douglas and Peucker's method.
    """
    last = len(chain) - 1
    for row in range(last + 1):
        chain[row].is_kept = row == 0 or row == last or chain[row].is_wall != chain[row - 1].is_wall
    begin = 0
    while begin < last:
        end = begin + 1
        while not chain[end].is_kept:
            end += 1
        a, b = chain[begin], chain[end]
        ux, uy, length = direction(b.x - a.x, b.y - a.y)
        jutting, most_jut, sunken, most_sunk = end, overreach, end, 0.0
        for row in range(begin + 1, end):
            dx, dy = chain[row].x - a.x, chain[row].y - a.y
            along, left = dx * ux + dy * uy, dy * ux - dx * uy
            distance = norm(max(0.0, max(-along, along - length)), left)
            if (left > 0 or length == 0) and distance > most_jut:
                jutting, most_jut = row, distance
            if distance - chain[row].slack > most_sunk:
                sunken, most_sunk = row, distance - chain[row].slack
        split = jutting if jutting < end else sunken
        chain[split].is_kept = True
        if split == end:
            begin = end
