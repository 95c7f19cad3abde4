"""Plans the guiding route: the whole way to the goal, for a robot that is already moving.

Unlike other routes it is not cut where it leaves observed free space, and need not begin at the
robot's exact pose. The controller that follows it keeps the robot safe.
"""

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.path import arc_lengths, nearest_on
from drvg.geometry.pose import Pose
from drvg.kinematics.translation import COMPASS, translated
from drvg.roadmap.endpoints import Endpoints
from drvg.search.protocol import OptimisticPath, Search

SHIFTS = 2.0 ** np.arange(-4, 0.1, 1)
"""If a wall is too near, the search starts this many robot radii from the robot."""
STRAYING = 1.5
"""A robot that is this many of its radii from its route gets a new one."""
REUSES = 5
"""A route that is still clear is kept for this many steps, and then a shorter one is looked for."""
COMMITMENT = 0.9
"""That one is taken only if it is at most this share as long, so that the robot does not dither."""


class GuidingPlanner:
    """A guiding planner keeps its last path for as long as that serves."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._last: tuple[OptimisticPath, Pose] | None = None
        self._reuses = 0

    def plan(self, endpoints: Endpoints, start: Pose, goal: Pose) -> Floats | None:
        """Return a path to a goal that clears the walls, or None if the search finds none.

        Raises:
            NoPath: The search gives the goal up.
        """
        left = self._length_left(endpoints, start, goal)
        self._reuses += 1
        if left is None or self._reuses > REUSES:
            self._reuses = 0
            found = self._search_from(endpoints, start, goal)
            if left is None or (found and arc_lengths(found.poses)[-1] < COMMITMENT * left):
                self._last = found and (found, goal)
        return self._last[0].poses if self._last else None

    def _search_from(self, endpoints: Endpoints, start: Pose, goal: Pose) -> OptimisticPath | None:
        distances = SHIFTS * endpoints.vehicle.footprint.radius
        shifted = translated(start, COMPASS[::2], distances)
        for pose in (np.array(start), *shifted):
            if endpoints.clears_walls(pose):
                return self._search.search(endpoints.snapshot, Pose.of(pose), goal)
        return None

    def _length_left(self, endpoints: Endpoints, start: Pose, goal: Pose) -> float | None:
        """Return how much of the last path is left, or None if it no longer serves."""
        if self._last is None or self._last[1] != goal or len(self._last[0].poses) < 2:
            return None
        path, checker = self._last[0]
        row, nearest = nearest_on(path, start)
        if np.hypot(*(nearest[:2] - start[:2])) > STRAYING * endpoints.vehicle.footprint.radius:
            return None
        rest = np.vstack([nearest, path[row + 1 :]])
        walls = checker(endpoints.snapshot)
        return None if walls.first_collision(rest) is not None else float(arc_lengths(rest)[-1])
