"""Planning under the free-space assumption, for dRVG's guided form and the baselines alike.

The planner searches round the walls seen so far, and treats unknown space as free. Of that path
the robot drives only what is seen to be free, and then it scans again.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.geometry.path import arc_lengths
from drvg.geometry.pose import Pose
from drvg.mapping.collision import SeenPart
from drvg.mapping.snapshot import MapSnapshot
from drvg.roadmap.horizon import Horizon
from drvg.search.protocol import OptimisticPath, Search


class Reuse(NamedTuple):
    """These are the conditions for going on with the last path, without a new search.

    New walls only lengthen paths, so one that they do not block is still as good as any.
    """

    least_seen: float
    """A path with a seen part no longer than this has all but stalled, and is not reused."""
    wall_extension: float
    """The path must clear the hidden walls when they are extended by this length."""


NO_REUSE = Reuse(math.inf, 0.0)


class OptimisticPlanner:
    """An optimistic planner turns the path of any `Search` into the part to drive now."""

    def __init__(self, search: Search, horizon: Horizon, reuse: Reuse = NO_REUSE) -> None:
        self._search, self._horizon, self._reuse = search, horizon, reuse
        self._rest: tuple[OptimisticPath, Pose] | None = None
        """This is what is left of the last path, and its goal."""

    def plan(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> SeenPart | None:
        """Return the part to drive, or None if the search finds no path.

        Raises:
            NoPath: The search or the horizon gives the goal up.
        """
        found = self._take_rest(snapshot, start, goal) or self._search.search(snapshot, start, goal)
        if found is None:
            return None
        seen = found.checker(snapshot).seen_part(found.poses)
        if seen.onward is None:
            return seen
        length = arc_lengths(seen.path)[-1]
        path = self._horizon(seen.path, length, snapshot)
        if length > self._reuse.least_seen:
            rest = np.vstack([path[-1], found.poses[len(path) - 1 :]])
            self._rest = OptimisticPath(rest, found.checker), goal
        return SeenPart(path, seen.onward)

    def _take_rest(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath | None:
        """Return what is left of the last path, if it joins these poses and is still clear."""
        if self._rest is None:
            return None
        (rest, its_goal), self._rest = self._rest, None
        if goal != its_goal or start != Pose.of(rest.poses[0]):
            return None
        checker = rest.checker(snapshot.with_walls_extended(self._reuse.wall_extension))
        return rest if checker.first_collision(rest.poses) is None else None
