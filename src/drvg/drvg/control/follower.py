"""Follows one route at a time: the controller proposes each twist, and the monitor checks it."""

from drvg.control.collision_monitor import CollisionMonitor
from drvg.control.controller import Controller
from drvg.control.errors import Obstructed
from drvg.control.limits import GoalTolerance
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import Twist
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan


class RouteFollower:
    """Holds all that the path executor decides without a clock.

    Attributes:
        obstruction: The last scan that showed an obstacle on the present route, if any has.
    """

    def __init__(
        self, controller: Controller, monitor: CollisionMonitor, goal_tolerance: GoalTolerance
    ) -> None:
        self.controller, self.monitor = controller, monitor
        self._goal_tolerance = goal_tolerance
        self.obstruction: Scan | None = None

    def follow(self, route: Route) -> None:
        """Set off on a route. Raises as `Controller.set_path` does."""
        self.obstruction = None
        self.controller.set_path(route.path, self._tolerance_for(route))
        self.monitor.set_off(self.controller)

    def extend(self, route: Route) -> bool:
        """Append a route, as `Controller.extend_path` does."""
        return self.controller.extend_path(route.path, self._tolerance_for(route))

    def next_twist(self, pose: Pose, period: float) -> Twist | None:
        """Return the twist to send, or None once the route has ended and a zero twist is due.

        Raises:
            Obstructed: The route has ended early, because of an obstacle.
            OffRoute, NoProgress: The controller has given the route up.
        """
        twist = self.controller.compute_velocity(pose, period)
        if twist is not None and self.monitor.must_brake(self.controller):
            self.obstruction = self.monitor.scan
            self.controller.brake()
            if self.monitor.is_too_late_to_brake(self.controller):
                twist = None
        if twist is None and self.obstruction:
            raise Obstructed(f"an obstacle is in the way of the robot at {pose}")
        return twist

    def _tolerance_for(self, route: Route) -> GoalTolerance | None:
        return self._goal_tolerance if route.reaches_goal else None
