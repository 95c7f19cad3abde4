"""The local frame, whose origin is the first scan's position so that UTM maps lose no precision."""

import math

import numpy as np

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.pose import Pose, wrap_angle
from drvg.roadmap.protocol import Route


class LocalFrame:
    """This takes poses in from the global frame, and hands routes out to it.

    Attributes:
        origin: This frame's x and y in the global frame. Their axes are parallel.
        last_path: The path of the last route, in this frame.
    """

    def __init__(self) -> None:
        self._offset = np.zeros(3)
        self.origin = self._offset[:2]
        self.last_path: Floats | None = None

    def centre_on(self, pose: Pose) -> None:
        self.origin[:] = pose[:2]

    def local(self, pose: Pose) -> Floats:
        """Return a pose in this frame. Raises `BadInput` if it is not finite."""
        if not all(map(math.isfinite, pose)):
            raise BadInput(f"the pose {tuple(pose)} is not finite")
        x, y, _ = self._offset.tolist()
        return np.array((pose.x - x, pose.y - y, pose.theta))

    def motion(self, start: Pose, end: Pose) -> tuple[Floats, Floats]:
        """Return two poses in this frame, with the shorter turn between them."""
        here, there = self.local(start), self.local(end)
        there[2] = here[2] + wrap_angle(there[2] - here[2])
        return here, there

    def hand_out(self, start: Pose, path: Floats, goal: Pose | None) -> Route:
        """Return a path as a global route, from the exact start and to the exact goal if given."""
        self.last_path = path
        in_map = path + self._offset
        in_map[:, 2] += start.theta - path[0, 2]
        if goal is not None and len(path) > 1:
            in_map[-1, :2] = goal[:2]
        in_map[0] = start
        return Route(in_map, reaches_goal=goal is not None)
