"""The start and goal connections, which join the true poses of a query to a graph.

A roadmap holds only poses at which a whole layer's envelope is free. A robot parked against a
wall is at no such pose, so it takes a short path to or from the nearest one.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import compress, pairwise, product

import numpy as np

from drvg.arrays import Floats
from drvg.errors import GoalBlocked, NoPath, StartBlocked
from drvg.geometry.envelope import Envelope, body_outline, layers_at
from drvg.geometry.pose import Pose
from drvg.kinematics.translation import COMPASS, least_shifted
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.snapshot import MapSnapshot
from drvg.roadmap.vehicle import Vehicle

ON_PATH = 0.85
"""A robot within this many margins of a checked path is on it. Steering back takes the rest."""
CONNECTION_LENGTHS = 2.0 ** np.arange(-7, 2.1, 0.5)
"""Connections of these lengths are tried, in robot radii."""
MARGIN_SHARES = (0.95, 0.8, 0.6, 0.4, 0.2, 0.0)
"""A robot that stands inside its margin keeps the largest of these fractions of it that it can."""


class Endpoints:
    """This finds start and goal connections on one snapshot of the map.

    A pose is *free* if the envelope is free there. With no envelope, the padded body must be.

    Attributes:
        body: The checker of the padded robot.
        bare_body: The checker of the footprint alone.
    """

    def __init__(self, vehicle: Vehicle, envelope: Envelope | None, snapshot: MapSnapshot) -> None:
        self.vehicle, self.snapshot, self._envelope = vehicle, snapshot, envelope
        self.body = CollisionChecker(vehicle.body, snapshot)
        self.bare_body = CollisionChecker(vehicle.bare_body, snapshot)

    def start_connection(self, start: Pose, last_path: Floats | None) -> Floats:
        """Return a checked path from the start to a pose that is seen to be free.

        Its first heading may differ from the start's by whole turns.

        Raises:
            NoPath: There is no such pose nearby.
        """
        here = np.array(start)
        if last_path is not None and (path := self._along(last_path, here)) is not None:
            return path
        if self.is_seen_free(here):
            return here[None]
        if not self.bare_body.is_seen(here, here):
            if self.bare_body.collides(here, here):
                raise StartBlocked("the robot overlaps an obstacle")
            raise NoPath("the scans do not show all the ground under the robot")
        if (path := self.departure(start, partial(map, self.is_seen_free))) is None:
            raise StartBlocked(
                "the robot sees no room to set off: move it clear, or try less margin"
            )
        return path

    def departure(self, start: Pose, test: Callable[[Floats], Iterable[bool]]) -> Floats | None:
        """Return a checked path to the nearest other pose that passes a test of many poses."""
        lengths = CONNECTION_LENGTHS * self.vehicle.footprint.radius
        for body in self._bodies_that_fit(np.array(start)):
            for paths in self.vehicle.model.departures(start, lengths):
                for path in compress(paths, test(paths[:, -1])):
                    if _is_seen(body, path):
                        return np.array(path)
        return None

    def clear_pose_near(self, start: Pose) -> Pose | None:
        """Return the start if it clears the walls, or else the least shift of it that does."""
        return least_shifted(start, self.vehicle.footprint.radius, self.clears_walls)

    def goal_approach(self, goal: Pose, wall_error: float = 0.0) -> Pose:
        """Return the goal, or the nearest free pose to reach it from, judging by the walls seen.

        Walls may look thicker than they are by `wall_error`. If they block the goal, a pose within
        that distance of it is returned, from which the robot can take a closer look.

        Raises:
            GoalBlocked: The walls leave no such pose.
        """
        there = np.array(goal)
        if self.clears_walls(there):
            return goal
        if self.body.collides(there, there):
            for share, bearing in product((0.5, 1.0) if wall_error else (), COMPASS):
                step = share * wall_error * np.array([math.cos(bearing), math.sin(bearing), 0])
                if self.clears_walls(there + step):
                    return Pose.of(there + step)
            if self.bare_body.collides(there, there):
                raise GoalBlocked("the goal is blocked by an obstacle")
            raise GoalBlocked("the goal is closer to an obstacle than the margin")
        lengths = CONNECTION_LENGTHS * self.vehicle.footprint.radius
        for pose in self.vehicle.model.approaches(goal, lengths):
            if self.clears_walls(pose) and not self.body.collides(pose, there):
                return Pose.of(pose)
        raise GoalBlocked(
            "the robot has no room to turn at the goal: try more layers or less margin"
        )

    def is_seen_free(self, pose: Floats) -> bool:
        """Return whether the scans show a pose to be free."""
        return any(shape.is_seen(at, at) for shape, at in self._shapes(pose))

    def clears_walls(self, pose: Floats) -> bool:
        """Return whether a pose is free if unknown space is."""
        return not all(shape.collides(at, at) for shape, at in self._shapes(pose))

    def _shapes(self, pose: Floats) -> list[tuple[CollisionChecker, Floats]]:
        """Return shapes and where they stand. The pose is free if one of them is."""
        if self._envelope is None:
            return [(self.body, pose)]
        outlines, position = self._envelope.outlines, pose * (1, 1, 0)
        return [
            (CollisionChecker(outlines[layer % len(outlines)], self.snapshot), position)
            for layer in set(layers_at(self._envelope, pose[2]))
        ]

    def _along(self, path: Floats, here: Floats) -> Floats | None:
        """Return the way onto a checked path and along it to a free pose, if the robot is on it.

        The robot is on it if its margin covers the gap, which also makes that first step safe.
        """
        vehicle, robot = self.vehicle, self.vehicle.footprint
        leeway = max(ON_PATH * vehicle.margin, robot.tolerance)
        gap = vehicle.distance(here, path[-1])
        if gap <= leeway and self.is_seen_free(path[-1]):
            return path[-1:] if gap <= robot.tolerance / 100 else _stepping_onto(here, path[-1:])
        scale = np.array([1.0, 1.0, robot.radius])
        for row in range(len(path) - 2, -1, -1):
            step, offset = path[row + 1] - path[row], here - path[row]
            offset[2] = step[2] / 2 + math.remainder(offset[2] - step[2] / 2, math.tau)
            share = (offset * scale) @ (step * scale) / max(np.sum((step * scale) ** 2), 1e-300)
            nearest = path[row] + min(max(share, 0.0), 1.0) * step
            if vehicle.distance(here, nearest) > leeway:
                continue
            ways = [path[row + 1 :], path[row::-1]][: 1 + vehicle.model.reverse]
            for way in ways if share > 0.5 else ways[::-1]:
                if (part := self._until_free(np.vstack([nearest, way]))) is not None:
                    return _stepping_onto(here, part)
        return None

    def _until_free(self, path: Floats) -> Floats | None:
        """Return a path up to its first free pose, if the robot can drive that far."""
        model, tolerance = self.vehicle.model, self.vehicle.footprint.tolerance
        for count, pose in enumerate(path, start=1):
            if count > 1 and not model.can_drive(path[count - 2], pose, tolerance):
                break  # that path began with a step onto an earlier one
            if self.is_seen_free(pose) and _is_seen(self.body, path[:count]):
                return path[:count]
        return None

    def _bodies_that_fit(self, here: Floats) -> Iterator[CollisionChecker]:
        """Yield the padded body or, for a robot inside its margin, ever less padded ones."""
        if self.body.is_seen(here, here):
            yield self.body
            return
        for share in MARGIN_SHARES:
            outline = body_outline(self.vehicle.footprint, share * self.vehicle.margin)
            if (body := CollisionChecker(outline, self.snapshot)).is_seen(here, here):
                yield body


def _is_seen(body: CollisionChecker, path: Floats) -> bool:
    return all(body.is_seen(*motion) for motion in pairwise(path))


def _stepping_onto(here: Floats, path: Floats) -> Floats:
    """Return a path with a nearby pose put first, and that pose's heading unwrapped to match."""
    joined = np.vstack([here, path])
    joined[0, 2] -= math.tau * round((here[2] - path[0, 2]) / math.tau)
    return joined
