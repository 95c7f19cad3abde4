"""Plans the guiding route: the whole way to the goal, for a robot that is already moving.

Unlike other routes it is not cut where it leaves observed free space, and need not begin at the
robot's exact pose. The controller that follows it keeps the robot safe.
"""

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.path import nearest_on, path_length
from drvg.geometry.pose import ORIGIN, Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.roadmap.endpoints import Endpoints
from drvg.search.disc_corridor import DiscCorridor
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

    def __init__(self, search: Search, corridor: DiscCorridor) -> None:
        self._search, self._corridor = search, corridor
        self._last: tuple[OptimisticPath, Pose] | None = None
        self._reuses, self._most_reuses, self._standing = 0, REUSES, 0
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
        if left is None or self._reuses > self._most_reuses:
            self._reuses, pose = 0, endpoints.clear_pose_near(start)
            if left is None:
                self._take(pose and self._search.search(endpoints.snapshot, pose, goal), goal)
            elif pose:
                self._look_for_shorter(endpoints.snapshot, pose, goal, COMMITMENT * left)
        return self._last[0].poses if self._last else None

    def _take(self, found: OptimisticPath | None, goal: Pose) -> None:
        self._last, self._most_reuses = found and (found, goal), REUSES

    def _look_for_shorter(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, longest: float
    ) -> None:
        near = self._corridor.find(snapshot, start, goal)
        if near and path_length(near.path) >= longest:  # and the robot's is no shorter
            return
        found = self._search.search(snapshot, start, goal)
        if found and path_length(found.poses) < longest:
            self._take(found, goal)
        else:  # the disc passes where the robot does not, which takes long to find out
            self._most_reuses *= 2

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
        return None if endpoints.body.first_collision(rest) is not None else path_length(rest)
