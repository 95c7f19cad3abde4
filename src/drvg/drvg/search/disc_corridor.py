"""The corridor round the path of a disc that fits inside the robot.

The disc needs only one layer, so its path is found many times faster than the robot's. The robot's
path mostly runs beside it, and where the disc has no path the robot has none.
"""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.geometry.envelope import disc_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, composed
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.lazy import Near
from drvg.rvg.two_way import TwoWayRvg

SIDES = 16
"""A polygon stands in for the disc. With fewer sides it takes gaps that the robot cannot."""
CORRIDOR = 1.2
"""The robot may touch corners this far from the disc's path, in lengths of its own reach."""


class DiscCorridor:
    """This finds the disc's corridor, to which a `GraphSearch` can confine itself."""

    def __init__(self, robot: Footprint, margin: float) -> None:
        body = shapely.Polygon(robot.vertices)
        widest = shapely.maximum_inscribed_circle(body, body.area / body.length / 20)
        centre, origin = shapely.Point(widest.coords[0]), shapely.Point(0, 0)
        if body.contains(origin) and body.exterior.distance(origin) > 0.9 * widest.length:
            centre = origin
        self._centre = Pose(centre.x, centre.y, 0.0)
        # A hair smaller, so that no contact of the robot's leaves the disc a passage of no width.
        radius = 0.999 * (body.exterior.distance(centre) + margin)
        self._rvg = TwoWayRvg(disc_envelope(radius, SIDES, robot.tolerance))
        self._reach = CORRIDOR * (np.hypot(*(robot.vertices - self._centre[:2]).T).max() + margin)

    def find(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> Near | None:
        """Return the surroundings of the disc's shortest path, if it has one."""
        here, there = self.disc_at(start), self.disc_at(goal)
        path = self._rvg.shortest_path(snapshot.indexed_walls, here, there)
        return None if path is None else Near(path, self._reach)

    def choices(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> Iterator[Near]:
        """Yield the corridors that are worth a search, the best first."""
        if near := self.find(snapshot, start, goal):
            yield near

    def fits(self, snapshot: MapSnapshot, pose: Floats) -> bool:
        """Return whether the disc clears the walls with the robot at a pose."""
        at = np.array(self.disc_at(Pose.of(pose))) * (1, 1, 0)
        return not CollisionChecker(self._rvg.envelope.outlines[0], snapshot).collides(at, at)

    def disc_at(self, pose: Pose) -> Pose:
        x, y, _ = composed(pose, self._centre)
        return Pose(x, y, math.pi)
