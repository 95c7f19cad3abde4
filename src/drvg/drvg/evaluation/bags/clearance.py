"""How near the recorded robot came to the walls that it saw."""

import math

import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.evaluation.bags.poses import Trail
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.sensing.scan import Scan


class Clearance:
    """Holds each pose against the last scan before it alone, since obstacles may come and go."""

    def __init__(self, trail: Trail, robot: Footprint) -> None:
        self._trail, self._robot = trail, robot
        self._least: tuple[float, Pose | None] = math.inf, None
        self._walls: Floats = np.empty((0, 2, 2))
        self._row = 0

    def add(self, stamp: int, scan: Scan) -> None:
        row = self._trail.row_at(stamp)
        self._measure(self._trail.path[self._row : max(row, self._row + 1)])
        self._walls, self._row = walls_of(scan), row

    def least(self) -> tuple[float, Pose | None]:
        """The distance and the pose, once all scans are in. Without walls there is no pose."""
        self._measure(self._trail.path[self._row :])
        return self._least

    def _measure(self, path: Floats) -> None:
        if len(self._walls):
            bodies = [self._robot.at(Pose.of(row)) for row in path]
            distances = shapely.distance(bodies, shapely.multilinestrings(self._walls))
            if distances.min() < self._least[0]:
                self._least = float(distances.min()), Pose.of(path[distances.argmin()])


def walls_of(scan: Scan) -> Floats:
    """[wall, end, axis]"""
    following = np.arange(1, len(scan.points) + 1)
    following[scan.ring_ends - 1] = np.append(0, scan.ring_ends)[:-1]
    walls: Floats = np.stack([scan.points, scan.points[following]], axis=1)[scan.is_wall]
    return walls
