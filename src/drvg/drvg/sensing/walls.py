"""The walls that have been seen, and what they alone prove."""

import numpy as np
import shapely

from drvg.arrays import Floats, Records, grown
from drvg.geometry.motion import motion_between, safe_until
from drvg.geometry.segments import SEGMENT, along_and_left, set_ends
from drvg.jit import helper, kernel


class SeenWalls:
    """Every stretch of wall seen so far, once: overlapping views of a wall are joined."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._table = np.zeros(256, SEGMENT)
        self.segments = self._table[:0]

    def add(self, boundary: Records) -> None:
        """Take in the walls among a scan's segments."""
        count = len(self.segments)
        self._table = grown(self._table, count + len(boundary))
        self.segments = self._table[: _absorb(self._table, count, boundary, self._tolerance / 4)]

    def block(self, outline: Records, start: Floats, end: Floats) -> bool:
        """Whether an outline cuts a wall between two poses."""
        return _block(self.segments, outline, start, end, self._tolerance)

    def separate(self, here: Floats, there: Floats, radius: float) -> bool:
        """Whether a disc of this radius surely cannot get from one point to the other."""
        ends = np.column_stack([self.segments[name] for name in ("ax", "ay", "bx", "by")])
        lines = shapely.line_merge(shapely.multilinestrings(ends.reshape(-1, 2, 2)))
        # Shapely's arcs lie inside the true ones, so no gap is closed that the disc could pass.
        grown_walls = shapely.union_all(shapely.buffer(shapely.get_parts(lines), radius, 4))
        holes = [hole for part in shapely.get_parts(grown_walls) for hole in part.interiors]
        return any(
            shapely.contains_xy(room, *here) != shapely.contains_xy(room, *there)
            for room in map(shapely.Polygon, holes)
        )


@kernel
def _block(walls: Records, outline: Records, start: Floats, end: Floats, tolerance: float) -> bool:
    return safe_until(walls, outline, motion_between(start, end), 0.0, tolerance)[0] < 1


@kernel
def _absorb(walls: Records, count: int, boundary: Records, tolerance: float) -> int:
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
                walls[count] = walls[count + 1]
        count += 1
    return count


@helper
def _swallow(walls: Records, row: int, other: int, tolerance: float) -> bool:
    """Stretch a wall over another, if they lie on one line and touch."""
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
