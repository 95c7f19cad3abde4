"""The guided planner's search, which tries cheap and cautious searches before thorough ones."""

from collections.abc import Iterator

from drvg.arrays import Floats
from drvg.errors import NoPath
from drvg.geometry.pose import Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.lazy import Near
from drvg.rvg.sizes import RoadmapSize
from drvg.search.disc_corridor import SEALED, DiscCorridor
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
        self._first_query: tuple[Pose, Pose] | None = None

    def search(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath | None:
        if self._first_query is None or self._first_query[1] != goal:
            self._first_query = start, goal
        for search, walls, near in self._attempts(snapshot, start, goal):
            self._last_used = search
            if found := search.search(walls, start, goal, near):
                return found
        # The guarantee speaks of where the robot set out from, so that must be shut out too.
        if self._searches[-1].proves_no_path(snapshot, [start, self._first_query[0]], goal):
            raise NoPath(
                "the robot does not fit through to the goal: try more layers or less margin"
            )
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
            if near := self._corridor.find(walls, start, goal):
                for search in self._searches:
                    yield search, walls, near
                yield coarsest, walls, None
        if near is None:
            raise NoPath(SEALED)
        for search in finer:
            yield search, snapshot, None
