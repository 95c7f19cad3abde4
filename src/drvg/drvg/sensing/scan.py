"""One observation of free space."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Protocol

import numpy as np
import shapely

from drvg.arrays import Bools, Floats, Ints
from drvg.errors import BadInput
from drvg.geometry.pose import Pose, composed, place


@dataclass(frozen=True, eq=False)
class Scan:
    """The space seen to be free from one pose: polygons with holes, in map coordinates.

    Free space lies to the left of every edge. So an outer ring runs counter-clockwise, and its
    holes, which follow it, clockwise. No ring repeats its first point.

    Attributes:
        pose: Where the robot stood.
        origins: (k, 2) the points that it looked from.
        points: (n, 2) the vertices of all rings, one ring after another.
        ring_ends: For each ring, the index just past its last point.
        is_wall: (n,) whether the edge that leaves each point is an obstacle. If not, it is the
            edge of view.
        noise: How far two scans of one wall typically differ; 0 if they agree exactly.
        stamp: When it was taken, in nanoseconds of ROS time; 0 where there is no clock.

    Raises:
        BadInput: The arrays do not describe rings.
    """

    pose: Pose
    origins: Floats
    points: Floats
    ring_ends: Ints
    is_wall: Bools
    noise: float = 0.0
    stamp: int = 0

    def __post_init__(self) -> None:
        bounds = [0, *self.ring_ends.tolist()]
        if self.points.shape != (bounds[-1], 2) or self.is_wall.shape != (bounds[-1],):
            raise BadInput("the scan's points, ring ends and wall marks do not match in length")
        if any(end - begin < 3 for begin, end in pairwise(bounds)):
            raise BadInput("the scan has a ring of fewer than 3 points")
        if not all(np.isfinite(part).all() for part in (self.pose, self.origins, self.points)):
            raise BadInput("the scan holds a number that is not finite")
        if not 0 <= self.noise < math.inf:
            raise BadInput(f"the scan's noise must be finite and not negative, not {self.noise}")

    @property
    def is_exact(self) -> bool:
        return self.noise == 0

    def transformed(self, frame: Pose) -> "Scan":
        """Return a scan that is given relative to a frame, in the coordinates that it is in."""
        origins, points = place(self.origins, frame), place(self.points, frame)
        return replace(self, pose=composed(frame, self.pose), origins=origins, points=points)

    def region(self) -> shapely.MultiPolygon:
        """The seen space as a shapely geometry."""
        polygons: list[list[shapely.LinearRing]] = []
        for begin, end in pairwise([0, *self.ring_ends.tolist()]):
            ring = shapely.LinearRing(self.points[begin:end])
            if ring.is_ccw or not polygons:
                polygons.append([])
            polygons[-1].append(ring)
        return shapely.MultiPolygon([shapely.Polygon(shell, holes) for shell, *holes in polygons])


class Sensor(Protocol):
    """Anything that can look around."""

    def scan(self, pose: Pose) -> Scan:
        """What the robot sees from this pose."""
        ...
