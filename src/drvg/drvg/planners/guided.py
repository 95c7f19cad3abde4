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
PERSISTENCE = 3
"""If the quadtree has no route either, this many times as many routes may end in a cell."""
UNSEEN = "the walls leave a way to the goal, but the robot can reach no place from which to see it"


class GuidedDrvg(Drvg):
    """This `Planner` follows the optimistic path, and falls back on the paper's dRVG."""

    plans_ahead = True

    def __init__(
        self,
        roadmap: Roadmap,
        quadtree: Quadtree,
        robot: Footprint,
        stops_per_cell: Callable[[Scan], int],
        *,
        turns_on_the_spot: bool,
    ) -> None:
        """`stops_per_cell` says how many routes may end in one cell, given a scan like this."""
        super().__init__(roadmap, quadtree, count_travel=True)
        self._stops, self._shortest_addition = Stops(CELL * robot.radius), robot.radius
        self._turns_on_the_spot = turns_on_the_spot
        self._stops_per_cell, self._stops_allowed = stops_per_cell, 0

    def observe(self, scan: Scan) -> None:
        super().observe(scan)
        self._stops_allowed = max(self._stops_allowed, self._stops_per_cell(scan))

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        if goal != self._goal:
            self._set_goal(goal)
        route = self._roadmap.optimistic_route(pose, goal, coarse=True)
        stops = 0 if route is None or route.reaches_goal else self._stops.add(route.end, goal)
        if route and stops <= self._stops_allowed:
            return route
        try:
            return self._quadtrees_route(pose, goal)
        except NoPath:
            # The paper's roadmap has no place in a tight spot, which the optimistic search has.
            if route is None:
                raise
            if stops > PERSISTENCE * self._stops_allowed:
                raise NoPath(UNSEEN) from None
            return route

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

    def _quadtrees_route(self, pose: Pose, goal: Pose) -> Route:
        if not self._turns_on_the_spot:  # as the paper's roadmap does
            raise NoPath(UNSEEN)
        return super().next_route(pose, goal)

    def _may_stop_at(self, stop: Pose, goal: Pose) -> bool:
        return self._stops.add(stop, goal) <= self._stops_allowed
