"""What the baselines' searches have in common."""

import math
from abc import ABC, abstractmethod
from functools import partial
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import BadInput
from drvg.geometry.envelope import body_outline
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import unwrapped
from drvg.geometry.pose import Pose
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.snapshot import MapSnapshot
from drvg.search.protocol import OptimisticPath
from drvg.settings import Settings

DEFAULT_CELL, LARGEST_CELL = 0.1, 100
"""These are the sides of a lattice cell, in robot radii."""


class Query(NamedTuple):
    """A query holds all that a baseline's search is told."""

    walls: Records
    start: Floats
    goal: Floats

    def bounds(self, padding: float) -> Floats:
        """Return the low and high corners of a box around it all, in place of a workspace."""
        walls = self.walls
        xs = np.concatenate([walls["ax"], walls["bx"], [self.start[0], self.goal[0]]])
        ys = np.concatenate([walls["ay"], walls["by"], [self.start[1], self.goal[1]]])
        points = np.column_stack([xs, ys])
        return np.array([points.min(axis=0) - padding, points.max(axis=0) + padding])


class BaselineSearch(ABC):
    """This is the base of a `Search` in SE(2) whose paths are checked with the padded body."""

    def __init__(self, robot: Footprint, settings: Settings) -> None:
        self._body, self._tolerance = body_outline(robot, settings.margin), robot.tolerance
        self._radius = float(np.hypot(self._body["x"], self._body["y"]).max())

    def search(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath:
        poses = self.path(Query(snapshot.walls, np.array(start, float), np.array(goal, float)))
        return OptimisticPath(unwrapped(poses, math.tau), partial(CollisionChecker, self._body))

    @abstractmethod
    def path(self, query: Query) -> Floats:
        """Return poses from the exact start to the exact goal, joined by the shorter turns.

        Raises:
            NoPath: The search found none.
        """


def cell_size(robot: Footprint, settings: Settings) -> float:
    """Return the side of a lattice cell, in map units."""
    if settings.cell > LARGEST_CELL * robot.radius:
        raise BadInput(
            f"a cell of {settings.cell:g} is over {LARGEST_CELL} times the robot's radius: "
            "choose a smaller cell"
        )
    return settings.cell or DEFAULT_CELL * robot.radius
