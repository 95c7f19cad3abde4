"""Records where the robot has been."""

import math
from collections import deque

import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.messages.step import is_jump

SPACING = 0.1
"""The least distance between two poses of the trail, in robot radii."""
MOST_KEPT = 10_000
MOST_DRAWN = 300


class Trail:
    """A trail begins anew after a jump, because a path cannot have a gap."""

    def __init__(self, radius: float) -> None:
        self._radius = radius
        self._poses: deque[Pose] = deque(maxlen=MOST_KEPT)
        self._seconds = -math.inf

    def add(self, pose: Pose, seconds: float) -> bool:
        """Take in the pose at a time, and say whether that changed the trail."""
        elapsed, self._seconds = seconds - self._seconds, seconds
        if self._poses:
            radii = math.dist(pose[:2], self._poses[-1][:2]) / self._radius
            if radii < SPACING:
                return False
            if is_jump(radii, elapsed):
                self._poses.clear()
        self._poses.append(pose)
        return True

    def path(self) -> Floats:
        """Return as many poses as the trail's shape needs, or as may be drawn."""
        path: Floats = np.reshape(self._poses, (-1, 3))
        tolerance = SPACING * self._radius / 10
        while len(path) > 2:
            line = shapely.simplify(shapely.LineString(path), tolerance, preserve_topology=False)
            path, tolerance = shapely.get_coordinates(line, include_z=True), 2 * tolerance
            if len(path) <= MOST_DRAWN:
                break
        return path
