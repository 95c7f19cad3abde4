"""Carries scans and moving obstacles from the global frame into the odometry frame."""

import math
from collections import deque

import numpy as np

from drvg.control.controller import State
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import ORIGIN, Pose, composed, frame_between, wrap_angle
from drvg.mapping.local_grid import LocalGrid
from drvg.mapping.moving import NOTHING_MOVES, MovingObstacles
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

HISTORY = 2 * SECOND
"""Poses are kept for this long, to place the scans that come late."""
WALKING = 0.25
"""A moving obstacle that is slower than this, in metres per second, is also drawn as a wall."""


class LocalView:
    """This holds what the robot has seen near it. A localiser's corrections do not move any of it.

    Attributes:
        travel: How far the robot has driven since the grid was empty.
    """

    def __init__(self, robot: Footprint, reach: float) -> None:
        self.grid, self._radius = LocalGrid(robot, reach), robot.radius
        self.travel = 0.0
        self._states: deque[State] = deque()
        self._waiting: Scan | None = None
        self._moving = NOTHING_MOVES
        self._scan_frame = ORIGIN
        """This converts the newest scan's coordinates to those of the odometry frame."""
        self._added_at = 0
        self._was_carried = False

    def observe(self, state: State) -> None:
        states = self._states
        if states:
            last = states[-1]
            self.travel += math.dist(last.odom[:2], state.odom[:2])
            expected = composed(frame_between(last.odom, last.pose), state.odom)
            self._was_carried |= math.dist(expected[:2], state.pose[:2]) > self._radius
        while states and not 0 < state.stamp - states[0].stamp <= HISTORY:
            states.popleft()
        states.append(state)
        self._add_waiting()

    def see(self, scan: Scan) -> None:
        self._waiting = scan

    def see_moving(self, obstacles: MovingObstacles) -> None:
        self._moving = obstacles

    def moving_at(self, stamp: int) -> MovingObstacles:
        return self._moving.at(stamp).transformed(self._scan_frame)

    def _add_waiting(self) -> None:
        if (scan := self._waiting) is None or scan.stamp > self._states[-1].stamp:
            return
        if self._was_carried:  # what was seen behind the robot may be of another place
            self.grid.clear()
            self.travel, self._was_carried = 0.0, False
        self._waiting, self._scan_frame = None, frame_between(scan.pose, self._odom_at(scan.stamp))
        if len(self._moving):
            scan = self._moving.faster_than(WALKING).removed_from(scan)
        track = (
            [] if self.grid.is_empty else [s.odom for s in self._states if s.stamp > self._added_at]
        )
        self.grid.add(scan.transformed(self._scan_frame), np.reshape(track, (-1, 3)))
        self._added_at = self._states[-1].stamp

    def _odom_at(self, stamp: int) -> Pose:
        later = self._states[-1]
        for earlier in reversed(self._states):
            if earlier.stamp < stamp:
                share = (stamp - earlier.stamp) / (later.stamp - earlier.stamp)
                (x, y, heading), end = earlier.odom, later.odom
                heading += share * wrap_angle(end.theta - heading)
                return Pose(x + share * (end.x - x), y + share * (end.y - y), heading)
            later = earlier
        return later.odom
