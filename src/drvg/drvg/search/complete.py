"""The search that planners use: a graph's search, and behind it the one for tight places."""

import math

from drvg.arrays import Floats
from drvg.geometry.path import path_length
from drvg.geometry.pose import Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.sizes import RoadmapSize
from drvg.search.coarse_to_fine import CoarseToFine
from drvg.search.disc_corridor import DiscCorridor
from drvg.search.protocol import GraphSearch, OptimisticPath
from drvg.search.tight import USUAL, TightSearch

FAR_ROUND, SPARE = 1.3, 3.0
"""A path goes far round beyond that many times the disc's length, and that many radii more."""


class CompleteSearch:
    """This `Search` returns the graph's path, unless there is none or it goes far round.

    Attributes:
        is_on_graph: Whether the last path was the graph's.
    """

    def __init__(
        self,
        graph: GraphSearch | CoarseToFine,
        tight: TightSearch,
        corridor: DiscCorridor,
        radius: float,
    ) -> None:
        self._graph, self._tight, self._corridor, self._radius = graph, tight, corridor, radius
        self.is_on_graph = True

    def search(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath:
        usual = self._graph.search(snapshot, start, goal)
        if usual is None:
            found = self._tight.search(snapshot, start, goal, self._corridor)
        else:
            found = self._much_shorter(usual, snapshot, start, goal) or usual
        self.is_on_graph = found is usual
        return found

    def quick(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath | None:
        """Return a path if one is soon found, and prove nothing if none is."""
        usual = found = self._graph.search(snapshot, start, goal)
        if usual is None and (near := self._corridor.find(snapshot, start, goal)):
            found = self._tight.along(snapshot, start, goal, near.path, USUAL)
        self.is_on_graph = found is usual if found else self.is_on_graph
        return found

    def forward(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath | None:
        """Return a path that never reverses, if one is soon found."""
        near = self._corridor.find(snapshot, start, goal)
        found = near and self._tight.forward_only.along(snapshot, start, goal, near.path, USUAL)
        self.is_on_graph &= not found
        return found

    def size(self) -> RoadmapSize:
        return self._graph.size()

    def edges(self, most: int) -> Floats:
        """Return up to that many edges of the last search's graph, as (n, 2, 2) end points."""
        return self._graph.edges(most)

    def _much_shorter(
        self, usual: OptimisticPath, snapshot: MapSnapshot, start: Pose, goal: Pose
    ) -> OptimisticPath | None:
        length = path_length(usual.poses)
        short = (length - SPARE * self._radius) / FAR_ROUND
        if short <= max(usual.disc_length, math.dist(start[:2], goal[:2])):
            return None
        near = self._corridor.find(snapshot, start, goal)
        if near is None or short <= path_length(near.path):
            return None
        found = self._tight.along(snapshot, start, goal, near.path, USUAL)
        return found if found and path_length(found.poses) < length else None
