"""Places to look from on a chart: in front of each stretch of its edge that is no wall."""

import math
from collections.abc import Iterator

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.envelope import Envelope
from drvg.geometry.pose import Pose
from drvg.sensing.knowledge import Knowledge

INSETS = (1.05, 1.5, 2.5)
"""How far inside the edge a place is tried, in radii of the turning circle."""
SPACING = 3.0
"""Between places along an edge, likewise."""
SHORTEST_EDGE = 0.5
"""Likewise."""
SAME_VIEW = 1.0
"""A scan from within this many radii, and facing within as many radians, has served a place.

So each visit adds a scan unlike all before it, and a bounded map has finitely many of those.
"""


class ChartFrontier:
    def __init__(self, knowledge: Knowledge, circle: Envelope) -> None:
        self._knowledge, self._circle = knowledge, circle
        self._headings: dict[tuple[float, float], float] = {}

    def lookouts(self) -> list[Pose]:
        """Poses with room to turn that face unseen space, and have not been served."""
        radius, outline = self._circle.radius, self._circle.outlines[0]
        served = np.array(self._knowledge.poses)
        self._headings = {}
        for point, inward in self._unseen_edges():
            spots = (np.append(point + inset * radius * inward, 0.0) for inset in INSETS)
            spot = next((s for s in spots if self._knowledge.known.covers(outline, s, s)), None)
            if spot is None:
                continue
            heading = math.atan2(-inward[1], -inward[0])
            is_near = np.hypot(*(served[:, :2] - spot[:2]).T) < SAME_VIEW * radius
            if not (np.cos(served[is_near, 2] - heading) > math.cos(SAME_VIEW)).any():
                self._headings[float(spot[0]), float(spot[1])] = heading
        return [Pose(x, y, heading) for (x, y), heading in self._headings.items()]

    def heading_at(self, pose: Floats) -> float | None:
        """Which way to face, if the pose is at one of the last lookouts."""
        return self._headings.get((pose[0], pose[1]))

    def _unseen_edges(self) -> Iterator[tuple[Floats, Floats]]:
        """Points on them, and the direction into seen space."""
        boundary, radius = self._knowledge.known.boundary(0), self._circle.radius
        for edge in boundary[~boundary["is_wall"] & (boundary["length"] > SHORTEST_EDGE * radius)]:
            count = math.ceil(edge.length / (SPACING * radius))
            for along in (np.arange(count) + 0.5) * edge.length / count:
                point = np.array([edge.ax + along * edge.along_x, edge.ay + along * edge.along_y])
                yield point, np.array([-edge.along_y, edge.along_x])
