"""The node that holds the roadmap, and answers the `Roadmap` protocol as services."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from std_srvs.srv import Empty
from visualization_msgs.msg import MarkerArray

from drvg.control.health import Health, Level
from drvg.deadline import Deadline, watched_by
from drvg.errors import BadInput
from drvg.navigation.errors import Cleared
from drvg.planners.factory import load_kernels, load_map_kernels
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.roadmap.protocol import Route
from drvg.ros.display import pictures
from drvg.ros.display.pen import Pen
from drvg.ros.display.seen_map import SeenMap
from drvg.ros.display.topic import Display
from drvg.ros.navigation.goal_tolerance import listen_for_planners_tolerance
from drvg.ros.runtime import convert
from drvg.ros.runtime.bond import start_heartbeat
from drvg.ros.runtime.diagnostics import Diagnostics
from drvg.ros.runtime.node import DrvgNode, run_node
from drvg_msgs.srv import AddScan, GetGuidingRoute, GetRoute, GetSites, GetSize


class RoadmapServer(DrvgNode):
    def __init__(self) -> None:
        super().__init__("roadmap_server")
        self._robot = robot = self.footprint()
        self._settings = settings = self.settings(robot)
        self._frame = self.global_frame()
        self._seen = SeenMap(self, self.parameter("map_resolution", robot.radius / 10))
        load_kernels(settings.drive)
        load_map_kernels()
        self._roadmap = DynamicRoadmap(robot, settings)
        listen_for_planners_tolerance(self, self._on_goal_tolerance)
        self._site_count = 0
        self._was_cleared = False
        self._display = Display(self, MarkerArray, "display/roadmap")
        self._show_roadmap()
        self.offer(AddScan, "roadmap/add_scan", self._add_scan)
        self.offer(GetGuidingRoute, "roadmap/get_guiding_route", self._get_guiding_route)
        self.offer(GetRoute, "roadmap/get_route", self._get_route)
        self.offer(GetSites, "roadmap/get_sites", self._get_sites)
        self.offer(GetSize, "roadmap/get_size", self._get_size)
        self.offer(Empty, "roadmap/clear", self._clear)
        start_heartbeat(self, "roadmap")
        Diagnostics(self, lambda: Health(Level.OK, "serving the roadmap"))

    def run(self) -> None:
        while True:
            # One scan a beat, so that a long queue does not hold the services up.
            if self._seen.is_due():
                self._seen.draw_one()
            self._display.refresh()
            self.wait_for_beat()

    def _on_goal_tolerance(self, xy: float, yaw: float) -> None:
        self._roadmap.goals.tolerance = xy, yaw
        self._settings = replace(self._settings, xy_goal_tolerance=xy, yaw_goal_tolerance=yaw)

    def _show_roadmap(self, *, optimistic: bool = False) -> None:
        def draw() -> MarkerArray:
            edges = self._roadmap.edges(pictures.MOST_READ, optimistic=optimistic)
            return pictures.roadmap(Pen(self._frame, self._robot.radius), edges)

        self._display.show(draw)

    def _add_scan(self, request: AddScan.Request, _: AddScan.Response) -> None:
        scan = convert.from_visible_region(request.scan, self._frame)
        self._roadmap.observe(scan)
        self._seen.add(scan, request.scan.header)

    def _clear(self, *_: object) -> None:
        self._roadmap = DynamicRoadmap(self._robot, self._settings)
        self._site_count, self._was_cleared = 0, True
        self._seen.clear()
        self._show_roadmap()
        self.get_logger().info("cleared the roadmap")

    @contextmanager
    def _query(self) -> Iterator[None]:
        """No goal waits for longer than the budget, and the next must not queue behind it."""
        if self._was_cleared:  # its planner may count on old scans and sites
            self._was_cleared = False
            raise Cleared("the roadmap has been cleared")
        with Deadline(self._settings.budget).step(), watched_by(self.require_running):
            yield

    def _get_guiding_route(
        self, request: GetGuidingRoute.Request, response: GetGuidingRoute.Response
    ) -> None:
        scan = convert.from_visible_region(request.scan, self._frame)
        with self._query():
            self._show_roadmap(optimistic=True)
            self._seen.add(scan, request.scan.header)
            route = self._roadmap.guiding_route(scan, convert.from_triple(request.goal))
        response.poses = convert.to_floats(route.path if route else [])

    def _get_route(self, request: GetRoute.Request, response: GetRoute.Response) -> None:
        with self._query():
            route = self._route(request)
        if route:
            response.poses = convert.to_floats(route.path)
            response.reaches_goal = bool(route.reaches_goal)

    def _route(self, request: GetRoute.Request) -> Route | None:
        start, goal = convert.from_triple(request.start), convert.from_triple(request.goal)
        is_optimistic = request.kind in (request.OPTIMISTIC, request.DRAFT)
        self._show_roadmap(optimistic=is_optimistic)
        if request.kind == request.TO_GOAL:
            return self._roadmap.route_to_goal(start, goal)
        if is_optimistic:
            return self._roadmap.optimistic_route(start, goal, coarse=request.kind == request.DRAFT)
        if request.kind != request.TO_SITE:
            raise BadInput(f"unknown kind of route: {request.kind}")
        if request.site >= self._site_count:
            raise BadInput(f"site {request.site} is not among those of the last get_sites")
        return self._roadmap.route_to_site(start, request.site)

    def _get_sites(self, request: GetSites.Request, response: GetSites.Response) -> None:
        start, goal = convert.from_triple(request.start), convert.from_triple(request.goal)
        with self._query():
            sites = self._roadmap.sites(start, goal, count_travel=request.count_travel)
        self._site_count = len(sites.positions)
        response.positions = convert.to_floats(sites.positions)
        response.unscanned = sites.unscanned.tolist()
        response.scores = convert.to_floats(sites.scores)

    def _get_size(self, _: GetSize.Request, response: GetSize.Response) -> None:
        response.vertices, response.edges = map(int, self._roadmap.size())


def main() -> None:
    run_node(RoadmapServer)


if __name__ == "__main__":
    main()
