"""Keeps recent scans, to tell what is still free beside the robot once its map has been lost.

Without it, a robot that faces a wall and is blind behind could not back away as it came.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.geometry.segments import region_rings, ring_segments, segment_ends
from drvg.mapping.shadow import shadow
from drvg.sensing.scan import Scan

MOST_SCANS = 256
REACH = 4.0
"""Free space is recalled within this many robot radii."""


class Jump(NamedTuple):
    """An upper bound on how far the map has shifted at a point, and turned about it."""

    at: tuple[float, float]
    shift: float
    turn: float

    def most_within(self, reach: float, centre: tuple[float, float]) -> float:
        """Return how far any point of a disc can have moved."""
        return self.shift + self.turn * (math.dist(self.at, centre) + reach)

    def then(self, other: "Jump") -> "Jump":
        return Jump(self.at, self.shift + other.most_within(0, self.at), self.turn + other.turn)


class RecentScans:
    """Holds the last noisy scans. Exact ones have no blind side.

    A jump may be the map's or the robot's, so what was seen before it shrinks by that much.
    """

    def __init__(self, radius: float) -> None:
        self._radius = radius
        self._events: deque[Scan | Jump] = deque(maxlen=MOST_SCANS)
        self._is_missed = False

    def add(self, event: Scan | Jump) -> None:
        if isinstance(event, Jump) or not event.is_exact:
            self._events.append(event)

    def note_loss(self, *, keep: bool) -> None:
        """Note that the map has lost these scans. Keep them unless they may be wrong altogether."""
        self._is_missed = keep
        if not keep:
            self._events.clear()

    def recall(self, pose: Pose) -> Scan | None:
        """Return the free space near a pose as a scan without walls, once for each loss."""
        is_missed, self._is_missed = self._is_missed, False
        if not is_missed or (free := self._free_around(pose[:2])).is_empty:
            return None
        points, ring_ends = region_rings(free)
        noise = max(event.noise for event in self._events if isinstance(event, Scan))
        return Scan(pose, np.empty((0, 2)), points, ring_ends, np.zeros(len(points), bool), noise)

    def _free_around(self, centre: tuple[float, float]) -> BaseGeometry:
        reach = REACH * self._radius
        window = shapely.Point(centre).buffer(reach, quad_segs=4)
        free: BaseGeometry = shapely.Polygon()
        obstacles = free
        for event in self._events:
            if isinstance(event, Jump):
                free = free.buffer(-event.most_within(reach, centre), join_style="mitre")
            elif not (seen := event.region().buffer(0) & window).is_empty:
                walls = _walls_in(window, event)
                eye = event.origins[0] if len(event.origins) else np.array(event.pose[:2])
                # A later scan may clear a shadow, but not a wall: from afar it misses thin ones.
                obstacles |= shapely.MultiLineString(list(walls)).buffer(event.noise, quad_segs=1)
                hidden = shadow(walls, eye, self._radius, event.noise)
                free = ((free - hidden) | seen).buffer(0) - obstacles
        return free


def _walls_in(window: BaseGeometry, scan: Scan) -> Floats:
    boundary = ring_segments(scan.points, scan.ring_ends, scan.is_wall)
    walls = segment_ends(boundary[boundary["is_wall"]])
    return walls.compress(shapely.intersects(window, shapely.linestrings(walls)), axis=0)
