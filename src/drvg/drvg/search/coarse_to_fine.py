"""The guided planner's search, which tries cheap and cautious searches before thorough ones."""

import math
from collections.abc import Iterator

from drvg.arrays import Floats
from drvg.geometry.path import path_length
from drvg.geometry.pose import Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.lazy import Near
from drvg.rvg.sizes import RoadmapSize
from drvg.search.disc_corridor import DiscCorridor
from drvg.search.protocol import GraphSearch, OptimisticPath


class CoarseToFine:
    """This `Search` returns the first path that a series of ever wider searches finds.

    It begins with the coarsest search, in the disc's corridor, and with hidden walls extended,
    which keeps the robot out of likely dead ends. It ends with the finest, on all the true walls.
    """

    def __init__(
        self, searches: list[GraphSearch], corridor: DiscCorridor, wall_extension: float
    ) -> None:
        """Take the searches from coarse to fine, and the length by which to extend hidden walls."""
        self._searches, self._corridor, self._wall_extension = searches, corridor, wall_extension
        self._last_used = searches[-1]
        self._disc_length = 0.0

    def search(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath | None:
        for search, walls, near in self._attempts(snapshot, start, goal):
            self._last_used = search
            if found := search.search(walls, start, goal, near):
                return found._replace(disc_length=self._disc_length)
        return None

    def size(self) -> RoadmapSize:
        return max(search.size() for search in self._searches)

    def edges(self, most: int) -> Floats:
        """Return up to that many edges of the last search's graph, as (n, 2, 2) end points."""
        return self._last_used.edges(most)

    def _attempts(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose
    ) -> Iterator[tuple[GraphSearch, MapSnapshot, Near | None]]:
        coarsest, *finer = self._searches
        extension = self._wall_extension
        for walls in (
            [snapshot.with_walls_extended(extension), snapshot] if extension else [snapshot]
        ):
            self._disc_length = math.inf
            for near in self._corridor.choices(walls, start, goal):
                self._disc_length = min(self._disc_length, path_length(near.path))
                for search in self._searches:
                    yield search, walls, near
            if self._disc_length < math.inf:
                yield coarsest, walls, None
        for search in finer if self._disc_length < math.inf else ():
            yield search, snapshot, None
