"""Guided dRVG: look from wherever the most hopeful route leaves seen space.

Hope alone can creep along a wall for ever. So each small cell of the floor may end only a few
guided routes, and beyond that the paper's quadtree chooses. A bounded map has finitely many cells,
so the quadtree has the last word and its guarantee carries over: see docs/algorithm.md.
"""

import math
from collections import Counter

from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.planners.paper import Drvg
from drvg.planners.quadtree import Quadtree
from drvg.roadmap.protocol import Roadmap, Route

CELL = 0.25
"""In robot radii."""
STOPS_PER_CELL = 3


class GuidedDrvg(Drvg):
    def __init__(self, roadmap: Roadmap, robot: Footprint) -> None:
        super().__init__(roadmap, Quadtree(robot.diameter), count_travel=True)
        self._cell_size = CELL * robot.radius
        self._stops: Counter[tuple[int, int]] = Counter()
        self._guided_goal: Pose | None = None

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        if goal != self._guided_goal:
            self._guided_goal = goal
            self._stops.clear()
        route = self._roadmap.optimistic_route(pose, goal, draft=True)
        if route and (route.reaches_goal or self._may_stop_at(route.end, goal)):
            return route
        return super().next_route(pose, goal)

    def _may_stop_at(self, stop: Pose, goal: Pose) -> bool:
        x, y = (stop.x - goal.x) / self._cell_size, (stop.y - goal.y) / self._cell_size
        cell = math.floor(x), math.floor(y)
        self._stops[cell] += 1
        return self._stops[cell] <= STOPS_PER_CELL
