"""Stands in for the path executor while a bag is played, and so commands nothing."""

import math

import shapely

from drvg.control.errors import Obstructed
from drvg.geometry.pose import Pose
from drvg.navigation.scan_selector import has_new_view
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.goal_server import GoalServer
from drvg.ros.runtime.node import DrvgNode
from drvg_msgs.action import FollowRoute
from drvg_msgs.msg import VisibleRegion
from drvg_msgs.srv import ExtendRoute, ReplaceRoute


class ReplayExecutor:
    """A route ends when the recorded robot gets to its end, or leaves it.

    Attributes:
        newest: The last scan on `visible_region`, which says where that robot is.
    """

    def __init__(self, node: DrvgNode, radius: float) -> None:
        self._radius = radius
        self.newest: VisibleRegion | None = None
        node.create_subscription(VisibleRegion, "visible_region", self._on_region, qos.LATEST)
        node.offer(ExtendRoute, "extend_route", lambda *_: None)
        node.offer(ReplaceRoute, "replace_route", lambda *_: None)
        self._routes = GoalServer(node, FollowRoute, "follow_route")

    def serve(self) -> None:
        self._routes.serve(self._follow)

    def _follow(self, request: FollowRoute.Goal, _: FollowRoute.Result) -> None:
        path = convert.from_floats(request.poses, 3)
        start, line = Pose.of(path[0]), shapely.LineString([path[0, :2], *path[:, :2]])

        def has_ended() -> bool:
            if self.newest is None:
                return False
            here = convert.from_triple(self.newest.pose)
            if line.distance(shapely.Point(here[:2])) > self._radius:
                raise Obstructed("the recorded robot has left the route")
            is_there = math.dist(here[:2], path[-1, :2]) <= self._radius / 2
            return is_there and (request.reaches_goal or has_new_view(start, here, self._radius))

        self._routes.wait_until(has_ended)

    def _on_region(self, message: VisibleRegion) -> None:
        self.newest = message
