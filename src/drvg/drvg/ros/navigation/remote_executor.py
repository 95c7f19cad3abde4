"""The path executor's action and service, as the navigator's commands and events."""

from collections.abc import Callable
from typing import Any

from std_msgs.msg import Float64, String

from drvg.errors import BadInput, DrvgError
from drvg.navigation.events import Stopped
from drvg.roadmap.protocol import Route
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.bond import Bond
from drvg.ros.runtime.faults import Fault, read_error
from drvg.ros.runtime.goal_client import GoalClient
from drvg.ros.runtime.node import DrvgNode, Wait
from drvg_msgs.action import FollowRoute
from drvg_msgs.srv import ExtendRoute, ReplaceRoute


class RemoteExecutor:
    """Sends one route at a time.

    Attributes:
        bond: Tells whether the executor still lives.
        top_speed: Its `max_linear_speed`, or 0 until that is known.
    """

    def __init__(self, node: DrvgNode, frame: str) -> None:
        self._frame = frame
        self.bond = Bond(node, "follow_route", "the path executor")
        self._routes = GoalClient(node, FollowRoute, "follow_route", self.bond)
        self._extender = node.create_client(ExtendRoute, "extend_route")
        self._replacer = node.create_client(ReplaceRoute, "replace_route")
        self.top_speed = 0.0
        node.create_subscription(
            Float64, "follow_route/_top_speed", self._on_top_speed, qos.LATCHED
        )
        self._controller = ""
        node.create_subscription(
            String, "follow_route/_controller", self._on_controller, qos.LATCHED
        )
        self._is_driving = False
        self._refusal: DrvgError | None = None

    def is_ready(self) -> bool:
        services = self._extender, self._replacer
        return self._routes.is_ready() and all(each.service_is_ready() for each in services)

    def require_controller(self, name: str) -> None:
        """Raise `BadInput` if the executor has another, which the routes would not suit."""
        if self._controller not in ("", name):
            raise BadInput(
                f"the path executor's controller is {self._controller}, but the goal server's is "
                f"{name}: set the parameter controller for every node, under /**"
            )

    def follow(
        self, route: Route, on_feedback: Callable[[FollowRoute.Feedback], None], wait_until: Wait
    ) -> None:
        """Send a route once the executor is heard. `poll` tells how it ends, sent or not."""
        try:
            self.bond.attend(wait_until)
        except DrvgError as error:
            self._refusal = error
        else:
            self._routes.send(self._request(FollowRoute.Goal, route), on_feedback)
            self._is_driving = True

    def extend(self, route: Route, wait_until: Wait) -> bool:
        """Return whether the executor has appended the route. Raises `Fault` if it is lost."""
        request = self._request(ExtendRoute.Request, route)
        return bool(self.bond.call(self._extender, request, wait_until).accepted)

    def replace(self, route: Route, wait_until: Wait) -> bool:
        """Return whether the executor has taken the route up. Raises `Fault` if it is lost."""
        request = self._request(ReplaceRoute.Request, route)
        return bool(self.bond.call(self._replacer, request, wait_until).accepted)

    def stop(self) -> None:
        if self._is_driving:
            self._routes.cancel()

    def poll(self) -> Stopped | None:
        """Return the end of the route, once."""
        if self._refusal:
            refusal, self._refusal = self._refusal, None
            return Stopped(None, refusal)
        if not (self._is_driving and self._routes.has_ended()):
            return None
        self._is_driving = False
        try:
            result = self._routes.result()
        except Fault as loss:
            return Stopped(None, loss)
        seen = result.obstruction
        obstruction = convert.from_visible_region(seen) if len(seen.ring_ends) else None
        return Stopped(convert.from_time(result.stopped_at), read_error(result), obstruction)

    def _on_controller(self, message: String) -> None:
        self._controller = message.data

    def _on_top_speed(self, message: Float64) -> None:
        self.top_speed = message.data

    def _request(self, kind: Any, route: Route) -> Any:
        poses = convert.to_floats(route.path)
        return kind(frame_id=self._frame, poses=poses, reaches_goal=bool(route.reaches_goal))
