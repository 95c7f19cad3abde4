"""The tracker proposes each twist, and the collision monitor checks it."""

from drvg.control.controller import RobotState
from drvg.control.errors import Obstructed
from drvg.control.limits import GoalTolerance
from drvg.control.rest_to_rest.collision_monitor import CollisionMonitor
from drvg.control.rest_to_rest.tracker import Tracker
from drvg.geometry.pose import ORIGIN
from drvg.kinematics.twist import Twist
from drvg.mapping.moving import MovingObstacles
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan


class RestToRestController:
    """This `Controller` works in the global frame, and is safe by keeping to a checked route."""

    def __init__(
        self, tracker: Tracker, monitor: CollisionMonitor, goal_tolerance: GoalTolerance
    ) -> None:
        self._tracker, self._monitor, self._goal_tolerance = tracker, monitor, goal_tolerance
        self._pose = ORIGIN
        self.obstruction: Scan | None = None

    @property
    def twist(self) -> Twist:
        return self._tracker.twist

    @property
    def distance_remaining(self) -> float:
        return self._tracker.distance_remaining

    def observe(self, state: RobotState) -> None:
        self._pose = state.pose

    def see(self, scan: Scan) -> None:
        self._monitor.see(scan)

    def see_moving(self, obstacles: MovingObstacles) -> None:
        """Ignore them: every obstacle is taken to stand where the newest scan shows it."""

    def follow(self, route: Route) -> None:
        self.obstruction = None
        self._tracker.set_path(route.path, self._tolerance_for(route))
        self._monitor.set_off(self._tracker)

    def extend(self, route: Route) -> bool:
        return self._tracker.extend_path(route.path, self._tolerance_for(route))

    def replace(self, route: Route) -> bool:
        return False

    def next_twist(self, period: float) -> Twist | None:
        twist = self._tracker.compute_velocity(self._pose, period)
        if twist is not None and self._monitor.must_brake(self._tracker):
            self.obstruction = self._monitor.scan
            self._tracker.brake()
            if self._monitor.is_too_late_to_brake(self._tracker):
                twist = None
        if twist is None and self.obstruction:
            raise Obstructed(f"an obstacle is in the way of the robot at {self._pose}")
        return twist

    def twist_without_pose(self, waited: float) -> Twist | None:
        return None

    def brake(self) -> None:
        self._tracker.brake()

    def restart(self) -> None:
        self._tracker.restart()

    def _tolerance_for(self, route: Route) -> GoalTolerance | None:
        return self._goal_tolerance if route.reaches_goal else None
