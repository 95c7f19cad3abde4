"""The coordinates that planning works in: relative to the first scan, which keeps UTM precise."""

import math

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import BadInput
from drvg.geometry.pose import Pose, wrap_angle
from drvg.geometry.segments import ring_segments
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan


class LocalFrame:
    """Takes scans and poses in from the map, and hands routes out to it.

    Attributes:
        origin: Its x and y in the map. The axes are parallel.
        last_path: That of the last route, in this frame.
    """

    def __init__(self) -> None:
        self._offset = np.zeros(3)
        self.origin = self._offset[:2]
        self.last_path: Floats | None = None

    def centre_on(self, pose: Pose) -> None:
        self.origin[:] = pose[:2]

    def boundary(self, scan: Scan) -> Records:
        return ring_segments(scan.points - self.origin, scan.ring_ends, scan.is_wall)

    def local(self, pose: Pose) -> Floats:
        """Raises `BadInput` if the pose is not finite."""
        if not all(map(math.isfinite, pose)):
            raise BadInput(f"the pose {tuple(pose)} is not finite")
        local: Floats = pose - self._offset
        return local

    def motion(self, start: Pose, end: Pose) -> tuple[Floats, Floats]:
        """Two poses, with the shorter turn between them."""
        here, there = self.local(start), self.local(end)
        there[2] = here[2] + wrap_angle(there[2] - here[2])
        return here, there

    def hand_out(self, start: Pose, path: Floats, goal: Pose | None) -> Route:
        """A path as a route in the map, from the exact start and to the exact goal, if any."""
        self.last_path = path
        in_map = path + self._offset
        in_map[:, 2] += start.theta - path[0, 2]
        if goal is not None and len(path) > 1:
            in_map[-1, :2] = goal[:2]
        in_map[0] = start
        return Route(in_map, reaches_goal=goal is not None)
