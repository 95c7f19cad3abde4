"""The corridor round the path of a disc that fits inside the robot.

The disc needs only one layer, so its path is found many times faster than the robot's. The robot's
path mostly runs beside it, and where the disc has no path the robot has none.
"""

import math

import numpy as np
import shapely

from drvg.errors import NoPath
from drvg.geometry.envelope import disc_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import path_length
from drvg.geometry.pose import Pose, place
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.lazy import LazyRvg, Near

SIDES = 16
"""A polygon stands in for the disc. With fewer sides it takes gaps that the robot cannot."""
CORRIDOR = 1.2
"""The robot may touch corners this far from the disc's path, in lengths of its own reach."""
ROOM, DETOUR = 1 / 6, 1.15
"""A way with this many robot radii to spare on each side is worth being that many times as long."""
SEALED = "obstacles seal the goal off"


class DiscCorridor:
    """This finds the disc's corridor, to which a `GraphSearch` can confine itself."""

    def __init__(self, robot: Footprint, margin: float) -> None:
        body = shapely.Polygon(robot.vertices)
        widest = shapely.maximum_inscribed_circle(body, body.area / body.length / 20)
        centre, origin = shapely.Point(widest.coords[0]), shapely.Point(0, 0)
        if body.contains(origin) and body.exterior.distance(origin) > 0.9 * widest.length:
            centre = origin
        self._centre = shapely.get_coordinates(centre)
        # A hair smaller, so that no contact of the robot's leaves the disc a passage of no width.
        radius = 0.999 * (body.exterior.distance(centre) + margin)
        self._rvg = LazyRvg(disc_envelope(radius, SIDES, robot.tolerance))
        self._reach = CORRIDOR * (np.hypot(*(robot.vertices - self._centre).T).max() + margin)

    def find(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> Near | None:
        """Return the surroundings of the disc's shortest path, if it has one."""
        here, there = self._disc_at(start), self._disc_at(goal)
        path = self._rvg.shortest_path(snapshot.indexed_walls, here, there, None)
        return None if path is None else Near(path, self._reach)

    def require_unsealed(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> None:
        """Raise `NoPath` if the walls prove that no path exists at any resolution."""
        if self.find(snapshot, start, goal) is None:
            raise NoPath(SEALED)

    def _disc_at(self, pose: Pose) -> Pose:
        x, y = place(self._centre, pose)[0].tolist()
        return Pose(x, y, math.pi)


class RoomyCorridor(DiscCorridor):
    """This corridor avoids a tight gap, which is slow to drive, if a short way round has room."""

    def __init__(self, robot: Footprint, margin: float) -> None:
        super().__init__(robot, margin)
        self._roomy = DiscCorridor(robot, margin + ROOM * robot.radius)

    def find(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> Near | None:
        if (tight := super().find(snapshot, start, goal)) is None:
            return None
        roomy = self._roomy.find(snapshot, start, goal)
        is_short = roomy and path_length(roomy.path) <= DETOUR * path_length(tight.path)
        return roomy if is_short else tight
