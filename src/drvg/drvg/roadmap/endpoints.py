"""How a route leaves the robot's true pose, and how it arrives at the exact goal.

A roadmap holds only poses at which a whole layer's envelope is free. A robot parked against a
wall is at no such pose, so it takes a short, straight way to or from the nearest *dock* that is.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise, product

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import GoalBlocked, NoPath, StartBlocked
from drvg.geometry.envelope import Envelope, body_outline, layers_at
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.mapping.free_space import KnownSpace
from drvg.mapping.obstacle_edges import ObstacleEdges
from drvg.settings import Settings

HOP = 0.85
"""How far from a checked path a robot counts as on it, in margins. Steering back takes the rest."""
DOCK_DISTANCES = 2.0 ** np.arange(-7, 2.1, 0.5)
"""In robot radii."""
MARGIN_SHARES = (0.95, 0.8, 0.6, 0.4, 0.2, 0.0)
BEARINGS = np.arange(16) * math.tau / 16
DOCK_TURNS = (0.0, *(sign * 0.05 * 2**step for step in range(7) for sign in (1, -1)))
"""Radians by which a two-wheeled robot may turn before it sets off for a dock."""


class Endpoints:
    """With no envelope, any pose at which the padded body is free will do."""

    def __init__(
        self,
        robot: Footprint,
        settings: Settings,
        envelope: Envelope | None,
        known: KnownSpace,
        walls: ObstacleEdges,
    ) -> None:
        self._robot, self._settings, margin = robot, settings, settings.margin
        self.body = body_outline(robot, margin)
        """The robot with its margin."""
        self._bare_body = body_outline(robot, 0.0) if margin else self.body
        self._radius, self._leeway = robot.radius, max(HOP * margin, robot.tolerance)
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
        if not self._known.covers(self._bare_body, here, here):
            if self._walls.block(self._bare_body, here, here):
                raise StartBlocked("the robot overlaps an obstacle")
            raise NoPath("the scans do not show all the ground under the robot")
        if (way := self.way_out(start, self.is_known_free)) is None:
            raise StartBlocked(
                "the robot sees no room to set off: move it clear, or try less margin"
            )
        return way

    def way_out(self, start: Pose, will_do: Callable[[Floats], bool]) -> Floats | None:
        """A checked path to the nearest other pose that will do."""
        for body in self._bodies_that_fit(np.array(start)):
            for way in self._ways_out(start):
                if will_do(way[-1]) and self._covers(body, way):
                    return way
        return None

    def goal_dock(self, goal: Pose, doubt: float = 0.0) -> Pose:
        """The goal, or the nearest pose to reach it from, judging by the walls seen so far.

        Walls may look thicker than they are by `doubt`. A pose that near will do to look from.

        Raises:
            GoalBlocked: The walls leave no such pose.
        """
        there = np.array(goal)
        if self._clears_walls(there):
            return goal
        if self._walls.block(self.body, there, there):
            for share, bearing in product((0.5, 1.0) if doubt else (), BEARINGS):
                beside = there + share * doubt * np.array([math.cos(bearing), math.sin(bearing), 0])
                if self._clears_walls(beside):
                    return Pose.of(beside)
            if self._walls.block(self._bare_body, there, there):
                raise GoalBlocked("the goal is blocked by an obstacle")
            raise GoalBlocked("the goal is closer to an obstacle than the margin")
        for dock in self._docks(goal, arriving=True):
            if self._clears_walls(dock) and not self._walls.block(self.body, dock, there):
                return Pose.of(dock)
        raise GoalBlocked(
            "the robot has no room to turn at the goal: try more layers or less margin"
        )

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
            ways = [path[row + 1 :], path[row::-1]][: 1 + self._settings.reverse]
            for way in ways if share > 0.5 else ways[::-1]:
                way = np.vstack([nearest, way])
                for count, pose in enumerate(way, start=1):
                    if count > 1 and not self._can_drive(way[count - 2], pose):
                        break  # that path began with a hop of its own
                    if self.is_known_free(pose) and self._covers(self.body, way[:count]):
                        return _stepping_onto(here, way[:count])
        return None

    def _can_drive(self, a: Floats, b: Floats) -> bool:
        sideways = (b[1] - a[1]) * math.cos(a[2]) - (b[0] - a[0]) * math.sin(a[2])
        return self._settings.drive == "holonomic" or abs(sideways) <= self._robot.tolerance

    def _covers(self, body: Records, path: Floats) -> bool:
        return all(self._known.covers(body, *motion) for motion in pairwise(path))

    def _bodies_that_fit(self, here: Floats) -> Iterator[Records]:
        """The padded body or, for a robot inside its margin, ever less padded ones."""
        if self._known.covers(self.body, here, here):
            yield self.body
            return
        for share in MARGIN_SHARES:
            body = body_outline(self._robot, share * self._settings.margin)
            if self._known.covers(body, here, here):
                yield body

    def _ways_out(self, start: Pose) -> Iterator[Floats]:
        """Paths from the start to its docks, the nearest first."""
        if self._settings.drive == "holonomic":
            return (np.array([start, dock]) for dock in self._docks(start, arriving=False))
        turned = [start._replace(theta=start.theta + turn) for turn in DOCK_TURNS]
        docks = zip(*(self._docks(pose, arriving=False) for pose in turned), strict=True)
        return (np.array([start, (*start[:2], d[2]), d]) for ring in docks for d in ring)

    def _docks(self, pose: Pose, arriving: bool) -> Iterator[Floats]:
        """Poses one straight motion away, the nearest first."""
        bearings = BEARINGS
        if self._settings.drive == "differential":
            bearings = math.pi * (arriving + np.arange(1 + self._settings.reverse))
        bearings = bearings + pose.theta
        steps = np.column_stack([np.cos(bearings), np.sin(bearings), np.zeros_like(bearings)])
        for distance in DOCK_DISTANCES * self._radius:
            yield from pose + distance * steps

    def is_known_free(self, pose: Floats) -> bool:
        return any(self._known.covers(outline, at, at) for outline, at in self._shapes(pose))

    def _clears_walls(self, pose: Floats) -> bool:
        return not all(self._walls.block(outline, at, at) for outline, at in self._shapes(pose))

    def _shapes(self, pose: Floats) -> list[tuple[Records, Floats]]:
        """Outlines and where they stand, one of which must be free for a pose to be."""
        if self._envelope is None:
            return [(self.body, pose)]
        outlines, layers = self._envelope.outlines, set(layers_at(self._envelope, pose[2]))
        return [(outlines[layer % len(outlines)], pose * (1, 1, 0)) for layer in layers]


def _stepping_onto(here: Floats, path: Floats) -> Floats:
    """A path with a nearby pose put first, and its heading unwrapped to match."""
    joined = np.vstack([here, path])
    joined[0, 2] -= math.tau * round((here[2] - path[0, 2]) / math.tau)
    return joined
