"""Finds a way to set off for a robot that cannot just turn and go, as when it is blind behind.

A departure is a straight move and a turn on the spot, either of which may be of no length. It also
needs the ground beside the robot's nose, which a lidar on that nose may not see. A departure
through seen space is always preferred. Failing that, the one that covers the least unknown ground
is taken, which is the one exception to the safety rule.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from drvg.arrays import Floats, Records
from drvg.control.dynamics import TwistLimits
from drvg.control.safety import PLACEMENT, SafetyMonitor, Surroundings
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, composed, wrap_angle
from drvg.mapping.local_grid import Window, free_under
from drvg.mapping.moving import NOTHING_MOVES

MOVES = np.linspace(0.0, 2.5, 16)
"""Straight moves of these lengths are tried, in robot radii."""
BACKING = np.array([1.0, 0.5])
"""A car-like robot tries to back up by these many of its radii."""
LEAVING = 1.2
"""The robot has left a departure this many of its radii from the turn."""
SEEN, PADDING = 0.75, 1.5
"""A seen departure keeps this many cells from unknown ones, and a blind one frees that many."""


class Departure(NamedTuple):
    """A departure's poses are in the odometry frame.

    Attributes:
        blind_reach: The farthest from the robot's outline that it may enter unknown space.
    """

    robot: Footprint
    start: Pose
    corner: Pose
    turned: Pose
    blind_reach: float = 0.0

    def is_left(self, pose: Pose) -> bool:
        """Return whether a robot that has driven the departure needs its ground no longer."""
        distance = math.dist(pose[:2], self.corner[:2])
        return not self.blind_reach or distance > LEAVING * self.robot.radius

    def open_up(self, window: Window, cells: float = PADDING) -> int:
        """Free the unknown cells within so many of the departure, and return their number."""
        padding, nose = cells * window.cell, _squared_off(self.robot)
        count = free_under(window, self.robot, self.poses(padding), padding)
        return count + free_under(window, nose, np.array([self.turned]), padding)

    def poses(self, spacing: float) -> Floats:
        """Return poses between which no point of the robot moves more than a spacing."""
        start, corner, end = self.start, self.corner, self.turned
        moves = math.ceil(math.dist(start[:2], corner[:2]) / spacing)
        turns = math.ceil(self.robot.radius * abs(end.theta - corner.theta) / spacing)
        return np.vstack(
            [np.linspace(start, corner, moves + 1), np.linspace(corner, end, turns + 1)]
        )


@functools.cache
def _squared_off(robot: Footprint) -> Footprint:
    """Return the robot, and the ground that it drives over before it reaches its nose's line."""
    nose = np.column_stack(
        [np.full(len(robot.vertices), robot.vertices[:, 0].max()), robot.vertices[:, 1]]
    )
    hull = shapely.MultiPoint(np.vstack([robot.vertices, nose])).convex_hull
    return Footprint(shapely.get_coordinates(hull))


class DepartureSearch:
    """This tries departures in the order of their length.

    Args:
        blind_limit: The most that `Departure.blind_reach` should be.
    """

    def __init__(
        self, robot: Footprint, monitor: SafetyMonitor, limits: TwistLimits, blind_limit: float
    ) -> None:
        self._robot, self._monitor, self._limits = robot, monitor, limits
        self.blind_limit = blind_limit

    def find(
        self, window: Window, pose: Pose, heading: float, creep_origin: Pose | None
    ) -> Departure | None:
        """Return the best departure that ends facing a heading, if there is one.

        Given a pose that a creep is measured from, it may be blind. It then reaches beyond the
        limit only if all do.
        """
        candidates = list(self._candidates(pose, heading))
        for departure in candidates:
            if self._is_clear(departure, window) and not departure.open_up(window.copied(), SEEN):
                return departure
        return creep_origin and self._least_blind(candidates, window, creep_origin)

    def _least_blind(
        self, candidates: list[Departure], window: Window, origin: Pose
    ) -> Departure | None:
        best, least_excess, least_area = None, math.inf, 0
        for departure in candidates:
            opened = window.copied()
            area = departure.open_up(opened)
            if area and (least_excess or area < least_area) and self._is_clear(departure, opened):
                reach = self._reach_into(opened, window, origin)
                if (excess := max(reach - self.blind_limit, 0.0)) <= least_excess:
                    best, least_excess, least_area = (
                        departure._replace(blind_reach=reach),
                        excess,
                        area,
                    )
        return best

    def _candidates(self, pose: Pose, heading: float) -> Iterator[Departure]:
        gears = (1, -1) if self._limits.backward else (1,)
        if self._limits.turning_radius:  # it can only back up, for a new route from there
            for length in BACKING * self._robot.radius if self._limits.backward else ():
                corner = composed(pose, Pose(-float(length), 0.0, 0.0))
                yield Departure(self._robot, pose, corner, corner)
            return
        short = wrap_angle(heading - pose.theta)
        turns = [short, short - math.copysign(math.tau, short)] if abs(short) > 2 else [short]
        for length in MOVES * self._robot.radius:
            for gear in gears if length else (1,):
                corner = composed(pose, Pose(gear * float(length), 0.0, 0.0))
                for turn in turns:
                    yield Departure(
                        self._robot, pose, corner, corner._replace(theta=pose.theta + turn)
                    )

    def _is_clear(self, departure: Departure, window: Window) -> bool:
        poses = departure.poses(window.cell)
        motion: Records = np.zeros(len(poses), PLACEMENT)
        motion["x"], motion["y"] = poses[:, 0], poses[:, 1]
        motion["cos"], motion["sin"] = np.cos(poses[:, 2]), np.sin(poses[:, 2])
        motion["travel"][1:] = self._robot.radius / 2  # as if it braked slowly at each pose
        return self._monitor.slack(motion, Surroundings(window, NOTHING_MOVES)) >= 0

    def _reach_into(self, opened: Window, window: Window, pose: Pose) -> float:
        rows, columns = np.nonzero(opened.states != window.states)
        x = window.left + (columns + 0.5) * window.cell
        y = window.bottom + (rows + 0.5) * window.cell
        return float(shapely.distance(self._robot.at(pose), shapely.points(x, y)).max(initial=0.0))
