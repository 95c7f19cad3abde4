"""Tracks how the walls change between two searches, for the searches that repair their graphs."""

from typing import NamedTuple

import numpy as np

from drvg.arrays import Records
from drvg.geometry.segments import SEGMENT, is_within
from drvg.jit import helper, kernel


class Changes(NamedTuple):
    walls: Records
    """These walls have appeared or grown."""
    has_loss: bool
    """Whether some piece of wall has gone."""


class ObstacleChangeLog:
    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._walls = np.empty(0, SEGMENT)

    def changes(self, walls: Records) -> Changes:
        """Return the changes since the last call."""
        new = np.empty(len(walls), SEGMENT)
        count, has_loss = _compare(self._walls, walls, self._tolerance, new)
        self._walls = walls.copy()
        return Changes(new[:count], has_loss)


@kernel
def _compare(old: Records, walls: Records, tolerance: float, new: Records) -> tuple[int, bool]:
    count = 0
    for row in range(len(walls)):
        if not _is_among(walls, row, old, tolerance / 1000):
            new[count] = walls[row]
            count += 1
    for row in range(len(old)):
        if not _is_among(old, row, walls, tolerance):
            return count, True
    return count, False


@helper
def _is_among(walls: Records, row: int, others: Records, tolerance: float) -> bool:
    """Return whether a wall lies within one of the others, which is mostly in the same row."""
    s = walls[row]
    for step in range(len(others)):
        other = (row + step) % len(others)
        if is_within(others, other, s.ax, s.ay, tolerance) and is_within(
            others, other, s.bx, s.by, tolerance
        ):
            return True
    return False
