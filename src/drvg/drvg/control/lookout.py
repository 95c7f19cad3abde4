"""Whether the newest scan shows an obstacle on the route ahead."""

import math
from itertools import pairwise

import numpy as np

from drvg.arrays import Floats
from drvg.control.limits import Limits
from drvg.control.pace import ALONG
from drvg.control.tracker import RouteTracker
from drvg.geometry.envelope import body_outline
from drvg.geometry.footprint import Footprint
from drvg.geometry.segments import ring_segments
from drvg.sensing.scan import Scan
from drvg.sensing.walls import SeenWalls

FORESIGHT = 1.0
"""Seconds of travel that are watched beyond the stopping distance, and then one robot radius more.

Farther off a scan is too coarse to overrule the roadmap, and the obstacle may yet move on.
"""
SETTING_OFF = 4.0
"""In robot radii."""


class Lookout:
    """Tests the body grown by the tracking error, less what noise may move a wall by."""

    def __init__(self, robot: Footprint, limits: Limits) -> None:
        self._robot, self._limits = robot, limits
        self._body = self._bare_body = body_outline(robot, 0.0)
        self._noise = 0.0
        self._origin = np.zeros(3)
        self._walls = SeenWalls(robot.tolerance)
        # Loads the kernels now, and not under way.
        self._walls.add(ring_segments(np.empty((0, 2)), np.empty(0, np.int64), np.empty(0, bool)))
        self._walls.block(self._body, self._origin, self._origin)

    def see(self, scan: Scan) -> None:
        """Forget the scan before."""
        self._origin[:2], self._noise = scan.pose[:2], scan.noise
        self._walls = SeenWalls(self._robot.tolerance)
        self._walls.add(ring_segments(scan.points - self._origin[:2], scan.ring_ends, scan.is_wall))

    def set_off(self, tracker: RouteTracker) -> None:
        """A robot that backs out of its margin has no such room, and is watched as it is."""
        room = max(self._limits.max_error - 2 * self._noise, 0.0)
        self._body = body_outline(self._robot, room)
        if self._blocks(tracker.ahead(SETTING_OFF * self._robot.radius)):
            self._body = self._bare_body

    def must_brake(self, tracker: RouteTracker) -> bool:
        return self._is_blocked(tracker, FORESIGHT, self._robot.radius)

    def is_too_late_to_brake(self, tracker: RouteTracker) -> bool:
        """Whether the robot would not stop short within its acceleration limits."""
        return self._is_blocked(tracker, 0.0, 0.0)

    def _is_blocked(self, tracker: RouteTracker, seconds: float, beyond: float) -> bool:
        twist, limits = tracker.twist, self._limits
        braking_time = max(
            twist.speed / (ALONG * limits.max_linear_acceleration),
            abs(twist.turn) / (ALONG * limits.max_angular_acceleration),
        )
        speed = math.hypot(twist.speed, self._robot.radius * twist.turn)
        distance = speed * (braking_time / 2 + limits.response_time + seconds) + beyond
        return self._blocks(tracker.ahead(distance))

    def _blocks(self, path: Floats) -> bool:
        return any(self._walls.block(self._body, *step) for step in pairwise(path - self._origin))
