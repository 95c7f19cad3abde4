"""Shortens a path by skipping the poses that a straight motion can bypass."""

from drvg.arrays import Floats, Records
from drvg.geometry.motion import motion_between
from drvg.jit import helper, kernel
from drvg.mapping.free_space import FreeSpace, seen_until


def shortened(path: Floats, free_space: FreeSpace, body: Records) -> Floats:
    """Return some of a path's poses, between which the body moves straight through free space."""
    path = path.copy()
    return path[: _shorten(path, free_space, body)]


@kernel
def _shorten(path: Floats, free_space: FreeSpace, body: Records) -> int:
    """Move the poses that are kept to the front, and count them."""
    count, before = len(path), len(path) + 1
    while count < before:
        before, count, row = count, 1, 0
        while row < before - 1:
            row = _farthest_shortcut(path[:before], row, free_space, body)
            for column in range(3):
                path[count, column] = path[row, column]
            count += 1
    return count


@helper
def _farthest_shortcut(path: Floats, row: int, free_space: FreeSpace, body: Records) -> int:
    """Return a late pose that one motion reaches. The next pose was checked, so always does."""
    reached, blocked, trial = row + 1, len(path), len(path) - 1
    while trial > reached:
        if seen_until(free_space, body, motion_between(path[row], path[trial])) == 1:
            reached = trial
        else:
            blocked = trial
        trial = (reached + blocked) // 2
    return reached
