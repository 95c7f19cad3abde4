"""Frontier viewpoints on an occupancy map, in front of each of its edges that is not a wall."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.envelope import Envelope, disc_envelope
from drvg.geometry.pose import Pose
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.map import Map
from drvg.mapping.snapshot import MapSnapshot

INSETS = (1.05, 1.5, 2.5, 4.0)
"""A viewpoint is tried at these distances from an edge, in radii of the turning circle."""
SLANTS = (0.0, 0.7, -0.7, 1.2, -1.2)
"""A viewpoint is tried at these angles to the edge's normal, in radians."""
SPACING = 3.0
"""Viewpoints lie this far apart along an edge, in radii of the turning circle."""
SHORTEST_EDGE = 0.5
"""An edge no longer than this many radii of the turning circle gets no viewpoint."""
SAME_VIEW = 1.0
"""A scan from within this many radii, facing within as many radians, has served a viewpoint.

So each visit adds a scan unlike all before it, and a bounded map has finitely many of those.
"""


class GridFrontier:
    """This finds the viewpoints for a robot with the given turning circle."""

    def __init__(self, circle: Envelope) -> None:
        self._circle = circle
        self._ray = disc_envelope(circle.radius / 100, 3, circle.tolerance)
        self._headings: dict[tuple[float, float], float] = {}

    def viewpoints(self, grid: Map, start: Pose) -> list[Pose]:
        """Return the poses with room to turn that face unknown space, and have not been served."""
        snapshot, served = grid.snapshot(), np.array(grid.poses)
        self._headings = {}
        found = (self._viewpoint(snapshot, edge, start) for edge in self._frontier_points(snapshot))
        for viewpoint in filter(None, found):
            x, y, heading = viewpoint
            is_near = np.hypot(served[:, 0] - x, served[:, 1] - y) < SAME_VIEW * self._circle.radius
            if not (np.cos(served[is_near, 2] - heading) > math.cos(SAME_VIEW)).any():
                self._headings[x, y] = heading
        return [Pose(x, y, heading) for (x, y), heading in self._headings.items()]

    def heading_at(self, pose: Floats) -> float | None:
        """Return which way to face, if the pose is at one of the last viewpoints."""
        return self._headings.get((pose[0], pose[1]))

    def _frontier_points(self, snapshot: MapSnapshot) -> Iterator[Pose]:
        """Yield poses just inside the frontier edges, facing outwards."""
        boundary, radius = snapshot.free_space.segments, self._circle.radius
        for edge in boundary[~boundary["is_wall"] & (boundary["length"] > SHORTEST_EDGE * radius)]:
            count, inset = math.ceil(edge.length / (SPACING * radius)), 2 * self._ray.radius
            for along in (np.arange(count) + 0.5) * edge.length / count:
                x = edge.ax + along * edge.along_x - inset * edge.along_y
                y = edge.ay + along * edge.along_y + inset * edge.along_x
                yield Pose(x, y, math.atan2(-edge.along_x, edge.along_y))

    def _viewpoint(self, snapshot: MapSnapshot, edge: Pose, start: Pose) -> Pose | None:
        """Return the nearest pose with room to turn that has a point of the edge in sight."""
        circle = CollisionChecker(self._circle.outlines[0], snapshot)
        ray, target = CollisionChecker(self._ray.outlines[0], snapshot), np.array([*edge[:2], 0.0])
        for x, y in self._spots_facing(edge, start):
            spot = np.array([x, y, 0.0])
            if circle.is_seen(spot, spot) and ray.is_seen(spot, target):
                return Pose(x, y, math.atan2(edge.y - y, edge.x - x))
        return None

    def _spots_facing(self, edge: Pose, start: Pose) -> Iterator[tuple[float, float]]:
        for inset, slant in product(INSETS, SLANTS):
            heading, distance = edge.theta + slant, inset * self._circle.radius
            yield edge.x - distance * math.cos(heading), edge.y - distance * math.sin(heading)
        if math.dist(edge[:2], start[:2]) < INSETS[-1] * self._circle.radius:
            yield start.x, start.y
