"""Carries scans and moving obstacles from the global frame into the odometry frame."""

import math
from collections import deque

import numpy as np

from drvg.control.controller import RobotState
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import ORIGIN, Pose, composed, frame_between, wrap_angle
from drvg.mapping.local_grid import LocalGrid
from drvg.mapping.moving import NOTHING_MOVES, MovingObstacles
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

HISTORY = 2 * SECOND
"""Poses are kept for this long, to place the scans that come late."""
MOST_WAITING = 100
"""This many scans can wait for the poses to catch up with them."""
WALKING = 0.25
"""A moving obstacle that is slower than this, in metres per second, is also drawn as a wall."""


class LocalView:
    """This holds what the robot has seen near it. A localiser's corrections do not move any of it.

    Attributes:
        travel: How far the robot has driven.
        creep_origin: Where it first crept into unknown space on the present grid, if it has.
    """

    def __init__(self, robot: Footprint, reach: float) -> None:
        self.grid, self._radius = LocalGrid(robot, reach), robot.radius
        self.travel = 0.0
        self._states: deque[RobotState] = deque()
        self._waiting: deque[Scan] = deque(maxlen=MOST_WAITING)
        self._moving = NOTHING_MOVES
        self._scan_frame = ORIGIN
        """This converts the newest scan's coordinates to those of the odometry frame."""
        self._added_at = 0
        self.forget()

    @property
    def travel_on_grid(self) -> float:
        """How far the robot has driven since the grid was empty."""
        return self.travel - self._travel_before

    def forget(self) -> None:
        """Forget all that was seen, and where the robot has been."""
        self._clear_grid()
        self._states.clear()
        self._counted: Pose | None = None

    def observe(self, state: RobotState) -> None:
        states, counted = self._states, self._counted or state.odom
        # Counted in steps of a cell, or the noise in a standing robot's pose would add up.
        if (step := math.dist(counted[:2], state.odom[:2])) >= self.grid.cell:
            self.travel, counted = self.travel + step, state.odom
        self._counted = counted
        if states:
            expected = composed(frame_between(states[-1].odom, states[-1].pose), state.odom)
            self._was_carried |= math.dist(expected[:2], state.pose[:2]) > self._radius
        while states and not 0 < state.stamp - states[0].stamp <= HISTORY:
            states.popleft()
        states.append(state)
        self._add_waiting()

    def see(self, scan: Scan) -> None:
        """Add a scan, as soon as a pose has come that is as new."""
        if self._waiting and scan.stamp < self._waiting[-1].stamp:  # the clock was set back
            self._waiting.clear()
        self._waiting.append(scan)
        self._add_waiting()

    def see_moving(self, obstacles: MovingObstacles) -> None:
        self._moving = obstacles

    def moving_at(self, stamp: int) -> MovingObstacles:
        return self._moving.at(stamp).transformed(self._scan_frame)

    def _clear_grid(self) -> None:
        self.grid.clear()
        self.creep_origin: Pose | None = None
        self._travel_before, self._was_carried = self.travel, False

    def _add_waiting(self) -> None:
        scan, states = None, self._states
        while states and self._waiting and self._waiting[0].stamp <= states[-1].stamp:
            scan = self._waiting.popleft()
        if scan is None or (states[-1].stamp - scan.stamp > HISTORY and not self.grid.is_empty):
            return
        if self._was_carried:  # what was seen behind the robot may be of another place
            self._clear_grid()
        self._scan_frame = frame_between(scan.pose, self._odom_at(scan.stamp))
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
