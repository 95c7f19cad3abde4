"""Continuous collision checks of motions and paths against a snapshot of the map.

There are two questions. A motion is *seen* if it stays in observed free space, and only then may
it be driven. It *collides* if it cuts a wall. One through unknown space is neither.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from drvg.arrays import Bools, Floats, Records
from drvg.geometry.envelope import Envelope
from drvg.geometry.motion import Motion, motion_between, safe_until
from drvg.geometry.path import path_length, up_to
from drvg.jit import inlined, kernel
from drvg.mapping.free_space import FreeSpace, seen_until
from drvg.mapping.obstacle_edges import cuts_wall
from drvg.mapping.snapshot import MapSnapshot

Extent = tuple[int, float]
"""A point on a path is given by a row, and the fraction of the motion that leaves that row."""


class SeenPart(NamedTuple):
    """This is the part of a path before it leaves observed free space."""

    path: Floats
    onward: Floats | None
    """The whole path goes on to this pose. It is None if the whole path is seen."""


class PathChecker(ABC):
    """A path checker sweeps some shape along whole paths."""

    def first_collision(self, path: Floats) -> float | None:
        """Return the arc length at which the shape first cuts a wall, or None if it never does."""
        row, fraction = self._clear_extent(path)
        return None if row == len(path) - 1 else path_length(up_to(path, row, fraction))

    def seen_part(self, path: Floats) -> SeenPart:
        """Return the path for as long as the shape stays in observed free space."""
        row, fraction = self._seen_extent(path)
        if row == len(path) - 1:
            return SeenPart(path, None)
        return SeenPart(up_to(path, row, fraction), path[row + 1])

    @abstractmethod
    def _clear_extent(self, path: Floats) -> Extent: ...

    @abstractmethod
    def _seen_extent(self, path: Floats) -> Extent: ...


class CollisionChecker(PathChecker):
    """This checker sweeps an outline, such as a padded footprint, at each pose's true heading.

    It costs nothing to build, so each snapshot and each footprint gets its own.
    """

    def __init__(self, outline: Records, snapshot: MapSnapshot) -> None:
        self._outline, self._free_space, self._walls = outline, snapshot.free_space, snapshot.walls

    def is_seen(self, start: Floats, end: Floats) -> bool:
        """Return whether the outline stays in observed free space from one pose to another."""
        return _is_seen(self._free_space, self._outline, start, end)

    def are_turns_seen(self, poses: Floats, heading: float) -> list[bool]:
        """Return from which of many poses the turn to a heading stays in observed free space."""
        are_seen = np.empty(len(poses), np.bool_)
        _mark_seen_turns(self._free_space, self._outline, poses.copy(), float(heading), are_seen)
        return list(are_seen.tolist())

    def collides(self, start: Floats, end: Floats) -> bool:
        """Return whether the outline cuts a wall between two poses."""
        return cuts_wall(self._walls, self._outline, start, end, self._free_space.tolerance)

    def _clear_extent(self, path: Floats) -> Extent:
        return _outline_clear_extent(path, self._walls, self._outline, self._free_space.tolerance)

    def _seen_extent(self, path: Floats) -> Extent:
        return _outline_seen_extent(path, self._free_space, self._outline)


class LayerChecker(PathChecker):
    """This checker sweeps the layers' envelopes along an RVG path.

    The robot can therefore stop anywhere on the seen part, and still be on the roadmap.
    """

    def __init__(self, envelope: Envelope, snapshot: MapSnapshot) -> None:
        self._envelope, self._snapshot = envelope, snapshot

    def _clear_extent(self, path: Floats) -> Extent:
        return _layer_clear_extent(path, self._snapshot.walls, self._envelope)

    def _seen_extent(self, path: Floats) -> Extent:
        return _layer_seen_extent(path, self._snapshot.free_space, self._envelope)


@kernel
def _is_seen(free_space: FreeSpace, outline: Records, start: Floats, end: Floats) -> bool:
    return seen_until(free_space, outline, motion_between(start, end)) == 1


@kernel
def _mark_seen_turns(
    free_space: FreeSpace, outline: Records, poses: Floats, heading: float, are_seen: Bools
) -> None:
    for row in range(len(poses)):
        x, y, theta = poses[row, 0], poses[row, 1], poses[row, 2]
        turn, are_seen[row] = heading - theta, True
        # Most turns fail, which a few of their poses show far sooner than the sweep does.
        for share, part in ((0.25, 0.0), (0.06, 0.0), (0.6, 0.0), (0.0, 1.0)):
            motion = Motion(x, y, theta + share * turn, 0.0, 0.0, part * turn)
            if seen_until(free_space, outline, motion) < 1:
                are_seen[row] = False
                break


@kernel
def _outline_seen_extent(path: Floats, free_space: FreeSpace, outline: Records) -> Extent:
    for row in range(len(path) - 1):
        until = seen_until(free_space, outline, motion_between(path[row], path[row + 1]))
        if until < 1:
            return row, until
    return len(path) - 1, 0.0


@kernel
def _outline_clear_extent(
    path: Floats, walls: Records, outline: Records, tolerance: float
) -> Extent:
    for row in range(len(path) - 1):
        motion = motion_between(path[row], path[row + 1])
        until = safe_until(walls, outline, motion, 0.0, tolerance)[0]
        if until < 1:
            return row, until
    return len(path) - 1, 0.0


@inlined
def _layer_translation(path: Floats, row: int, envelope: Envelope) -> tuple[int, Motion]:
    """Return the layer in which an RVG path leaves a pose, and how that layer's outline moves."""
    layer = math.floor(path[row + 1, 2] / envelope.layer_angle) % len(envelope.outlines)
    x, y = path[row, 0], path[row, 1]
    return layer, Motion(x, y, 0.0, path[row + 1, 0] - x, path[row + 1, 1] - y, 0.0)


@kernel
def _layer_seen_extent(path: Floats, free_space: FreeSpace, envelope: Envelope) -> Extent:
    for row in range(len(path) - 2):  # the last turn stays within its layer
        layer, motion = _layer_translation(path, row, envelope)
        until = seen_until(free_space, envelope.outlines[layer], motion)
        if until < 1:
            return row, until
    return len(path) - 1, 0.0


@kernel
def _layer_clear_extent(path: Floats, walls: Records, envelope: Envelope) -> Extent:
    for row in range(len(path) - 2):
        layer, motion = _layer_translation(path, row, envelope)
        until = safe_until(walls, envelope.outlines[layer], motion, 0.0, envelope.tolerance)[0]
        if until < 1:
            return row, until
    return len(path) - 1, 0.0
