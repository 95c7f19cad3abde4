"""The interface to whatever turns routes, poses and scans into twists."""

from typing import NamedTuple, Protocol

from drvg.geometry.pose import Pose
from drvg.kinematics.twist import Twist
from drvg.mapping.moving import MovingObstacles
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan


class RobotState(NamedTuple):
    """A state says where the robot was at one time. Headings may be wrapped."""

    pose: Pose
    """This is in the global frame, as are routes and scans."""
    odom: Pose
    """This is in the odometry frame, which drifts but never jumps."""
    stamp: int


class Controller(Protocol):
    """A controller drives one route at a time, and answers each pose with a twist that is safe."""

    @property
    def twist(self) -> Twist:
        """The twist that was returned last."""
        ...

    @property
    def distance_remaining(self) -> float:
        """How far the rotation centre has yet to travel."""
        ...

    @property
    def obstruction(self) -> Scan | None:
        """The last scan that showed an obstacle on the present route, if any has."""
        ...

    def observe(self, state: RobotState) -> None:
        """Take in the newest pose, whether a route is being driven or not."""
        ...

    def see(self, scan: Scan) -> None:
        """Take in the newest scan."""
        ...

    def see_moving(self, obstacles: MovingObstacles) -> None:
        """Take in the moving obstacles of the newest scan."""
        ...

    def follow(self, route: Route) -> None:
        """Set off on a route that starts where the robot stands.

        Raises:
            BadInput: The route is empty or not finite.
            Undrivable: The base cannot drive it.
        """
        ...

    def extend(self, route: Route) -> bool:
        """Append a route if that needs no stop, and say whether it does. Raises as `follow`."""
        ...

    def replace(self, route: Route) -> bool:
        """Change to another route if that needs no stop, and say whether. Raises as `follow`."""
        ...

    def next_twist(self, period: float) -> Twist | None:
        """Return the twist for the newest pose, or None once the route has ended.

        Args:
            period: The seconds since the last twist, which are also expected until the next.

        Raises:
            Obstructed, OffRoute, NoProgress: The route has been given up.
        """
        ...

    def twist_without_pose(self, waited: float) -> Twist | None:
        """Return a twist to send if the last, sent that many seconds ago, may be held no longer."""
        ...

    def brake(self) -> None:
        """End the route as soon as the robot can stop."""
        ...

    def restart(self) -> None:
        """Go on from a zero twist, which the caller has sent."""
        ...
