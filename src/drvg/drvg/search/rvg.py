"""The search for a holonomic robot, which is A* on the lazily built RVG of the walls."""

from functools import cached_property, partial

from drvg.arrays import Floats
from drvg.geometry.envelope import Envelope
from drvg.geometry.pose import Pose
from drvg.mapping.collision import LayerChecker
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.disc_heuristic import DiscHeuristic
from drvg.rvg.distance_field import NO_FIELD
from drvg.rvg.lazy import LazyRvg, Near
from drvg.rvg.sizes import RoadmapSize
from drvg.search.protocol import OptimisticPath


class RvgSearch:
    """This `GraphSearch` finds the shortest path in the RVG of an envelope's layers."""

    def __init__(self, envelope: Envelope) -> None:
        self._rvg, self._checker = LazyRvg(envelope), partial(LayerChecker, envelope)
        self._size = RoadmapSize(0, 0)

    def search(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, near: Near | None = None
    ) -> OptimisticPath | None:
        walls = snapshot.indexed_walls
        # A corridor has too few corners for a field to pay.
        field = NO_FIELD if near else self._heuristic.field(walls, start, goal)
        path = self._rvg.shortest_path(walls, start, goal, near, field)
        self._size = max(self._size, self._rvg.size())
        return None if path is None else OptimisticPath(path, self._checker)

    def size(self) -> RoadmapSize:
        return self._size

    def edges(self, most: int) -> Floats:
        return self._rvg.edges(most)

    @cached_property
    def _heuristic(self) -> DiscHeuristic:
        return DiscHeuristic(self._rvg.envelope)
