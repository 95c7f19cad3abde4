"""Guided dRVG: look from wherever the most hopeful route leaves seen space.

That alone can creep along a wall for ever. So each small cell of the floor may end only a few
guided routes, and beyond that the paper's quadtree chooses. A bounded map has finitely many cells,
so the quadtree has the last word and its guarantee carries over: see docs/algorithm.md.
"""

import math

from drvg.errors import NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.planners.paper import Drvg
from drvg.planners.quadtree import Quadtree
from drvg.planners.stops import Stops
from drvg.roadmap.protocol import Roadmap, Route
from drvg.sensing.scan import Scan

CELL = 0.25
"""In robot radii."""
STOPS_PER_CELL = 3
NOISY_STOPS_PER_CELL = 10
"""A lidar with a blind side must often turn and look again from one spot."""


class GuidedDrvg(Drvg):
    plans_ahead = True

    def __init__(self, roadmap: Roadmap, quadtree: Quadtree, robot: Footprint) -> None:
        super().__init__(roadmap, quadtree, count_travel=True)
        self._stops, self._shortest_addition = Stops(CELL * robot.radius), robot.radius
        self._steps_since_hope = 0
        self._stops_allowed = STOPS_PER_CELL

    def observe(self, scan: Scan) -> None:
        super().observe(scan)
        if scan.noise:
            self._stops_allowed = NOISY_STOPS_PER_CELL

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        if goal != self._goal:
            self._set_goal(goal)
        # A search that finds nothing has tried everything, and more walls seldom help it.
        # So while it keeps failing, it is repeated ever more rarely.
        self._steps_since_hope += 1
        if self._steps_since_hope.bit_count() == 1:
            route = self._roadmap.optimistic_route(pose, goal, coarse=True)
            if route:
                self._steps_since_hope = 0
                if route.reaches_goal or self._may_stop_at(route.end, goal):
                    return route
        return super().next_route(pose, goal)

    def onward_route(self, end: Pose, goal: Pose) -> Route | None:
        """A way on from the end of a route that is still being driven, if there is a good one."""
        try:
            route = self._roadmap.optimistic_route(end, goal, coarse=True)
        except NoPath:
            return None  # the view from there has the last word
        if route is None or route.reaches_goal:
            return route
        is_long = math.dist(end[:2], route.end[:2]) >= self._shortest_addition
        return route if is_long and self._may_stop_at(route.end, goal) else None

    def _set_goal(self, goal: Pose) -> None:
        super()._set_goal(goal)
        self._steps_since_hope = 0

    def _may_stop_at(self, stop: Pose, goal: Pose) -> bool:
        return self._stops.add(stop, goal) <= self._stops_allowed
