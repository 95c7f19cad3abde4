"""The planner that all baselines share. They differ only in their `Search`.

Whatever the search returns, the robot drives no farther than the continuous check of dRVG's own
routes allows.
"""

import numpy as np

from drvg.arrays import Floats
from drvg.errors import BadInput, NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import cut_at, path_length, with_turns_joined
from drvg.geometry.pose import Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.planners.stops import Stops
from drvg.roadmap.endpoints import Endpoints
from drvg.roadmap.local_map import LocalMap
from drvg.roadmap.optimistic import OptimisticPlanner
from drvg.roadmap.protocol import Route
from drvg.roadmap.vehicle import Vehicle
from drvg.rvg.sizes import RoadmapSize
from drvg.search.protocol import Search
from drvg.search.smoothing import ShortcutSmoother
from drvg.sensing.scan import Scan
from drvg.settings import Settings

LEAST_STEP = 1e-4
"""A robot that can move no farther than this many radii is stuck."""
SPOT, STOPS_PER_SPOT = 0.01, 12
"""A robot that stops so often in a square this many radii wide is going round in circles."""
HORIZON_SHARE = 0.75
"""This fraction of a path's seen part is driven. At its end the robot may touch a hidden wall."""


class BaselinePlanner:
    """This `Planner` drives the optimistic paths of one search, and has nothing to fall back on."""

    plans_ahead = False

    def __init__(self, robot: Footprint, settings: Settings, search: Search) -> None:
        self._name, self._search = settings.planner, search
        self._vehicle, self._local = Vehicle(robot, settings), LocalMap(robot, settings.margin)
        self._planner = OptimisticPlanner(search, self._horizon)
        self._smoother = ShortcutSmoother(self._vehicle.body, shorten=settings.shortens)
        self._stops = Stops(SPOT * robot.radius)

    def observe(self, scan: Scan) -> None:
        if not scan.is_exact:
            raise BadInput(f"{self._name} needs exact scans, and this one has noise")
        self._local.add(self._local.convert(scan))

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        here, there = self._local.frame.motion(pose, goal)
        endpoints = Endpoints(self._vehicle, None, self._local.snapshot_for(goal))
        if endpoints.body.is_seen(here, there):
            path, arrives = with_turns_joined(np.array([here, there])), True
        else:
            path, arrives = self._optimistic_path(endpoints, Pose.of(here), Pose.of(there))
        route = self._local.frame.hand_out(pose, path, goal if arrives else None)
        if self._stops.add(route.end, goal) > STOPS_PER_SPOT and not arrives:
            raise NoPath("the routes keep leading back to one spot")
        return route

    def onward_route(self, end: Pose, goal: Pose) -> Route | None:
        return None

    def guiding_route(self, scan: Scan, goal: Pose) -> Route | None:
        self.observe(scan)
        return None

    def size(self) -> RoadmapSize:
        return self._search.size()

    def _optimistic_path(
        self, endpoints: Endpoints, start: Pose, goal: Pose
    ) -> tuple[Floats, bool]:
        """Return the path to drive now, and whether it arrives."""
        endpoints.goal_approach(goal)  # it raises with the reason if the walls leave no room there
        connection = endpoints.start_connection(start, self._local.frame.last_path)
        seen = self._planner.plan(endpoints.snapshot, Pose.of(connection[-1]), goal)
        if seen is None:
            raise NoPath(f"{self._name} found no route")
        path = with_turns_joined(np.vstack([connection[:-1], seen.path]))
        return self._smoother.smooth(path, endpoints.snapshot), seen.onward is None

    def _horizon(self, path: Floats, length: float, snapshot: MapSnapshot) -> Floats:
        least = LEAST_STEP * self._vehicle.footprint.radius
        if all(self._vehicle.distance(path[0], pose) < least for pose in path):
            raise NoPath("the scans do not show the first step of the route to be free")
        return cut_at(path, HORIZON_SHARE * path_length(path))
