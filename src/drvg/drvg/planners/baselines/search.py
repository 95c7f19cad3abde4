"""What a baseline is asked, and how it answers: the one part in which they differ."""

from typing import NamedTuple, Protocol

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.rvg.sizes import RoadmapSize
from drvg.settings import Settings

DEFAULT_CELL, LARGEST_CELL = 0.1, 100
"""In robot radii."""


class Query(NamedTuple):
    walls: Records
    """All that have been seen."""
    start: Floats
    goal: Floats

    def bounds(self, padding: float) -> Floats:
        """The low and the high corner of a box around it all. Planners are told no workspace."""
        walls = self.walls
        xs = np.concatenate([walls["ax"], walls["bx"], [self.start[0], self.goal[0]]])
        ys = np.concatenate([walls["ay"], walls["by"], [self.start[1], self.goal[1]]])
        points = np.column_stack([xs, ys])
        return np.array([points.min(axis=0) - padding, points.max(axis=0) + padding])


class Search(Protocol):
    def path(self, query: Query) -> Floats:
        """Poses from the exact start to the exact goal, with short turns between neighbours.

        Raises:
            NoPath: It found none.
        """
        ...

    def size(self) -> RoadmapSize: ...


def cell_size(robot: Footprint, settings: Settings) -> float:
    if settings.cell > LARGEST_CELL * robot.radius:
        raise BadInput(
            f"a cell of {settings.cell:g} is over {LARGEST_CELL} times the robot's radius: "
            "choose a smaller cell"
        )
    return settings.cell or DEFAULT_CELL * robot.radius
