"""Plans the guiding route: the whole way to the goal, for a robot that is already moving.

Unlike other routes it is not cut where it leaves observed free space, and need not begin at the
robot's exact pose. The controller that follows it keeps the robot safe.
"""

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.path import arc_lengths, nearest_on
from drvg.geometry.pose import ORIGIN, Pose
from drvg.roadmap.endpoints import Endpoints
from drvg.search.protocol import OptimisticPath, Search

STRAYING, CAR_STRAYING = 1.5, 0.5
"""A robot that is this many of its radii from its route gets a new one, and so does a car."""
STANDING, STANDING_STEPS = 0.02, 2
"""So does one that has moved by under that many radii in each of that many steps."""
REUSES = 5
"""A route that is still clear is kept for this many steps, and then a shorter one is looked for."""
COMMITMENT = 0.9
"""That one is taken only if it is at most this share as long, so that the robot does not dither."""


class GuidingPlanner:
    """A guiding planner keeps its last path for as long as that serves."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._last: tuple[OptimisticPath, Pose] | None = None
        self._reuses = self._standing = 0
        self._start = ORIGIN

    def plan(self, endpoints: Endpoints, start: Pose, goal: Pose) -> Floats | None:
        """Return a path to a goal that clears the walls, or None if the search finds none.

        Raises:
            NoPath: The search gives the goal up.
        """
        vehicle, before, self._start = endpoints.vehicle, self._start, start
        stands = vehicle.distance(before, start) < STANDING * vehicle.footprint.radius
        self._standing = self._standing % STANDING_STEPS + 1 if stands else 0
        left = (
            None if self._standing == STANDING_STEPS else self._length_left(endpoints, start, goal)
        )
        self._reuses += 1
        if left is None or self._reuses > REUSES:
            self._reuses = 0
            found = self._search_from(endpoints, start, goal)
            if left is None or (found and arc_lengths(found.poses)[-1] < COMMITMENT * left):
                self._last = found and (found, goal)
        return self._last[0].poses if self._last else None

    def _search_from(self, endpoints: Endpoints, start: Pose, goal: Pose) -> OptimisticPath | None:
        pose = endpoints.clear_pose_near(start)
        return pose and self._search.search(endpoints.snapshot, pose, goal)

    def _length_left(self, endpoints: Endpoints, start: Pose, goal: Pose) -> float | None:
        """Return how much of the last path is left, or None if it no longer serves."""
        if self._last is None or self._last[1] != goal or len(self._last[0].poses) < 2:
            return None
        path = self._last[0].poses
        row, nearest = nearest_on(path, start)
        straying = CAR_STRAYING if endpoints.vehicle.model.turning_radius else STRAYING
        if np.hypot(*(nearest[:2] - start[:2])) > straying * endpoints.vehicle.footprint.radius:
            return None
        rest = np.vstack([nearest, path[row + 1 :]])
        return (
            None
            if endpoints.body.first_collision(rest) is not None
            else float(arc_lengths(rest)[-1])
        )
