"""Guided dRVG, which takes its sensing goals from the optimistic path to the goal.

That alone can creep along a wall for ever. So each small cell of the floor may end only a few
guided routes, and beyond that the paper's quadtree chooses. A bounded map has finitely many cells,
so in the end the quadtree always chooses, and its guarantee carries over: see docs/algorithm.md.
"""

import math
from collections.abc import Callable

from drvg.errors import NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.planners.paper import Drvg
from drvg.planners.quadtree import Quadtree
from drvg.planners.stops import Stops
from drvg.roadmap.protocol import Roadmap, Route
from drvg.sensing.scan import Scan

CELL = 0.25
"""Stops are counted in cells this many robot radii wide."""


class GuidedDrvg(Drvg):
    """This `Planner` follows the optimistic path, and falls back on the paper's dRVG."""

    plans_ahead = True

    def __init__(
        self,
        roadmap: Roadmap,
        quadtree: Quadtree,
        robot: Footprint,
        stops_per_cell: Callable[[Scan], int],
    ) -> None:
        """`stops_per_cell` says how many routes may end in one cell, given a scan like this."""
        super().__init__(roadmap, quadtree, count_travel=True)
        self._stops, self._shortest_addition = Stops(CELL * robot.radius), robot.radius
        self._steps_since_success = 0
        self._stops_per_cell, self._stops_allowed = stops_per_cell, 0

    def observe(self, scan: Scan) -> None:
        super().observe(scan)
        self._stops_allowed = max(self._stops_allowed, self._stops_per_cell(scan))

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        if goal != self._goal:
            self._set_goal(goal)
        # A search that finds nothing has tried everything, and more walls seldom help it.
        # So while it keeps failing, it is repeated ever more rarely.
        self._steps_since_success += 1
        if self._steps_since_success.bit_count() == 1:
            route = self._roadmap.optimistic_route(pose, goal, coarse=True)
            if route:
                self._steps_since_success = 0
                if route.reaches_goal or self._may_stop_at(route.end, goal):
                    return route
        return super().next_route(pose, goal)

    def onward_route(self, end: Pose, goal: Pose) -> Route | None:
        """Return a route that extends one still being driven, if there is a good one."""
        try:
            route = self._roadmap.optimistic_route(end, goal, coarse=True)
        except NoPath:
            return None  # the scan from there decides whether to give up
        if route is None or route.reaches_goal:
            return route
        is_long = math.dist(end[:2], route.end[:2]) >= self._shortest_addition
        return route if is_long and self._may_stop_at(route.end, goal) else None

    def guiding_route(self, scan: Scan, goal: Pose) -> Route | None:
        return self._roadmap.guiding_route(scan, goal)

    def _set_goal(self, goal: Pose) -> None:
        super()._set_goal(goal)
        self._steps_since_success = 0

    def _may_stop_at(self, stop: Pose, goal: Pose) -> bool:
        return self._stops.add(stop, goal) <= self._stops_allowed
