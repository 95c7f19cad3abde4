"""The walls that have been seen, and what they alone prove."""

import numpy as np

from drvg.arrays import Floats, Records, grown
from drvg.geometry.corners import LOOSE_END, neighbour
from drvg.geometry.grid import Grid, index_segments
from drvg.geometry.motion import motion_between, safe_until
from drvg.geometry.segments import SEGMENT, along_and_left, set_ends
from drvg.jit import helper, kernel
from drvg.sensing.known import Views, is_seen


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

    def extended(self, views: Views, length: float) -> Records:
        """The walls, with each one that runs out of sight guessed to go straight on a little."""
        walls = np.empty(len(self.segments), SEGMENT)
        _extend(index_segments(self.segments, self._tolerance), views, length, walls)
        return walls


@kernel
def _extend(grid: Grid, views: Views, length: float, extended: Records) -> None:
    for row in range(len(extended)):
        s = grid.segments[row]
        back = _hidden_run(grid, views, row, -1.0, length)
        ahead = _hidden_run(grid, views, row, 1.0, length)
        extended[row] = s
        if back + ahead > 0:
            ax, ay = s.ax - back * s.along_x, s.ay - back * s.along_y
            set_ends(extended, row, ax, ay, s.bx + ahead * s.along_x, s.by + ahead * s.along_y)


@helper
def _hidden_run(grid: Grid, views: Views, row: int, way: float, length: float) -> float:
    """How far past a loose end, ahead (+1) or back (-1), a wall's line stays in unseen space."""
    if neighbour(grid, row, way, views.tolerance) != LOOSE_END:
        return 0.0
    s = grid.segments[row]
    x, y = (s.bx, s.by) if way > 0 else (s.ax, s.ay)
    # Just behind the wall, so that a seen stretch of the same wall does not end the run.
    x, y = x + views.tolerance * s.along_y, y - views.tolerance * s.along_x
    run = 0.0
    for share in (0.02, 0.25, 0.5, 0.75, 1.0):
        if is_seen(
            views, x + way * share * length * s.along_x, y + way * share * length * s.along_y
        ):
            break
        run = share * length
    return run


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
