"""Finds a way to set off for a robot that cannot turn where it stands, as when it is blind behind.

A departure is a straight move, a turn on the spot, or the one after the other. A departure through
seen space is always preferred. Failing that, the one that reaches least far into unknown space is
taken. That is the one exception to the safety rule.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from drvg.arrays import Floats, Records
from drvg.control.safety import PLACEMENT, SafetyMonitor, Surroundings
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, composed, wrap_angle
from drvg.mapping.local_grid import Window, free_under
from drvg.mapping.moving import NOTHING_MOVES

MOVES = np.linspace(0.0, 2.5, 16)
"""Straight moves of these lengths are tried, in robot radii."""
TURNED = 0.4
"""A turn is as good as made within this many radians."""
OVERSHOOT = 0.5
"""A move aims this many robot radii beyond the place where there is room to turn."""
PADDING = 2.0
"""A blind departure is given this many cells of room on all sides, for the robot's errors."""


class Departure(NamedTuple):
    """A departure's path has three poses, in the odometry frame."""

    path: Floats
    blind_reach: float
    """This is the farthest from the robot's outline that it may enter unknown space."""

    def route(self, radius: float) -> Floats:
        """Return what to drive. A move through seen space aims farther, so as to end at speed."""
        start, corner, _ = self.path
        if self.blind_reach or (length := math.dist(start[:2], corner[:2])) == 0:
            return self.path
        return np.array([start, corner + (corner - start) * OVERSHOOT * radius / length])

    def is_over(self, pose: Pose) -> bool:
        """Return whether the controller can go on by itself, as it can once it has room to turn."""
        start, corner, end = map(Pose.of, self.path)
        if self.blind_reach or start == corner:
            return abs(wrap_angle(end.theta - pose.theta)) < TURNED and math.dist(
                pose[:2], corner[:2]
            ) <= math.dist(pose[:2], start[:2])
        return math.dist(pose[:2], start[:2]) >= math.dist(corner[:2], start[:2])

    def open_up(self, window: Window, robot: Footprint) -> int:
        """Free the unknown cells that the departure needs, and return how many there were."""
        if not self.blind_reach:
            return 0
        poses = _poses_along(self.path, robot.radius, PADDING * window.cell)
        return sum(free_under(window, robot, Pose.of(row), PADDING * window.cell) for row in poses)


class DepartureSearch:
    """Args:
    gears: The signs of the straight moves that the base may make.
    blind_limit: The most that `Departure.blind_reach` may be.
    """

    def __init__(
        self, robot: Footprint, monitor: SafetyMonitor, gears: tuple[int, ...], blind_limit: float
    ) -> None:
        self._robot, self._monitor, self._gears = robot, monitor, gears
        self._blind_limit = blind_limit

    def find(
        self, window: Window, pose: Pose, heading: float, *, may_be_blind: bool
    ) -> Departure | None:
        """Return the shortest departure that ends facing a heading, if there is one."""
        paths = list(self._paths(pose, heading))
        for path in paths:
            if self._is_clear(path, window):
                return Departure(path, 0.0)
        found: list[Departure] = []
        for path in paths if may_be_blind and self._blind_limit else ():
            opened = window._replace(states=window.states.copy())
            Departure(path, math.inf).open_up(opened, self._robot)
            reach = self._reach_into(opened, window, pose)
            if reach <= self._blind_limit and self._is_clear(path, opened):
                found.append(Departure(path, reach))
        return min(found, key=lambda each: self._blind_area(each, window), default=None)

    def _paths(self, pose: Pose, heading: float) -> Iterator[Floats]:
        short = wrap_angle(heading - pose.theta)
        for length in MOVES * self._robot.radius:
            for gear in self._gears if length else (1,):
                x, y, _ = composed(pose, Pose(gear * length, 0.0, 0.0))
                for turn in (short, short - math.copysign(math.tau, short))[: 1 + (abs(short) > 2)]:
                    yield np.array([pose, (x, y, pose.theta), (x, y, pose.theta + turn)])

    def _is_clear(self, path: Floats, window: Window) -> bool:
        poses = _poses_along(path, self._robot.radius, window.cell)
        motion: Records = np.zeros(len(poses), PLACEMENT)
        motion["x"], motion["y"] = poses[:, 0], poses[:, 1]
        motion["cos"], motion["sin"] = np.cos(poses[:, 2]), np.sin(poses[:, 2])
        motion["travel"][1:] = window.cell * 10  # as if it braked from a slow pace at each pose
        return self._monitor.slack(motion, Surroundings(window, NOTHING_MOVES)) >= 0

    def _reach_into(self, opened: Window, window: Window, pose: Pose) -> float:
        rows, columns = np.nonzero(opened.states != window.states)
        x, y = (
            window.left + (columns + 0.5) * window.cell,
            window.bottom + (rows + 0.5) * window.cell,
        )
        return float(shapely.distance(self._robot.at(pose), shapely.points(x, y)).max(initial=0.0))

    def _blind_area(self, departure: Departure, window: Window) -> int:
        return departure.open_up(window._replace(states=window.states.copy()), self._robot)


def _poses_along(path: Floats, radius: float, spacing: float) -> Floats:
    """Return poses of a departure between which no point of the robot moves more than a spacing."""
    start, corner, end = path
    moves = math.ceil(math.dist(start[:2], corner[:2]) / spacing)
    turns = math.ceil(radius * abs(end[2] - corner[2]) / spacing)
    return np.vstack(
        [np.linspace(start, corner, moves + 1), np.linspace(corner, end, turns + 1)[1:]]
    )
