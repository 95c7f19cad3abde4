"""The interface of every search for a path between two poses."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.mapping.collision import PathChecker
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.lazy import Near
from drvg.rvg.sizes import RoadmapSize


class OptimisticPath(NamedTuple):
    """This path avoids the walls seen so far, and may cross unknown space."""

    poses: Floats
    """They lead from the start to the goal, with headings unwrapped from the start's."""
    checker: Callable[[MapSnapshot], PathChecker]
    """This builds a checker for the shape that the search kept clear of the walls."""
    disc_length: float = 0.0
    """This is the length of the disc's path, if the search has found that."""


class Search(Protocol):
    """A search plans under the free-space assumption: only the walls seen so far block it.

    A long search calls `deadline.checkpoint` now and then, which lets its caller end it.
    """

    def search(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath | None:
        """Return a path, or None if this search finds none but the goal may still be reachable.

        Raises:
            NoPath: The goal should be given up. The message says why.
        """
        ...

    def size(self) -> RoadmapSize:
        """Return the size of the largest graph that the search has built."""
        ...


class GraphSearch(Search, Protocol):
    """This search builds its graph at the walls' corners, so a corridor can narrow it down."""

    def search(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, near: Near | None = None
    ) -> OptimisticPath | None:
        """Search as any `Search` does, but with `near` use only the corners in that corridor."""
        ...

    def edges(self, most: int) -> Floats:
        """Return up to that many edges of the last search's graph, as (n, 2, 2) end points."""
        ...
