"""The roadmap that planners use, which takes scans in and hands checked routes out."""

from collections.abc import Callable

import numpy as np

from drvg.arrays import Floats
from drvg.errors import NoPath
from drvg.geometry.envelope import Envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import turned, with_turns_joined
from drvg.geometry.pose import Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.roadmap.clearing import ClearingRecovery
from drvg.roadmap.connector import Connector
from drvg.roadmap.drive import make_drive_parts
from drvg.roadmap.endpoints import Endpoints
from drvg.roadmap.exploration.factory import ExplorationFactory
from drvg.roadmap.goal_region import GoalRegion
from drvg.roadmap.incremental import IncrementalRoadmap
from drvg.roadmap.local_map import LocalMap
from drvg.roadmap.protocol import Route
from drvg.roadmap.searches import Searches
from drvg.roadmap.vehicle import Vehicle
from drvg.rvg.sites import Sites
from drvg.rvg.sizes import RoadmapSize
from drvg.search.complete import CompleteSearch
from drvg.sensing.scan import Scan
from drvg.settings import Settings

SCANS_PER_PROOF = 16
"""After every so many scans the paper's planners test whether the goal is sealed off."""


class DynamicRoadmap:
    """This `Roadmap` passes each query to the incremental roadmap or to an optimistic planner.

    It joins their paths to the true start and goal, smooths them, and hands them out as routes.
    """

    def __init__(self, robot: Footprint, settings: Settings) -> None:
        self._vehicle = vehicle = Vehicle(robot, settings)
        self._drive = drive = make_drive_parts(robot, settings, vehicle.body)
        self._local = local = LocalMap(robot, settings.margin)
        self._frame = local.frame
        self._explorations = ExplorationFactory(
            local, vehicle, drive.graph_envelope, settings.range
        )
        self._incremental = IncrementalRoadmap(drive.graph_envelope, self._explorations)
        self._recovery = ClearingRecovery()
        tolerance = settings.xy_goal_tolerance, settings.yaw_goal_tolerance
        self.goals = GoalRegion(local, vehicle, tolerance)
        self._last_search: CompleteSearch | None = None
        self._searches = Searches(vehicle, settings, drive, local.frame.origin)
        self._connectors: dict[int, Connector] = {}

    def observe(self, scan: Scan) -> None:
        self._explorations.observe(scan)

    def route_to_goal(self, start: Pose, goal: Pose) -> Route | None:
        return self.goals.plan(goal, lambda end: self._route_to_goal(start, end))

    def sites(self, start: Pose, goal: Pose, *, count_travel: bool) -> Sites:
        return self.goals.plan(goal, lambda end: self._sites(start, end, count_travel))

    def route_to_site(self, start: Pose, site: int) -> Route:
        self._incremental.require_unchanged(site)
        connector = self._connector(self._drive.graph_envelope, self._local.map.snapshot())
        if (path := self._incremental.path_to_site(connector.graph_start(start), site)) is None:
            raise NoPath(f"site {site} cannot be reached from {start}")
        heading = self._incremental.heading_at(path[-1])
        return self._graph_route(connector, start, path, heading, None)

    def optimistic_route(self, start: Pose, goal: Pose, *, coarse: bool) -> Route | None:
        return self._plan(goal, lambda end: self._optimistic_route(start, end, coarse))

    def guiding_route(self, scan: Scan, goal: Pose) -> Route | None:
        self.observe(scan)
        return self._plan(goal, lambda end: self._guiding_route(scan.pose, end))

    def size(self) -> RoadmapSize:
        return max([self._incremental.size(), *(each.size() for each in self._searches.built)])

    def edges(self, most: int, *, optimistic: bool) -> Floats:
        """Return up to that many edges of the last search or the merged graph, as (n, 2, 2)."""
        graph = self._last_search if optimistic else self._incremental
        return graph.edges(most) + self._frame.origin if graph else np.empty((0, 2, 2))

    def _plan(self, goal: Pose, attempt: Callable[[Pose], Route | None]) -> Route | None:
        return self._recovery.plan(lambda: self.goals.plan(goal, attempt), self._local.map, goal)

    def _route_to_goal(self, start: Pose, goal: Pose) -> Route | None:
        snapshot = self._local.snapshot_for(goal)
        connector = self._connector(self._drive.graph_envelope, snapshot)
        if direct := self._direct_route(connector, start, goal):
            return direct
        last, first = connector.graph_goal(goal), connector.graph_start(start)
        if (path := self._incremental.path_to(first, last)) is not None:
            return self._graph_route(connector, start, path, goal.theta, goal)
        is_due = len(self._local.map.poses) % SCANS_PER_PROOF == 0
        if is_due and not self._searches.corridor.find(snapshot, first, last):
            # This spares a tour of every site.
            raise self._searches.refusals.sealed(snapshot, first, last)
        return None

    def _sites(self, start: Pose, goal: Pose, count_travel: bool) -> Sites:
        connector = self._connector(self._drive.graph_envelope, self._local.snapshot_for(goal))
        last, first = connector.graph_goal(goal), connector.graph_start(start)
        sites = self._incremental.sites(first, last, count_travel)
        sites.positions[:] += self._frame.origin
        return sites

    def _optimistic_route(self, start: Pose, goal: Pose, coarse: bool) -> Route | None:
        drive, snapshot = self._drive, self._local.snapshot_for(goal)
        search, planner = self._searches.coarse if coarse else self._searches.fine
        connector = self._connector(drive.search_envelope, snapshot)
        if direct := self._direct_route(connector, start, goal):
            return direct
        if not (search.is_on_graph and connector.joins(start, goal)):
            connector = self._connector(None, snapshot)
        self._last_search = search
        last, first = connector.graph_goal(goal), connector.graph_start(start)
        if (seen := planner.plan(snapshot, first, last)) is None:
            return None
        if (path := self._explorations.current.sensing_path(seen, connector.endpoints)) is None:
            return None
        if drive.paths_fit_graph and search.is_on_graph:
            self._incremental.add_path(path)
        return self._route(connector, start, path, goal if seen.onward is None else None)

    def _guiding_route(self, start: Pose, goal: Pose) -> Route | None:
        snapshot, here = self._local.snapshot_for(goal), Pose.of(self._frame.local(start))
        connector = self._connector(self._drive.search_envelope, snapshot)
        if not connector.guides(start, goal):
            connector = self._connector(None, snapshot)
        last = connector.guiding_goal(goal)
        self._last_search, planner = self._searches.guiding
        if (path := planner.plan(connector.endpoints, here, last)) is None:
            return None
        path = np.vstack([path, np.append(self._frame.local(goal)[:2], path[-1, 2])])
        return Route(
            with_turns_joined(path) + np.append(self._frame.origin, 0.0), reaches_goal=True
        )

    def _direct_route(self, connector: Connector, start: Pose, goal: Pose) -> Route | None:
        """Return a route that needs no graph, and so works in places too tight for an envelope."""
        here, there = self._frame.motion(start, goal)
        for path in self._vehicle.model.connections(here, there, self._vehicle.footprint):
            if connector.endpoints.body.seen_part(path).onward is None:
                return self._frame.hand_out(start, with_turns_joined(path), goal)
        return None

    def _graph_route(
        self,
        connector: Connector,
        start: Pose,
        path: Floats,
        heading: float | None,
        goal: Pose | None,
    ) -> Route:
        """Return the route along a path of the merged graph, with a last turn to the heading."""
        path = self._drive.smoother.adapt(path, connector.endpoints.snapshot)
        if heading is not None:
            path = np.vstack([path, turned(path[-1], heading)])
        return self._route(connector, start, path, goal)

    def _route(self, connector: Connector, start: Pose, path: Floats, goal: Pose | None) -> Route:
        path, arrives = connector.connected(start, path, goal)
        path = self._drive.smoother.smooth(with_turns_joined(path), connector.endpoints.snapshot)
        return self._frame.hand_out(start, path, goal if arrives else None)

    def _connector(self, envelope: Envelope | None, snapshot: MapSnapshot) -> Connector:
        """Return the connector for an envelope, which lasts for as long as the snapshot does."""
        connector = self._connectors.get(id(envelope))
        if connector is None or connector.endpoints.snapshot is not snapshot:
            endpoints = Endpoints(self._vehicle, envelope, snapshot)
            connector = Connector(endpoints, self._frame, self._local.map.poses)
            self._connectors[id(envelope)] = connector
        return connector
