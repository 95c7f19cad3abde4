"""The search for what the graphs miss: tight places, and every route of a car-like robot.

It finds a path, or gives the goal up and says what is in the way.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import NoPath
from drvg.geometry.envelope import Envelope, body_outline, layer_envelope, layers_at, turning_circle
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.kinematics.factory import make_motion_model
from drvg.kinematics.translation import least_shifted
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.obstacle_edges import cuts_wall
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.lazy import LazyRvg
from drvg.rvg.regions import is_enclosed, turning_poses
from drvg.search.bottleneck import widest_way_in
from drvg.search.disc_corridor import DiscCorridor
from drvg.search.hybrid import HybridSearch
from drvg.search.protocol import OptimisticPath
from drvg.settings import Settings

QUICK, USUAL, THOROUGH = 0, 10_000, 160_000
"""Hybrid A* may make about this many states."""
LAYERS = (36, 144, 576)
"""The free regions are built with each of these numbers of layers in turn."""
SEALED = "obstacles seal the goal off"


class TightSearch:
    """This tries Hybrid A* along one guide after another.

    Args:
        origin: The local frame's place in the global one, in which messages name places.
    """

    def __init__(self, robot: Footprint, settings: Settings, origin: Floats) -> None:
        margin, model, layers = settings.margin, make_motion_model(settings), settings.layers
        self._robot, self._margin, self._model, self._origin = robot, margin, model, origin
        self._layers = [*LAYERS, layers] if layers > LAYERS[-1] else LAYERS
        self._settings, self._body = settings, body_outline(robot, margin)
        self._hybrid = HybridSearch(robot, self._body, model)
        self._refusal: tuple[Pose, Pose, str] | None = None
        """This is the last query that was given up, and why."""

    @cached_property
    def forward_only(self) -> "TightSearch":
        """This is the same search for a robot that may not reverse. A holonomic one always may."""
        settings = replace(self._settings, reverse=self._model.moves_sideways)
        return TightSearch(self._robot, settings, self._origin)

    def along(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, guide: Floats, effort: int
    ) -> OptimisticPath | None:
        """Return a path near a guide, if one is found."""
        path = self._hybrid.find(snapshot.indexed_walls.grid, start, goal, guide, effort)
        return None if path is None else self._optimistic(path)

    def search(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, corridor: DiscCorridor
    ) -> OptimisticPath:
        """Return a path.

        Raises:
            NoPath: None is found. The message says why.
        """
        # A robot that waits for the way to open asks again and again, and the rest takes long.
        refusal, self._refusal = self._refusal, None
        is_repeated = refusal and refusal[1] == goal and self._is_near(refusal[0], start)
        near = corridor.find(snapshot, start, goal)
        if near and (found := self.along(snapshot, start, goal, near.path, QUICK)):
            return found
        try:
            if refusal and is_repeated:
                raise NoPath(refusal[2])
            if near is None:
                raise self.sealed(snapshot, start, goal)
            return self._optimistic(self._thorough_path(snapshot, start, goal, near.path))
        except NoPath as error:
            self._refusal = refusal if is_repeated else (start, goal, str(error))
            raise

    def sealed(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> NoPath:
        """Return the error for a goal that even a disc inside the robot cannot reach."""
        robot, bare = self._robot, 2 * self._robot.half_width
        needed = bare + 2 * self._margin
        here, there = self._corridor.disc_at(start), self._corridor.disc_at(goal)
        if (gap := widest_way_in(snapshot.walls, here, there, needed, robot.tolerance)) is None:
            return NoPath(SEALED)
        message = (
            f"{SEALED}: the widest way there is {gap.width:.3g} wide at {self._place(gap.middle)}, "
            f"and the robot needs at least {needed:.3g}"
        )
        if gap.width > bare and self._fits_without_margin(snapshot, start, goal):
            message += f". Only a margin under {(gap.width - bare) / 2:.2g} can fit"
        return NoPath(message)

    def _thorough_path(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, disc_path: Floats
    ) -> Floats:
        walls, guides = snapshot.walls, []
        find = partial(self._hybrid.find, snapshot.indexed_walls.grid, start, goal)
        for guide in self._graph_guides(walls, start, goal):
            if (path := find(guide, QUICK)) is not None:
                return path
            guides.append(guide)
        for guide in (*guides, disc_path):
            if (path := find(guide, USUAL)) is not None:
                return path
        stuck_at = self._hybrid.stuck_at
        if is_enclosed(walls, self._body, self._envelope(LAYERS[0]), start, goal):
            raise self._too_tight(snapshot, start, goal, stuck_at)
        if (path := find(guides[0] if guides else disc_path, THOROUGH)) is not None:
            return path
        if not guides:
            if (holonomic := self._region_path(walls, start, goal)) is None:
                raise self._too_tight(snapshot, start, goal, stuck_at)
            path = holonomic if self._model.moves_sideways else find(holonomic, THOROUGH)
        if path is None:
            raise NoPath(
                "the robot fits through to the goal, but no way to steer it was found beyond "
                + self._place(self._hybrid.stuck_at)
                + ("" if self._model.reverse else ": allow it to reverse")
            )
        return path

    def _graph_guides(self, walls: Records, start: Pose, goal: Pose) -> Iterator[Floats]:
        """Yield the paths of a holonomic robot and of the turning circle, for one that is not."""
        if self._model.moves_sideways:
            return
        for envelope in (self._envelope(LAYERS[0]), turning_circle(self._robot, self._margin)):
            is_free = partial(_is_free, walls, envelope)
            here, there = (
                least_shifted(pose, self._robot.radius, is_free) for pose in (start, goal)
            )
            path = here and there and LazyRvg(envelope).shortest_path(walls, here, there, None)
            if path is not None:
                yield np.vstack([start, path, goal])

    def _region_path(self, walls: Records, start: Pose, goal: Pose) -> Floats | None:
        """Refine the layers until their free regions hold a path, or prove that there is none."""
        for layers in self._layers:
            envelope = self._envelope(layers)
            if layers > LAYERS[0] and is_enclosed(walls, self._body, envelope, start, goal):
                return None
            if (turns := turning_poses(walls, envelope, start, goal)) is None:
                continue
            graph, path = LazyRvg(envelope), np.array([start])
            for end in (*turns, goal):
                if (part := graph.shortest_path(walls, Pose.of(path[-1]), end, None)) is None:
                    break
                path = np.vstack([path, part[1:]])
            else:
                return path
        return None

    def _too_tight(self, snapshot: MapSnapshot, start: Pose, goal: Pose, stuck_at: Pose) -> NoPath:
        length, width = np.ptp(self._robot.vertices, axis=0) + 2 * self._margin
        message = (
            f"the robot does not fit through to the goal: the way is too tight at "
            f"{self._place(stuck_at)} for its {length:.3g} by {width:.3g}"
        )
        if self._margin and self._fits_without_margin(snapshot, start, goal):
            message += ". It would fit with less margin"
        return NoPath(message)

    def _fits_without_margin(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> bool:
        if (near := DiscCorridor(self._robot, 0.0).find(snapshot, start, goal)) is None:
            return False
        search = HybridSearch(self._robot, body_outline(self._robot, 0.0), self._model)
        return search.find(snapshot.indexed_walls.grid, start, goal, near.path, USUAL) is not None

    def _optimistic(self, path: Floats) -> OptimisticPath:
        return OptimisticPath(path, partial(CollisionChecker, self._body))

    def _envelope(self, layers: int) -> Envelope:
        return layer_envelope(self._robot, layers, self._margin)

    def _is_near(self, a: Pose, b: Pose) -> bool:
        return math.dist(a[:2], b[:2]) <= self._robot.radius / 4

    def _place(self, point: Floats | Pose) -> str:
        digits = max(2 - math.floor(math.log10(self._robot.radius) + 1), 0)
        x, y = self._origin + point[:2]
        return f"({x:.{digits}f}, {y:.{digits}f})"

    @cached_property
    def _corridor(self) -> DiscCorridor:
        return DiscCorridor(self._robot, self._margin)


def _is_free(walls: Records, envelope: Envelope, pose: Floats) -> bool:
    layer, at = layers_at(envelope, pose[2])[0] % len(envelope.outlines), pose * (1, 1, 0)
    return not cuts_wall(walls, envelope.outlines[layer], at, at, envelope.tolerance)
