"""Smoothers turn the paths of searches into few motions, each checked against the free space."""

import math
from typing import Protocol

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import turned, with_straights_joined, with_turns_joined
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.snapshot import MapSnapshot
from drvg.search.shortcuts import shortened
from drvg.search.straighten import straightened


class Smoother(Protocol):
    """A smoother keeps a path's end poses, and makes only motions that its drive can follow."""

    def adapt(self, path: Floats, snapshot: MapSnapshot) -> Floats:
        """Return a path of the merged roadmap as the drive follows it. The last heading is free."""
        ...

    def smooth(self, path: Floats, snapshot: MapSnapshot) -> Floats:
        """Return a drivable path with fewer motions."""
        ...


class ShortcutSmoother:
    """This `Smoother` skips poses wherever one motion that translates and turns at once is seen."""

    def __init__(self, body: Records, *, shorten: bool) -> None:
        self._body, self._shorten = body, shorten

    def adapt(self, path: Floats, snapshot: MapSnapshot) -> Floats:
        return path

    def smooth(self, path: Floats, snapshot: MapSnapshot) -> Floats:
        return shortened(path, snapshot.free_space, self._body) if self._shorten else path


class SegmentSmoother:
    """This `Smoother` makes turns on the spot and straight segments, and leaves arcs as they are.

    It expects the merged roadmap to be that of the turning circle, where any heading is free.
    """

    def __init__(self, robot: Footprint, body: Records, circle: Records, *, shorten: bool) -> None:
        self._robot, self._body, self._circle = robot, body, circle
        self._shorten = shorten

    def adapt(self, path: Floats, snapshot: MapSnapshot) -> Floats:
        positions = with_turns_joined(path * (1, 1, 0))
        if self._shorten:
            positions = shortened(positions, snapshot.free_space, self._circle)
        poses = [path[0]]
        for x, y, _ in positions[1:]:
            poses.append(turned(poses[-1], math.atan2(y - poses[-1][1], x - poses[-1][0])))
            poses.append(np.array([x, y, poses[-1][2]]))
        return np.array(poses)

    def smooth(self, path: Floats, snapshot: MapSnapshot) -> Floats:
        path = with_straights_joined(path, self._robot.tolerance / 100)
        if not self._shorten:
            return path
        checker = CollisionChecker(self._body, snapshot)
        return straightened(path, self._robot.radius, checker.is_seen)
