"""Routes that hope for the best: around the walls seen so far, with unseen space taken as free."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import NoPath
from drvg.geometry.envelope import Envelope, body_outline, layer_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import arc_lengths, cut_at, turned
from drvg.geometry.pose import Pose
from drvg.mapping.free_space import KnownSpace
from drvg.mapping.obstacle_edges import ObstacleEdges
from drvg.roadmap.optimistic_path import OptimisticPath
from drvg.rvg.enclosure import is_enclosed
from drvg.rvg.lazy import LazyRvg, Near
from drvg.rvg.sizes import RoadmapSize
from drvg.search.disc_corridor import DiscCorridor
from drvg.search.paths import SeenPart, shortened
from drvg.settings import Settings

DRAFT_LAYERS = 36
"""More layers than this shorten a route by about 1%, unless they open a gap."""
HIDDEN_WALL = 1.0
"""How far a wall that runs out of sight is expected to go on, in robot radii."""
STRIDE = 3.0
"""A seen route up to this long, in robot radii, is driven without stopping to look."""
SEALED = "obstacles seal the goal off"


class Guide(ABC):
    """Decides which searches to try and how far to drive. Each kind of drive has its own search."""

    _has_draft = False
    """Whether a draft search differs from a full one."""

    def __init__(
        self, robot: Footprint, settings: Settings, known: KnownSpace, walls: ObstacleEdges
    ) -> None:
        self._robot, self._settings, self._known, self._walls = robot, settings, known, walls
        self._body = body_outline(robot, settings.margin)
        self.size = RoadmapSize(0, 0)
        """The largest graph that a search has built."""
        self._hope: OptimisticPath | None = None
        """What is left of the last route, for the next stride to go on with."""

    def best_path(self, start: Pose, goal: Pose) -> SeenPart | None:
        """The shortest route at full resolution.

        Raises:
            NoPath: The walls seal the goal off.
        """
        if hope := self._search(self._walls.segments, None, False, start, goal):
            return hope.seen_part(self._known.views)
        self.require_unsealed(start, goal)
        return None

    def next_stride(self, start: Pose, goal: Pose) -> SeenPart | None:
        """Like `best_path`, but quicker, warier of dead ends, and stopping sooner to look."""
        guessed = self._walls.extended(self._known.views, HIDDEN_WALL * self._robot.radius)
        hope, self._hope = self._hope, None
        if not (hope and hope.still_holds(start, goal, guessed)):
            tries = (
                self._search(*way, start, goal) for way in self._attempts(guessed, start, goal)
            )
            if (hope := next(filter(None, tries), None)) is None:
                return None
        found = hope.seen_part(self._known.views)
        if found.onward is None:
            return found
        # What the robot sees from halfway often shows that the rest leads nowhere.
        length = arc_lengths(found.path)[-1]
        path = self._stop_on(found.path, min(length, max(STRIDE * self._robot.radius, length / 2)))
        if length > self._robot.radius:  # one that has all but stalled is searched anew
            self._hope = hope.after(path)
        return found._replace(path=path)

    def require_unsealed(self, start: Pose, goal: Pose) -> None:
        """Raises `NoPath` if the walls seen prove that no route exists at any resolution."""
        if self._sketcher.sketch(self._walls.segments, start, goal) is None:
            raise NoPath(SEALED)

    def drivable(self, path: Floats, heading: float | None) -> Floats:
        """A path of the merged roadmap as this drive follows it, ending at the heading if given."""
        return path if heading is None else np.vstack([path, turned(path[-1], heading)])

    @abstractmethod
    def edges(self, most: int) -> Floats:
        """(n, 2, 2): the ends of up to that many edges of the last search's graph."""

    @abstractmethod
    def polished(self, path: Floats) -> Floats:
        """The same way in few motions, each of them checked."""

    @abstractmethod
    def _search(
        self, walls: Records, near: Near | None, draft: bool, start: Pose, goal: Pose
    ) -> OptimisticPath | None: ...

    def _stop_on(self, path: Floats, stride: float) -> Floats:
        return cut_at(path, stride)

    def _attempts(
        self, guessed: Records, start: Pose, goal: Pose
    ) -> Iterator[tuple[Records, Near | None, bool]]:
        """Searches to try, from the wary and cheap to the plain and thorough."""
        seen = self._walls.segments
        for walls in (guessed, seen):
            if near := self._sketcher.sketch(walls, start, goal):
                yield walls, near, self._has_draft
                if self._has_draft:
                    yield walls, near, False
                yield walls, None, self._has_draft
        if near is None:
            raise NoPath(SEALED)
        if self._has_draft:
            yield seen, None, False

    @cached_property
    def _sketcher(self) -> DiscCorridor:
        return DiscCorridor(self._robot, self._settings.margin)


class HolonomicGuide(Guide):
    """Searches the RVG of the walls."""

    def __init__(
        self,
        robot: Footprint,
        settings: Settings,
        envelope: Envelope,
        known: KnownSpace,
        walls: ObstacleEdges,
    ) -> None:
        super().__init__(robot, settings, known, walls)
        self._fine = self._searched = LazyRvg(envelope)
        self._query: tuple[Pose, Pose] | None = None
        self._has_draft = len(envelope.outlines) * envelope.sheets > DRAFT_LAYERS

    def next_stride(self, start: Pose, goal: Pose) -> SeenPart | None:
        if self._query is None or self._query[1] != goal:
            self._query = start, goal
        if found := super().next_stride(start, goal):
            return found
        # The guarantee speaks of where the robot set out from, so that must be shut out too.
        if is_enclosed(self._walls.segments, self._fine.envelope, goal, [start, self._query[0]]):
            raise NoPath(
                "the robot does not fit through to the goal: try more layers or less margin"
            )
        return None

    def edges(self, most: int) -> Floats:
        return self._searched.edges(most)

    def polished(self, path: Floats) -> Floats:
        return shortened(path, self._known.views, self._body) if self._settings.shorten else path

    def _search(
        self, walls: Records, near: Near | None, draft: bool, start: Pose, goal: Pose
    ) -> OptimisticPath | None:
        rvg = self._searched = self._draft if draft else self._fine
        path = rvg.shortest_path(walls, start, goal, near)
        self.size = max(self.size, rvg.size())
        return (
            None
            if path is None
            else OptimisticPath(path, goal, rvg.envelope, self._robot.tolerance)
        )

    @cached_property
    def _draft(self) -> LazyRvg:
        return LazyRvg(layer_envelope(self._robot, DRAFT_LAYERS, self._settings.margin))
