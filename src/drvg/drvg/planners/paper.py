"""The planners of the paper: dRVG with its three selectors, and full-map RVG.

Zhang, Zhang, Huang and Yu, "dRVG: Quadtree-Guided, Resolution-Complete Online Motion Planning for
Polygonal Robots in Unknown Environments".

dRVG drives to the goal as soon as the merged roadmap reaches it, and until then to a site that it
has not scanned from. A star-shaped robot arrives whenever full-map RVG has a route with the same
layers. Other robots may not.
"""

import numpy as np

from drvg.errors import NoPath
from drvg.geometry.pose import Pose
from drvg.planners.quadtree import Quadtree
from drvg.roadmap.protocol import Roadmap, Route
from drvg.rvg.sites import Sites
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.scan import Scan


class RoadmapPlanner:
    """This is the base of the planners that keep all their scans in a roadmap."""

    plans_ahead = False

    def __init__(self, roadmap: Roadmap) -> None:
        self._roadmap = roadmap

    def observe(self, scan: Scan) -> None:
        self._roadmap.observe(scan)

    def onward_route(self, end: Pose, goal: Pose) -> Route | None:
        return None

    def guiding_route(self, scan: Scan, goal: Pose) -> Route | None:
        self.observe(scan)
        return None

    def size(self) -> RoadmapSize:
        return self._roadmap.size()


class Drvg(RoadmapPlanner):
    """This scores sites by h, or by g + h if travel counts. With no quadtree it is greedy."""

    def __init__(self, roadmap: Roadmap, quadtree: Quadtree | None, *, count_travel: bool) -> None:
        super().__init__(roadmap)
        self.quadtree, self._count_travel = quadtree, count_travel
        self._goal: Pose | None = None

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        if goal != self._goal:
            self._set_goal(goal)
        if route := self._roadmap.route_to_goal(pose, goal):
            return route
        sites = self._roadmap.sites(pose, goal, count_travel=self._count_travel)
        site = self.quadtree.choose(sites) if self.quadtree else _greedy_choice(sites)
        if site is None:
            raise NoPath("every site that the robot can reach has been scanned")
        return self._roadmap.route_to_site(pose, site)

    def _set_goal(self, goal: Pose) -> None:
        self._goal = goal
        if self.quadtree:
            self.quadtree.new_epoch()


class FullMapRvg(RoadmapPlanner):
    """This `Planner` returns the shortest RVG route, given the whole map as one scan."""

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        route = self._roadmap.optimistic_route(pose, goal, coarse=False)
        if route is None or not route.reaches_goal:
            raise NoPath("the full map's roadmap has no route: try more layers or less margin")
        return route


def _greedy_choice(sites: Sites) -> int | None:
    return int(sites.scores.argmin()) if np.isfinite(sites.scores).any() else None
