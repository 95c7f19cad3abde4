"""What the baselines share: plan as if unseen space were free, drive what is seen, look again.

They differ only in their `Search`. Whatever it returns, the robot drives no farther than the
continuous check that dRVG's routes pass allows.
"""

import math

import numpy as np

from drvg.arrays import Floats
from drvg.errors import BadInput, NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import cut_at, path_length, unwrapped, with_turns_joined
from drvg.geometry.pose import Pose
from drvg.mapping.map import Knowledge
from drvg.planners.baselines.search import Query, Search
from drvg.planners.stops import Stops
from drvg.roadmap.endpoints import Endpoints
from drvg.roadmap.frame import LocalFrame
from drvg.roadmap.protocol import Route
from drvg.rvg.sizes import RoadmapSize
from drvg.search.paths import seen_body_part, shortened
from drvg.sensing.scan import Scan
from drvg.settings import Settings

LEAST_STEP = 1e-4
"""In robot radii. A robot that can go no farther than this is stuck."""
SPOT, STOPS_PER_SPOT = 0.01, 12
"""A robot that stops so often in a square this many radii wide is going round in circles."""
STRIDE_SHARE = 0.75
"""How much of a route's seen part is driven. At its very end the robot may touch a hidden wall."""


class Optimist:
    """Implements `Planner`. Searches work in a `LocalFrame`."""

    plans_ahead = False

    def __init__(self, robot: Footprint, settings: Settings, search: Search) -> None:
        self._settings, self._search = settings, search
        self._knowledge = Knowledge(robot, settings.margin)
        self._known, self._walls = self._knowledge.known, self._knowledge.walls
        self._ends = Endpoints(robot, settings, None, self._known, self._walls)
        self._least_step = LEAST_STEP * robot.radius
        self._stops = Stops(SPOT * robot.radius)
        self._frame = LocalFrame()

    def observe(self, scan: Scan) -> None:
        if scan.noise > 0:
            raise BadInput(f"{self._settings.planner} needs exact scans, and this one has noise")
        if not self._knowledge.poses:
            self._frame.centre_on(scan.pose)
        here = self._frame.local(scan.pose)
        self._knowledge.add(self._frame.boundary(scan), Pose.of(here), here[:2], scan.noise)

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        here, there = self._frame.motion(pose, goal)
        self._knowledge.head_for(goal)
        if self._known.covers(self._ends.body, here, there):
            path, arrives = with_turns_joined(np.array([here, there])), True
        else:
            path, arrives = self._hopeful_stride(here, there)
        route = self._frame.hand_out(pose, path, goal if arrives else None)
        if self._stops.add(route.end, goal) > STOPS_PER_SPOT and not arrives:
            raise NoPath("the routes keep leading back to one spot")
        return route

    def onward_route(self, end: Pose, goal: Pose) -> Route | None:
        return None

    def size(self) -> RoadmapSize:
        return self._search.size()

    def _hopeful_stride(self, here: Floats, there: Floats) -> tuple[Floats, bool]:
        self._ends.goal_dock(Pose.of(there))  # says why, if the walls leave no room there
        departure = self._ends.departure(Pose.of(here), self._frame.last_path)
        hope = self._search.path(Query(self._walls.segments, departure[-1], there))
        views, body = self._known.views, self._ends.body
        path, onward = seen_body_part(unwrapped(hope, math.tau), views, body)
        if onward is not None:
            if all(self._ends.distance(path[0], pose) < self._least_step for pose in path):
                raise NoPath("the scans do not show the first step of the route to be free")
            path = cut_at(path, STRIDE_SHARE * path_length(path))
        path = with_turns_joined(np.vstack([departure[:-1], path]))
        return shortened(path, views, body) if self._settings.shortens else path, onward is None
