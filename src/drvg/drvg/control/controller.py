"""The interface to whatever turns a path and the robot's poses into twists."""

from typing import Protocol

from drvg.arrays import Floats
from drvg.control.limits import GoalTolerance
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import Twist


class Controller(Protocol):
    """Proposes one twist for each pose. The collision monitor may overrule it."""

    @property
    def twist(self) -> Twist:
        """The twist that was proposed last."""
        ...

    @property
    def distance_remaining(self) -> float:
        """How far the rotation centre has yet to travel."""
        ...

    def set_path(self, path: Floats, goal: GoalTolerance | None = None) -> None:
        """Follow a path that starts where the robot stands at rest, in place of any other.

        The tolerance is given if the path ends at a goal, and not at a sensing goal.

        Raises:
            BadInput: The path is empty or not finite.
            Undrivable: The base cannot drive it.
        """
        ...

    def extend_path(self, path: Floats, goal: GoalTolerance | None = None) -> bool:
        """Append a path if the robot can drive on into it without a stop, and say whether it can.

        Raises:
            BadInput, Undrivable: As `set_path` does.
        """
        ...

    def compute_velocity(self, pose: Pose, period: float) -> Twist | None:
        """Return the twist to hold until the next pose, or None once the path has ended.

        Args:
            pose: Where the robot is. Its heading may be wrapped.
            period: The seconds since the last pose, which are also expected until the next.

        Raises:
            OffRoute, NoProgress: The robot must be stopped.
        """
        ...

    def path_ahead(self, distance: float) -> Floats:
        """Return the poses that the robot is about to pass through.

        The distance counts travel, and also turning times the robot's radius.
        """
        ...

    def brake(self) -> None:
        """End the path as soon as the robot can stop on it."""
        ...

    def restart(self) -> None:
        """Go on from rest, because something else has stopped the robot."""
        ...
