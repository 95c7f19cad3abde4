"""The walls that have been seen, and what they alone prove."""

import numpy as np

from drvg.arrays import Floats, Records, grown
from drvg.geometry.grid import index_segments
from drvg.geometry.motion import motion_between, safe_until
from drvg.geometry.segments import SEGMENT, Box, along_and_left, set_ends
from drvg.jit import FULL, helper, kernel
from drvg.mapping.free_space import FreeSpace
from drvg.mapping.occlusion import GUESS, extend_walls
from drvg.mapping.polygons.conflict import parts_left


class ObstacleEdges:
    """Every stretch of wall seen so far, once: overlapping views of a wall are joined."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._table, self._guesses = np.zeros(256, SEGMENT), np.zeros(256, GUESS)
        self.segments = self._table[:0]

    def add(self, boundary: Records) -> None:
        """Take in the walls among a scan's segments."""
        count = len(self.segments)
        self._table = grown(self._table, count + len(boundary))
        self._guesses = grown(self._guesses, len(self._table))
        count = _absorb(self._table, self._guesses, count, boundary, self._tolerance / 4)
        self.segments = self._table[:count]

    def replace(self, segments: Records) -> None:
        """Hold only the walls among some segments, no two of which overlap."""
        self.segments = self._table[:0]
        self.add(segments)

    def withdraw(self, boundary: Records, box: Box) -> bool:
        """Cut away what a scan shows to be free. Returns whether there was any."""
        parts = np.empty(len(self.segments) + len(boundary), SEGMENT)
        while True:
            count, is_cut = parts_left(self.segments, boundary, box, self._tolerance, parts)
            if count != FULL:
                break
            parts = np.empty(2 * len(parts), SEGMENT)
        if is_cut:
            self.replace(parts[:count])
        return is_cut

    def set_back(self, distance: float) -> "ObstacleEdges":
        """The same walls, each moved away from its free side."""
        moved = self.segments.copy()
        for end in "ab":
            moved[f"{end}x"] += distance * moved["along_y"]
            moved[f"{end}y"] -= distance * moved["along_x"]
        walls = ObstacleEdges(self._tolerance)
        walls.add(moved)
        return walls

    def forget_guesses(self) -> None:
        """The scans that they were held against are no longer the same."""
        self._guesses["scans"] = 0

    def block(self, outline: Records, start: Floats, end: Floats) -> bool:
        """Whether an outline cuts a wall between two poses."""
        return _block(self.segments, outline, start, end, self._tolerance)

    def extended(self, views: FreeSpace, length: float) -> Records:
        """The walls, with each one that runs out of sight guessed to go straight on a little."""
        walls = np.empty(len(self.segments), SEGMENT)
        grid = index_segments(self.segments, self._tolerance)
        extend_walls(grid, self._guesses, views, length, walls)
        return walls


@kernel
def _block(walls: Records, outline: Records, start: Floats, end: Floats, tolerance: float) -> bool:
    return safe_until(walls, outline, motion_between(start, end), 0.0, tolerance)[0] < 1


@kernel
def _absorb(
    walls: Records, guesses: Records, count: int, boundary: Records, tolerance: float
) -> int:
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
