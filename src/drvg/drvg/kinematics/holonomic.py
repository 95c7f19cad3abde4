"""A base that moves in any direction while it turns."""

from drvg.kinematics.twist import Twist


class Holonomic:
    """Implements `MotionModel`."""

    def constrain(self, twist: Twist) -> Twist:
        return twist
