"""Routes that hope for the best: around the walls seen so far, with unseen space taken as free."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import NoPath
from drvg.geometry.envelope import Envelope, layer_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.roadmap.lazy import LazyRvg, Near
from drvg.roadmap.paths import seen_part
from drvg.roadmap.protocol import RoadmapSize
from drvg.roadmap.sketch import Sketcher
from drvg.sensing.known import KnownSpace
from drvg.sensing.walls import SeenWalls

DRAFT_LAYERS = 36
"""More layers than this shorten a route by about 1%, unless they open a gap."""
HIDDEN_WALL = 1.0
"""How far a wall that runs out of sight is expected to go on, in robot radii."""
STRIDE = 3.0
"""A seen route up to this long, in robot radii, is driven without stopping to look."""
SEALED = "obstacles seal the goal off"


class Guide:
    def __init__(
        self,
        robot: Footprint,
        margin: float,
        envelope: Envelope,
        known: KnownSpace,
        walls: SeenWalls,
    ) -> None:
        self._robot, self._margin, self._known, self._walls = robot, margin, known, walls
        self._fine = LazyRvg(envelope)
        self.size = RoadmapSize(0, 0)
        """The largest graph that a search has built."""

    def best_path(self, start: Pose, goal: Pose) -> tuple[Floats, bool] | None:
        """The seen part of the shortest route at full resolution, and whether that is all of it.

        Raises:
            NoPath: The walls seal the goal off.
        """
        if found := self._seen_path(self._fine, self._walls.segments, None, start, goal):
            return found
        self.require_unsealed(start, goal)
        return None

    def next_stride(self, start: Pose, goal: Pose) -> tuple[Floats, bool] | None:
        """Like `best_path`, but quicker, warier of dead ends, and stopping sooner to look."""
        tries = (self._seen_path(*attempt, start, goal) for attempt in self._attempts(start, goal))
        found = next(filter(None, tries), None)
        if found is None or found[1]:
            return found
        return _first_stride(found[0], STRIDE * self._robot.radius), False

    def require_unsealed(self, start: Pose, goal: Pose) -> None:
        """Raises `NoPath` if the walls seen prove that no route exists at any resolution."""
        if self._sketcher.sketch(self._walls.segments, start, goal) is None:
            raise NoPath(SEALED)

    def _attempts(self, start: Pose, goal: Pose) -> Iterator[tuple[LazyRvg, Records, Near | None]]:
        """Searches to try, from the wary and cheap to the plain and thorough."""
        seen = self._walls.segments
        guessed = self._walls.extended(self._known.views, HIDDEN_WALL * self._robot.radius)
        for walls in (guessed, seen):
            if near := self._sketcher.sketch(walls, start, goal):
                for rvg in dict.fromkeys([self._draft, self._fine]):
                    yield rvg, walls, near
                yield self._draft, walls, None
        if near is None:
            raise NoPath(SEALED)
        if self._draft is not self._fine:
            yield self._fine, seen, None

    def _seen_path(
        self, rvg: LazyRvg, walls: Records, near: Near | None, start: Pose, goal: Pose
    ) -> tuple[Floats, bool] | None:
        path = rvg.shortest_path(walls, start, goal, near)
        self.size = max(self.size, rvg.size())
        return None if path is None else seen_part(path, self._known.views, rvg.envelope)

    @cached_property
    def _draft(self) -> LazyRvg:
        fine = self._fine.envelope
        if len(fine.outlines) * fine.sheets <= DRAFT_LAYERS:
            return self._fine
        return LazyRvg(layer_envelope(self._robot, DRAFT_LAYERS, self._margin))

    @cached_property
    def _sketcher(self) -> Sketcher:
        return Sketcher(self._robot, self._margin)


def _first_stride(path: Floats, least: float) -> Floats:
    """The first half of a path, or more to make up the least length.

    What the robot sees from halfway often shows that the rest leads nowhere.
    """
    travelled = np.append(0.0, np.hypot(*np.diff(path[:, :2], axis=0).T).cumsum())
    stride = max(least, travelled[-1] / 2)
    if travelled[-1] <= stride:
        return path
    row = int(np.searchsorted(travelled, stride))
    share = (stride - travelled[row - 1]) / (travelled[row] - travelled[row - 1])
    return np.vstack([path[:row], path[row - 1] + share * (path[row] - path[row - 1])])
