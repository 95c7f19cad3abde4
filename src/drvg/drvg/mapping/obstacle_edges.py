"""The obstacle edges that scans have shown, which the code calls walls."""

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.motion import motion_between, safe_until
from drvg.geometry.segments import SEGMENT, Box, along_and_left, set_ends
from drvg.jit import FULL, helper, kernel
from drvg.mapping.occlusion import GUESS
from drvg.mapping.polygons.conflict import parts_left


class ObstacleEdges:
    """This holds every piece of wall seen so far once, by joining those that overlap.

    Each change makes new tables, so earlier values of `segments` stay valid.
    """

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self.segments, self.guesses = np.empty(0, SEGMENT), np.empty(0, GUESS)

    def add(self, boundary: Records) -> None:
        """Add the walls among a scan's segments."""
        rows = len(self.segments) + len(boundary)
        walls, guesses = np.empty(rows, SEGMENT), np.empty(rows, GUESS)
        count = _absorb(self.segments, self.guesses, boundary, self._tolerance / 4, walls, guesses)
        self.segments, self.guesses = walls[:count], guesses[:count]

    def withdraw(self, boundary: Records, box: Box) -> bool:
        """Cut away the walls that a scan shows to be gone, and return whether there were any."""
        parts = np.empty(len(self.segments) + len(boundary), SEGMENT)
        while True:
            count, is_cut = parts_left(self.segments, boundary, box, self._tolerance, parts)
            if count != FULL:
                break
            parts = np.empty(2 * len(parts), SEGMENT)
        if is_cut:
            self.segments = self.segments[:0]
            self.add(parts[:count])
        return is_cut

    def set_back(self, distance: float) -> "ObstacleEdges":
        """Return the same walls, each moved away from its free side by a distance."""
        moved = self.segments.copy()
        for end in "ab":
            moved[f"{end}x"] += distance * moved["along_y"]
            moved[f"{end}y"] -= distance * moved["along_x"]
        walls = ObstacleEdges(self._tolerance)
        walls.add(moved)
        return walls

    def forget_guesses(self) -> None:
        """Forget how far hidden walls go on, because the scans have been renumbered."""
        self.guesses = np.zeros(len(self.segments), GUESS)

    def block(self, outline: Records, start: Floats, end: Floats) -> bool:
        """Return whether an outline cuts a wall between two poses."""
        return cuts_wall(self.segments, outline, start, end, self._tolerance)


@kernel
def cuts_wall(
    walls: Records, outline: Records, start: Floats, end: Floats, tolerance: float
) -> bool:
    """Return whether an outline cuts one of the given walls between two poses."""
    return safe_until(walls, outline, motion_between(start, end), 0.0, tolerance)[0] < 1


@kernel
def _absorb(
    old_walls: Records,
    old_guesses: Records,
    boundary: Records,
    tolerance: float,
    walls: Records,
    guesses: Records,
) -> int:
    """Write the old walls joined with a scan's, and count them."""
    count = len(old_walls)
    for row in range(count):
        walls[row] = old_walls[row]
        guesses[row] = old_guesses[row]
    has_walls = count > 0  # the edges of a first scan, which may be a whole map, cannot overlap
    for index in range(len(boundary)):
        if not boundary[index].is_wall:
            continue
        walls[count] = boundary[index]
        for row in range(count - 1 if has_walls else -1, -1, -1):
            new, old = walls[count], walls[row]
            parallel = new.along_x * old.along_x + new.along_y * old.along_y > 1 - 1e-9
            if parallel and _swallow(walls, count, row, tolerance):
                count -= 1
                walls[row] = walls[count]
                guesses[row] = guesses[count]
                walls[count] = walls[count + 1]
        guesses[count].scans = 0
        count += 1
    return count


@helper
def _swallow(walls: Records, row: int, other: int, tolerance: float) -> bool:
    """Extend a wall over another, if they lie on one line and touch."""
    long, short = (row, other) if walls[row].length > walls[other].length else (other, row)
    a, b = walls[long], walls[short]
    begin, begin_left = along_and_left(walls, long, b.ax, b.ay)
    end, end_left = along_and_left(walls, long, b.bx, b.by)
    if max(abs(begin_left), abs(end_left)) > tolerance:
        return False
    if end < -tolerance or begin > a.length + tolerance:
        return False
    ax, ay = (b.ax, b.ay) if begin < 0 else (a.ax, a.ay)
    bx, by = (b.bx, b.by) if end > a.length else (a.bx, a.by)
    set_ends(walls, row, ax, ay, bx, by)
    return True
