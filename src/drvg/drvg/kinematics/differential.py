"""A two-wheeled base, which turns on the spot and drives along its heading."""

from dataclasses import dataclass

from drvg.kinematics.twist import Twist


@dataclass(frozen=True)
class Differential:
    """Implements `MotionModel`.

    Attributes:
        reverse: Whether the robot may drive backward.
    """

    reverse: bool = True

    def constrain(self, twist: Twist) -> Twist:
        return twist._replace(left=0.0)
