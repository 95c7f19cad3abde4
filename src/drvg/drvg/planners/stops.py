"""Counts the routes that end in each cell of the floor. With finitely many cells, runs must end."""

import math
from collections import Counter

from drvg.geometry.pose import Pose


class Stops:
    def __init__(self, cell_size: float) -> None:
        self._cell_size = cell_size
        self._counts: Counter[tuple[int, int]] = Counter()
        self._goal: Pose | None = None

    def add(self, stop: Pose, goal: Pose) -> int:
        """Count a stop, and return how many its cell has had since the goal last changed."""
        if goal != self._goal:
            self._goal = goal
            self._counts.clear()
        x, y = (stop.x - goal.x) / self._cell_size, (stop.y - goal.y) / self._cell_size
        cell = math.floor(x), math.floor(y)
        self._counts[cell] += 1
        return self._counts[cell]
