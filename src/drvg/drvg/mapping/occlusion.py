"""Guesses at what is hidden: a wall that runs out of sight probably goes straight on a little.

Without the guess, an optimistic path squeezes behind every obstacle as if it were paper-thin.
"""

import numpy as np

from drvg.arrays import Records, record
from drvg.geometry.corners import LOOSE_END, neighbour
from drvg.geometry.grid import Grid
from drvg.geometry.segments import set_ends
from drvg.jit import helper, kernel
from drvg.mapping.free_space import FreeSpace

GUESS = record(
    back=np.float64,  # how far the wall is guessed to go on before its start
    ahead=np.float64,  # and past its end
    longest=np.float64,  # the limit with which they were guessed
    scans=np.int64,  # how many scans the guess has been held against; 0 for a new wall
)

NEGLIGIBLE = 0.02
"""An extension shorter than this fraction of the longest is dropped."""


@kernel
def extend_walls(
    walls: Grid, guesses: Records, free_space: FreeSpace, longest: float, extended: Records
) -> None:
    """Bring the guesses up to date with the scans, and write the walls with them added."""
    for row in range(len(extended)):
        s, guess = walls.segments[row], guesses[row]
        if guess.scans == 0 or guess.longest != longest:
            guess.back = guess.ahead = guess.longest = longest
            guess.scans = 0
        guess.back = _unseen_length(walls, row, -1.0, guess.back, free_space, guess.scans, longest)
        guess.ahead = _unseen_length(walls, row, 1.0, guess.ahead, free_space, guess.scans, longest)
        guess.scans = len(free_space.scans)
        extended[row] = s
        if guess.back + guess.ahead > 0:
            ax, ay = s.ax - guess.back * s.along_x, s.ay - guess.back * s.along_y
            bx, by = s.bx + guess.ahead * s.along_x, s.by + guess.ahead * s.along_y
            set_ends(extended, row, ax, ay, bx, by)


@helper
def _unseen_length(
    walls: Grid,
    row: int,
    way: float,
    reach: float,
    free_space: FreeSpace,
    first_scan: int,
    longest: float,
) -> float:
    """Return how far a wall extends ahead (+1) or back (-1) before it enters a scan's region."""
    if reach == 0 or neighbour(walls, row, way, free_space.tolerance / 4) != LOOSE_END:
        return 0.0
    s = walls.segments[row]
    x, y = (s.bx, s.by) if way > 0 else (s.ax, s.ay)
    # Just behind the wall's face, so that a seen piece of the same wall does not cut it off.
    x, y = x + free_space.tolerance * s.along_y, y - free_space.tolerance * s.along_x
    ux, uy, negligible = way * s.along_x, way * s.along_y, NEGLIGIBLE * longest
    for scan in range(len(free_space.scans) - 1, first_scan - 1, -1):
        region = free_space.scans[scan]
        if (
            max(max(region.left - x, x - region.right), max(region.bottom - y, y - region.top))
            > reach
        ):
            continue
        for index in range(region.begin, region.end):
            edge = free_space.segments[index]
            a = (edge.ay - y) * ux - (edge.ax - x) * uy
            b = (edge.by - y) * ux - (edge.bx - x) * uy
            if (a > 0) & (b <= 0):  # it has the scan on its left, so the extension enters here
                along = (edge.ax - x) * ux + (edge.ay - y) * uy
                along += edge.length * (edge.along_x * ux + edge.along_y * uy) * a / (a - b)
                if along > -negligible:
                    reach = min(reach, along)
        if reach < negligible:
            return 0.0
    return reach
