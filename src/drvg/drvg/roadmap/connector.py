"""Joins the true start and goal of a query to a graph."""

import math

import numpy as np

from drvg.arrays import Floats
from drvg.errors import NoPath
from drvg.geometry.pose import Pose
from drvg.mapping.map import Knowledge
from drvg.roadmap.endpoints import Endpoints
from drvg.roadmap.frame import LocalFrame

DOUBT = 12.0
"""How much thicker a wall on a chart may look from afar, in cells."""


class Connector:
    """Takes poses in the map, answers in the local frame, and keeps its answers until `forget`."""

    def __init__(
        self, ends: Endpoints, knowledge: Knowledge, frame: LocalFrame, margin: float
    ) -> None:
        self.ends, self._knowledge, self._frame, self._margin = ends, knowledge, frame, margin
        self._departures: dict[Pose, Floats] = {}
        self._docks: dict[Pose, Pose] = {}

    def forget(self) -> None:
        self._departures, self._docks = {}, {}

    def entry(self, start: Pose) -> Pose:
        """Where a route from the start enters the graph. Raises as `Endpoints.departure` does."""
        return Pose.of(self._departure(start)[-1])

    def dock(self, goal: Pose) -> Pose:
        """Where a route to the goal leaves the graph. Raises as `Endpoints.goal_dock` does."""
        if goal not in self._docks:
            there = Pose.of(self._frame.local(goal))
            self._docks[goal] = self.ends.goal_dock(there, self._doubt_at(there))
        return self._docks[goal]

    def connected(self, start: Pose, path: Floats, goal: Pose | None) -> tuple[Floats, bool]:
        """Lead from the start onto a path and, if it ends at a goal's dock, on into the goal.

        Returns the whole way, and whether it arrives.

        Raises:
            NoPath: The robot is at the dock, and cannot see the way in.
        """
        path, known = np.vstack([self._departure(start)[:-1], path]), self._knowledge.known
        if goal is None or self.dock(goal) == tuple(self._frame.local(goal)):
            return path, goal is not None
        there = np.append(self._frame.local(goal)[:2], path[-1, 2])
        if known.covers(self.ends.body, path[-1], there):
            return np.vstack([path, there]), True
        if np.ptp(path[:, :2], axis=0).max() <= self._margin + known.views.tolerance:
            raise NoPath("the last step to the goal cannot be seen")
        return path, False

    def _departure(self, start: Pose) -> Floats:
        if start not in self._departures:
            here = Pose.of(self._frame.local(start))
            self._departures[start] = self.ends.departure(here, self._frame.last_path)
        return self._departures[start]

    def _doubt_at(self, pose: Pose) -> float:
        if self._knowledge.chart is None:
            return 0.0
        doubt = DOUBT * self._knowledge.chart.cell
        is_near = math.dist(self._knowledge.poses[-1][:2], pose[:2]) < 2 * doubt + self._margin
        return 0.0 if is_near else doubt
