"""Places to look from on a chart: in front of each stretch of its edge that is no wall."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.envelope import Envelope, disc_envelope
from drvg.geometry.pose import Pose
from drvg.mapping.map import Knowledge

INSETS = (1.05, 1.5, 2.5, 4.0)
"""How far from the edge a place is tried, in radii of the turning circle."""
SLANTS = (0.0, 0.7, -0.7, 1.2, -1.2)
"""And at what angles to its normal."""
SPACING = 3.0
"""Between places along an edge, likewise."""
SHORTEST_EDGE = 0.5
"""Likewise."""
SAME_VIEW = 1.0
"""A scan from within this many radii, and facing within as many radians, has served a place.

So each visit adds a scan unlike all before it, and a bounded map has finitely many of those.
"""


class GridFrontier:
    def __init__(self, knowledge: Knowledge, circle: Envelope) -> None:
        self._knowledge, self._circle = knowledge, circle
        self._ray = disc_envelope(circle.radius / 100, 3, circle.tolerance)
        self._headings: dict[tuple[float, float], float] = {}

    def lookouts(self, start: Pose) -> list[Pose]:
        """Poses with room to turn that face unseen space, and have not been served."""
        served = np.array(self._knowledge.poses)
        self._headings = {}
        for lookout in filter(None, (self._lookout(e, start) for e in self._unseen_edges())):
            x, y, heading = lookout
            is_near = np.hypot(served[:, 0] - x, served[:, 1] - y) < SAME_VIEW * self._circle.radius
            if not (np.cos(served[is_near, 2] - heading) > math.cos(SAME_VIEW)).any():
                self._headings[x, y] = heading
        return [Pose(x, y, heading) for (x, y), heading in self._headings.items()]

    def heading_at(self, pose: Floats) -> float | None:
        """Which way to face, if the pose is at one of the last lookouts."""
        return self._headings.get((pose[0], pose[1]))

    def _unseen_edges(self) -> Iterator[Pose]:
        """Poses just inside them that face outwards."""
        boundary, radius = self._knowledge.known.boundary(0), self._circle.radius
        for edge in boundary[~boundary["is_wall"] & (boundary["length"] > SHORTEST_EDGE * radius)]:
            count, inset = math.ceil(edge.length / (SPACING * radius)), 2 * self._ray.radius
            for along in (np.arange(count) + 0.5) * edge.length / count:
                x = edge.ax + along * edge.along_x - inset * edge.along_y
                y = edge.ay + along * edge.along_y + inset * edge.along_x
                yield Pose(x, y, math.atan2(-edge.along_x, edge.along_y))

    def _lookout(self, edge: Pose, start: Pose) -> Pose | None:
        """A pose with room to turn that has a point of the edge in sight: the nearest, if any."""
        covers, target = self._knowledge.known.covers, np.array([edge.x, edge.y, 0.0])
        for x, y in self._spots_facing(edge, start):
            spot = np.array([x, y, 0.0])
            has_room = covers(self._circle.outlines[0], spot, spot)
            if has_room and covers(self._ray.outlines[0], spot, target):
                return Pose(x, y, math.atan2(edge.y - y, edge.x - x))
        return None

    def _spots_facing(self, edge: Pose, start: Pose) -> Iterator[tuple[float, float]]:
        for inset, slant in product(INSETS, SLANTS):
            heading, distance = edge.theta + slant, inset * self._circle.radius
            yield edge.x - distance * math.cos(heading), edge.y - distance * math.sin(heading)
        if math.dist(edge[:2], start[:2]) < INSETS[-1] * self._circle.radius:
            yield start.x, start.y
