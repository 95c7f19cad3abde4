"""How a route leaves the robot's true pose, and how it arrives at the exact goal.

A roadmap holds only poses at which a whole layer's envelope is free. A robot parked against a
wall is at no such pose, so it slides, without turning, to or from the nearest *dock* that is.
"""

import math
from collections.abc import Iterator

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import NoPath
from drvg.geometry.envelope import Envelope, body_outline, layers_at
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.sensing.known import KnownSpace
from drvg.sensing.walls import SeenWalls

DOCK_DISTANCES = 2.0 ** np.arange(-7, 2.1, 0.5)
"""In robot radii."""
DOCK_DIRECTIONS = 16


class Ends:
    def __init__(
        self,
        robot: Footprint,
        margin: float,
        envelope: Envelope,
        known: KnownSpace,
        walls: SeenWalls,
    ) -> None:
        self.body = body_outline(robot, margin)
        """The robot with its margin."""
        self._bare_body = body_outline(robot, 0.0) if margin else self.body
        self._radius, self._leeway = robot.radius, max(margin, robot.tolerance)
        self._rounding = robot.tolerance / 100
        self._envelope, self._known, self._walls = envelope, known, walls

    def departure(self, start: Pose, last_path: Floats | None) -> Floats:
        """A checked path from the start to a pose at which the envelope is known to be free.

        Its first heading may differ from the start's by whole turns.

        Raises:
            NoPath: There is no such pose nearby.
        """
        here = np.array(start)
        if last_path is not None and (path := self._along(last_path, here)) is not None:
            return path
        if self.is_known_free(here):
            return here[None]
        body = self.body if self._known.covers(self.body, here, here) else self._bare_body
        if not self._known.covers(body, here, here):
            if self._walls.block(body, here, here):
                raise NoPath("the robot overlaps an obstacle")
            raise NoPath("the scans do not show all the ground under the robot")
        for dock in self._docks(start):
            if self.is_known_free(dock) and self._known.covers(body, here, dock):
                return np.array([here, dock])
        raise NoPath("the robot has no room to turn at the start: try more layers or less margin")

    def goal_dock(self, goal: Pose) -> Pose:
        """The goal, or the nearest pose to reach it from, judging by the walls seen so far.

        Raises:
            NoPath: The walls leave no such pose.
        """
        there = np.array(goal)
        if self._clears_walls(there):
            return goal
        if self._walls.block(self._bare_body, there, there):
            raise NoPath("the goal is blocked by an obstacle")
        if self._walls.block(self.body, there, there):
            raise NoPath("the goal is closer to an obstacle than the margin")
        for dock in self._docks(goal):
            if self._clears_walls(dock) and not self._walls.block(self.body, dock, there):
                return Pose.of(dock)
        raise NoPath("the robot has no room to turn at the goal: try more layers or less margin")

    def distance(self, a: Floats, b: Floats) -> float:
        """The farthest that any point of the robot moves between two poses."""
        turn = math.remainder(a[2] - b[2], math.tau)
        return math.hypot(a[0] - b[0], a[1] - b[1]) + self._radius * abs(turn)

    def _along(self, path: Floats, here: Floats) -> Floats | None:
        """The way onto a checked path and along it to a free pose, if the robot is on the path.

        It is if its margin covers the difference, which also makes that first step safe.
        """
        gap = self.distance(here, path[-1])
        if gap <= self._leeway and self.is_known_free(path[-1]):
            return _stepping_onto(here, path[-1:])[int(gap <= self._rounding) :]
        scale = np.array([1.0, 1.0, self._radius])
        for row in range(len(path) - 2, -1, -1):
            step, offset = path[row + 1] - path[row], here - path[row]
            offset[2] = step[2] / 2 + math.remainder(offset[2] - step[2] / 2, math.tau)
            share = (offset * scale) @ (step * scale) / max(np.sum((step * scale) ** 2), 1e-300)
            nearest = path[row] + min(max(share, 0.0), 1.0) * step
            if self.distance(here, nearest) > self._leeway:
                continue
            ways = [path[row + 1 :], path[row::-1]]
            for way in ways if share > 0.5 else ways[::-1]:
                way = np.vstack([nearest, way])
                for count, pose in enumerate(way, start=1):
                    if self.is_known_free(pose):
                        return _stepping_onto(here, way[:count])
        return None

    def _docks(self, pose: Pose) -> Iterator[Floats]:
        bearings = pose.theta + np.arange(DOCK_DIRECTIONS) * math.tau / DOCK_DIRECTIONS
        steps = np.column_stack([np.cos(bearings), np.sin(bearings), np.zeros_like(bearings)])
        for distance in DOCK_DISTANCES * self._radius:
            yield from pose + distance * steps

    def is_known_free(self, pose: Floats) -> bool:
        at = pose * (1, 1, 0)
        return any(self._known.covers(outline, at, at) for outline in self._outlines(pose))

    def _clears_walls(self, pose: Floats) -> bool:
        at = pose * (1, 1, 0)
        return not all(self._walls.block(outline, at, at) for outline in self._outlines(pose))

    def _outlines(self, pose: Floats) -> list[Records]:
        outlines = self._envelope.outlines
        return [
            outlines[layer % len(outlines)] for layer in set(layers_at(self._envelope, pose[2]))
        ]


def _stepping_onto(here: Floats, path: Floats) -> Floats:
    """A path with a nearby pose put first, and its heading unwrapped to match."""
    joined = np.vstack([here, path])
    joined[0, 2] -= math.tau * round((here[2] - path[0, 2]) / math.tau)
    return joined
