"""The roadmap server's services, as the `Roadmap` that planners expect."""

from typing import Any

import numpy as np
from std_srvs.srv import Empty

from drvg.errors import NoPath
from drvg.geometry.pose import Pose
from drvg.navigation.errors import Lost
from drvg.roadmap.protocol import Route
from drvg.ros.runtime import convert
from drvg.ros.runtime.bond import Bond
from drvg.ros.runtime.faults import raise_error
from drvg.ros.runtime.node import DrvgNode, Wait
from drvg.rvg.sites import Sites
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.scan import Scan
from drvg_msgs.msg import ErrorCode, VisibleRegion
from drvg_msgs.srv import AddScan, GetGuidingRoute, GetRoute, GetSites, GetSize


class RemoteRoadmap:
    """Raises what the roadmap raised in the server, or a `Fault` if the server goes away."""

    def __init__(self, node: DrvgNode, frame: str, wait_until: Wait) -> None:
        self._node = node
        self._frame = frame
        self._wait_until = wait_until
        self.server = Bond(node, "roadmap", "the roadmap server")
        self._queried_life: int | None = None
        self._has_cleared = False
        self._clients = {
            Empty: node.create_client(Empty, "roadmap/clear"),
            AddScan: node.create_client(AddScan, "roadmap/add_scan"),
            GetGuidingRoute: node.create_client(GetGuidingRoute, "roadmap/get_guiding_route"),
            GetRoute: node.create_client(GetRoute, "roadmap/get_route"),
            GetSites: node.create_client(GetSites, "roadmap/get_sites"),
            GetSize: node.create_client(GetSize, "roadmap/get_size"),
        }

    def is_ready(self) -> bool:
        return all(client.service_is_ready() for client in self._clients.values())

    def can_tell_size(self) -> bool:
        """A baseline's node offers that service, and none of the others."""
        return bool(self._clients[GetSize].service_is_ready())

    def observe(self, scan: Scan) -> None:
        raise_error(self._call(AddScan, scan=self._region(scan)))

    def guiding_route(self, scan: Scan, goal: Pose) -> Route | None:
        response = self._query(
            GetGuidingRoute, scan=self._region(scan), goal=convert.to_triple(goal)
        )
        path = convert.from_floats(response.poses, 3)
        return Route(path, reaches_goal=True) if len(path) else None

    def route_to_goal(self, start: Pose, goal: Pose) -> Route | None:
        return self._route(GetRoute.Request.TO_GOAL, start, goal=convert.to_triple(goal))

    def route_to_site(self, start: Pose, site: int) -> Route:
        route = self._route(GetRoute.Request.TO_SITE, start, site=int(site))
        if route is None:
            raise NoPath(f"the roadmap has no route to site {site}")
        return route

    def optimistic_route(self, start: Pose, goal: Pose, *, coarse: bool) -> Route | None:
        kind = GetRoute.Request.DRAFT if coarse else GetRoute.Request.OPTIMISTIC
        return self._route(kind, start, goal=convert.to_triple(goal))

    def sites(self, start: Pose, goal: Pose, *, count_travel: bool) -> Sites:
        response = self._query(
            GetSites,
            start=convert.to_triple(start),
            goal=convert.to_triple(goal),
            count_travel=count_travel,
        )
        return Sites(
            positions=convert.from_floats(response.positions, 2),
            unscanned=np.array(response.unscanned, dtype=np.bool_),
            scores=np.array(response.scores, dtype=np.float64),
        )

    def size(self) -> RoadmapSize:
        response = self._call(GetSize)
        return RoadmapSize(response.vertices, response.edges)

    def clear(self) -> None:
        self._call(Empty)
        self._has_cleared = True

    def _region(self, scan: Scan) -> VisibleRegion:
        return convert.to_visible_region(scan, convert.to_header(self._frame, self._node.now()))

    def _route(self, kind: int, start: Pose, **destination: object) -> Route | None:
        response = self._query(GetRoute, kind=kind, start=convert.to_triple(start), **destination)
        path = convert.from_floats(response.poses, 3)
        return Route(path, response.reaches_goal) if len(path) else None

    def _query(self, service_type: Any, **fields: object) -> Any:
        """A restarted server is as empty as a cleared one, and does not know it."""
        self.server.attend(self._wait_until)
        before, self._queried_life = self._queried_life, self.server.life
        if before not in (None, self.server.life):
            raise Lost("the roadmap server has been restarted")
        response = self._call(service_type, **fields)
        has_cleared, self._has_cleared = self._has_cleared, False
        if has_cleared and response.error_code == ErrorCode.CLEARED:
            raise Lost(response.error_msg)
        raise_error(response)
        return response

    def _call(self, service_type: Any, **fields: object) -> Any:
        self.server.attend(self._wait_until)
        request = service_type.Request(**fields)
        return self.server.call(self._clients[service_type], request, self._wait_until)
