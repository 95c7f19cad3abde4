"""Checks the path ahead of the robot against the obstacles in the newest scan."""

import math
from itertools import pairwise

import numpy as np

from drvg.arrays import Floats, Records
from drvg.control.limits import Limits
from drvg.control.rest_to_rest.tracker import Tracker
from drvg.control.rest_to_rest.velocity_profile import ALONG
from drvg.geometry.envelope import body_outline
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.geometry.segments import ring_segments
from drvg.mapping.obstacle_edges import ObstacleEdges
from drvg.sensing.scan import Scan

LOOK_AHEAD = 1.0
"""Seconds of travel that are watched beyond the stopping distance, and then one robot radius more.

Farther off a scan is too coarse to overrule the roadmap, and the obstacle may yet move on.
"""
SETTING_OFF = 4.0
"""How much of a new path is searched for tight places, in robot radii."""
THICKENING = 4.0
"""The most by which perception moves a wall towards the robot, in units of its noise."""


class CollisionMonitor:
    """Tests the body grown by the tracking error, less what noise may move a wall by.

    A robot that sets off from nearer a wall than that is watched as it is. If noise even puts the
    wall inside it, the wall is taken to be that much farther off. Both last only until it is clear.

    Attributes:
        scan: The newest scan.
    """

    def __init__(self, robot: Footprint, limits: Limits) -> None:
        self._robot, self._limits = robot, limits
        self._bare_body = self._wide_body = self._blurred_body = body_outline(robot, 0.0)
        self._origin = np.zeros(3)
        self._is_cramped = self._is_touching = False
        # This loads the kernels now, and not under way.
        nothing = np.empty((0, 2))
        self.see(Scan(Pose(0, 0, 0), nothing, nothing, np.empty(0, int), np.empty(0, bool)))
        self._walls.block(self._bare_body, self._origin, self._origin)

    def see(self, scan: Scan) -> None:
        """Check against this scan from now on, and forget the one before."""
        self.scan = scan
        self._origin[:2], self._noise = scan.pose[:2], scan.noise
        self._walls = ObstacleEdges(self._robot.tolerance)
        self._walls.add(ring_segments(scan.points - self._origin[:2], scan.ring_ends, scan.is_wall))
        self._set_back_walls: ObstacleEdges | None = None

    def set_off(self, tracker: Tracker) -> None:
        room = max(self._limits.max_error - 2 * self._noise, 0.0)
        self._wide_body = body_outline(self._robot, room)
        self._blurred_body = body_outline(self._robot, self._noise)
        self._is_cramped = self._is_touching = True
        self._note_room(tracker)

    def must_brake(self, tracker: Tracker) -> bool:
        self._note_room(tracker)
        return self._is_blocked(tracker, LOOK_AHEAD, self._robot.radius)

    def is_too_late_to_brake(self, tracker: Tracker) -> bool:
        """Return whether the robot would not stop short within its acceleration limits."""
        return self._is_blocked(tracker, 0.0, 0.0)

    def _is_blocked(self, tracker: Tracker, seconds: float, beyond: float) -> bool:
        twist, limits = tracker.twist, self._limits
        braking_time = max(
            twist.speed / (ALONG * limits.max_linear_acceleration),
            abs(twist.turn) / (ALONG * limits.max_angular_acceleration),
        )
        speed = math.hypot(twist.speed, self._robot.radius * twist.turn)
        distance = speed * (braking_time / 2 + limits.response_time + seconds) + beyond
        body = self._bare_body if self._is_cramped else self._wide_body
        return self._blocks(self._walls_in_force(), body, tracker.path_ahead(distance))

    def _walls_in_force(self) -> ObstacleEdges:
        if not self._is_touching:
            return self._walls
        if self._set_back_walls is None:
            self._set_back_walls = self._walls.set_back(THICKENING * self._noise)
        return self._set_back_walls

    def _note_room(self, tracker: Tracker) -> None:
        if self._is_cramped:
            ahead = tracker.path_ahead(SETTING_OFF * self._robot.radius)
            self._is_cramped = self._blocks(self._walls, self._wide_body, ahead)
        if self._is_touching:
            self._is_touching = self._blocks(
                self._walls, self._blurred_body, tracker.path_ahead(0.0)
            )

    def _blocks(self, walls: ObstacleEdges, body: Records, path: Floats) -> bool:
        return any(walls.block(body, *step) for step in pairwise(path - self._origin))
