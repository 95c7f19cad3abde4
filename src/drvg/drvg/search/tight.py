"""The search for what the graphs miss: tight places, and every route of a car-like robot.

It finds a path, or gives the goal up and says what is in the way.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import shapely

from drvg.arrays import Floats, Records
from drvg.errors import NoPath
from drvg.geometry.envelope import Envelope, body_outline, layer_envelope, layers_at, turning_circle
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import nearest_on
from drvg.geometry.pose import Pose
from drvg.kinematics.factory import make_motion_model
from drvg.kinematics.translation import least_shifted
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.obstacle_edges import cuts_wall
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.lazy import LazyRvg, Near
from drvg.rvg.regions import FreeRegions
from drvg.rvg.two_way import TwoWayRvg
from drvg.search.disc_corridor import DiscCorridor
from drvg.search.hybrid import HybridSearch
from drvg.search.protocol import OptimisticPath
from drvg.search.refusals import Refusals
from drvg.settings import Settings

QUICK, USUAL, THOROUGH = 0, 10_000, 160_000
"""Hybrid A* may make about this many states."""
LAYERS = (36, 144, 576)
"""The free regions are built with each of these numbers of layers in turn."""
MOST_REPEATS, REFUSALS_KEPT = 30, 8
"""A refusal is given that often before it is worked out anew, and that many goals' are kept."""
CORRIDOR = 3.0
"""Without a guarantee to keep, they are built within this many radii of the disc's path."""


class _Refusal(NamedTuple):
    """A query that was given up stays so for a while, as long as the same thing is in the way."""

    start: Pose
    stuck_at: Pose | None
    """This is None if even the disc had no path."""
    message: str
    repeats: int = 0

    def holds(self, start: Pose, near: Near | None, radius: float) -> bool:
        if self.repeats >= MOST_REPEATS or (near is None) != (self.stuck_at is None):
            return False
        moved = math.dist(start[:2], self.start[:2])
        if near is None or self.stuck_at is None:
            return moved <= radius / 4
        place = self.stuck_at[:2]
        if math.dist(nearest_on(near.path, self.stuck_at)[1][:2], place) > CORRIDOR * radius:
            return False
        # A tight place looks the same until the robot is much nearer to it.
        return moved <= max(radius / 4, math.dist(self.start[:2], place) / 3)


class TightSearch:
    """This tries Hybrid A* along one guide after another."""

    def __init__(self, robot: Footprint, settings: Settings, refusals: Refusals) -> None:
        self._robot, self._settings, self._refusals = robot, settings, refusals
        self._margin, self._model = settings.margin, make_motion_model(settings)
        self._refused: dict[Pose, _Refusal] = {}

    @cached_property
    def _body(self) -> Records:
        return body_outline(self._robot, self._margin)

    @cached_property
    def _hybrid(self) -> HybridSearch:
        return HybridSearch(self._robot, self._body, self._model)

    @cached_property
    def forward_only(self) -> "TightSearch":
        """This is the same search for a robot that may not reverse. A holonomic one always may."""
        settings = replace(self._settings, reverse=self._model.moves_sideways)
        return TightSearch(self._robot, settings, self._refusals)

    def along(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, guide: Floats, effort: int
    ) -> OptimisticPath | None:
        """Return a path near a guide, if one is found."""
        path = self._hybrid.find(snapshot, start, goal, guide, effort)
        return None if path is None else self._optimistic(path)

    def search(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, corridor: DiscCorridor
    ) -> OptimisticPath:
        """Return a path.

        Raises:
            NoPath: None is found. The message says why.
        """
        refusal, near = self._refused.pop(goal, None), corridor.find(snapshot, start, goal)
        if near and (found := self.along(snapshot, start, goal, near.path, QUICK)):
            return found
        # A robot that waits for the way to open asks again and again, and the rest takes long.
        if not (refusal and refusal.holds(start, near, self._robot.radius)):
            try:
                if near is None:
                    raise self._refusals.sealed(snapshot, start, goal)
                return self._optimistic(self._thorough_path(snapshot, start, goal, near.path))
            except NoPath as error:
                refusal = _Refusal(start, near and self._hybrid.stuck_at, str(error))
        latest = list(self._refused.items())[-REFUSALS_KEPT:]
        self._refused = dict(latest) | {goal: refusal._replace(repeats=refusal.repeats + 1)}
        raise NoPath(refusal.message)

    def _thorough_path(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, disc_path: Floats
    ) -> Floats:
        find, guides = partial(self._hybrid.find, snapshot, start, goal), []
        for guide in self._graph_guides(snapshot, start, goal):
            if (path := find(guide, QUICK)) is not None:
                return path
            guides.append(guide)
        for guide in (*guides, disc_path):
            if (path := find(guide, USUAL)) is not None:
                return path
        stuck_at, regions = self._hybrid.stuck_at, self._regions(snapshot, start, goal, disc_path)
        if not guides and regions.is_enclosed(self._body, self._envelope(LAYERS[0])):
            raise self._refusals.too_tight(snapshot, start, goal, stuck_at)
        if (path := find(guides[0] if guides else disc_path, THOROUGH)) is not None:
            return path
        if not guides:
            if (holonomic := self._region_path(snapshot, regions, start, goal)) is None:
                raise self._refusals.too_tight(snapshot, start, goal, stuck_at)
            path = holonomic if self._model.moves_sideways else find(holonomic, THOROUGH)
        if path is None:
            raise self._refusals.unsteerable(self._hybrid.stuck_at, may_reverse=self._model.reverse)
        return path

    def _graph_guides(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> Iterator[Floats]:
        """Yield the paths of a holonomic robot and of the turning circle, for one that is not."""
        if self._model.moves_sideways:
            return
        walls = snapshot.indexed_walls
        for envelope in (self._envelope(LAYERS[0]), turning_circle(self._robot, self._margin)):
            is_free = partial(_is_free, snapshot.walls, envelope)
            here, there = (
                least_shifted(pose, self._robot.radius, is_free) for pose in (start, goal)
            )
            path = here and there and TwoWayRvg(envelope).shortest_path(walls, here, there)
            if path is not None:
                yield np.vstack([start, path, goal])

    def _regions(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, disc_path: Floats
    ) -> FreeRegions:
        """A whole building's regions take long, and are built only where the guarantee needs it."""
        if self._is_guaranteed(snapshot):
            return FreeRegions(snapshot.walls, start, goal, None)
        corridor = shapely.LineString(disc_path[:, :2]).buffer(CORRIDOR * self._robot.radius, 2)
        return FreeRegions(snapshot.walls, start, goal, corridor)

    def _region_path(
        self, snapshot: MapSnapshot, regions: FreeRegions, start: Pose, goal: Pose
    ) -> Floats | None:
        """Refine the layers until their free regions hold a path, or prove that there is none."""
        counts = list(LAYERS if self._is_guaranteed(snapshot) else LAYERS[:2])
        counts += [self._settings.layers] * (self._settings.layers > counts[-1])
        for layers in counts:
            envelope = self._envelope(layers)
            if counts[0] < layers < counts[-1] and regions.is_enclosed(self._body, envelope):
                return None
            if (turns := regions.turning_poses(envelope)) is None:
                continue
            graph, walls, path = LazyRvg(envelope), snapshot.indexed_walls, np.array([start])
            for end in (*turns, goal):
                if (part := graph.shortest_path(walls, Pose.of(path[-1]), end, None)) is None:
                    break
                path = np.vstack([path, part[1:]])
            else:
                return path
        return None

    def _is_guaranteed(self, snapshot: MapSnapshot) -> bool:
        """Wheels cannot use what only the finest layers show, and a noisy map cannot show it."""
        return self._model.moves_sideways and not snapshot.wall_error

    def _optimistic(self, path: Floats) -> OptimisticPath:
        return OptimisticPath(path, partial(CollisionChecker, self._body))

    def _envelope(self, layers: int) -> Envelope:
        return layer_envelope(self._robot, layers, self._margin)


def _is_free(walls: Records, envelope: Envelope, pose: Floats) -> bool:
    layer, at = layers_at(envelope, pose[2])[0] % len(envelope.outlines), pose * (1, 1, 0)
    return not cuts_wall(walls, envelope.outlines[layer], at, at, envelope.tolerance)
