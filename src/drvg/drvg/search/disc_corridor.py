"""The route of a disc that fits inside the robot.

It needs one layer only, so it is found many times faster than the robot's own. The robot's route
mostly runs beside it; and where the disc has none, neither has the robot.
"""

import math

import numpy as np
import shapely

from drvg.arrays import Records
from drvg.geometry.envelope import disc_envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, place
from drvg.rvg.lazy import LazyRvg, Near

CORRIDOR = 1.2
"""How far from the disc's route the robot may touch a corner, in lengths of its own reach."""


class DiscCorridor:
    def __init__(self, robot: Footprint, margin: float) -> None:
        body = shapely.Polygon(robot.vertices)
        widest = shapely.maximum_inscribed_circle(body, body.area / body.length / 20)
        centre, origin = shapely.Point(widest.coords[0]), shapely.Point(0, 0)
        if body.contains(origin) and body.exterior.distance(origin) > 0.9 * widest.length:
            centre = origin
        self._centre = shapely.get_coordinates(centre)
        # A hair smaller, so that no contact of the robot's leaves the disc a passage of no width.
        radius = 0.999 * (body.exterior.distance(centre) + margin)
        self._rvg = LazyRvg(disc_envelope(radius, 8, robot.tolerance))
        self._reach = CORRIDOR * (np.hypot(*(robot.vertices - self._centre).T).max() + margin)

    def sketch(self, walls: Records, start: Pose, goal: Pose) -> Near | None:
        """The surroundings of the disc's shortest route, if it has one."""
        here, there = self._disc_at(start), self._disc_at(goal)
        path = self._rvg.shortest_path(walls, here, there, None)
        return None if path is None else Near(path, self._reach)

    def _disc_at(self, pose: Pose) -> Pose:
        x, y = place(self._centre, pose)[0].tolist()
        return Pose(x, y, math.pi)
