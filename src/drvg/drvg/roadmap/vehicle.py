"""The robot as planning sees it: its footprint, its margin and its kinematics."""

import math

from drvg.arrays import Floats
from drvg.geometry.envelope import body_outline
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.kinematics.factory import make_motion_model
from drvg.settings import Settings


class Vehicle:
    """A vehicle holds the outlines that every collision check of one robot shares.

    Attributes:
        body: The outline of the footprint, padded by the margin.
        bare_body: The outline of the footprint alone.
    """

    def __init__(self, robot: Footprint, settings: Settings) -> None:
        self.footprint, self.margin = robot, settings.margin
        self.model = make_motion_model(settings)
        self.body = body_outline(robot, self.margin)
        self.bare_body = body_outline(robot, 0.0) if self.margin else self.body

    def distance(self, a: Floats | Pose, b: Floats | Pose) -> float:
        """Return an upper bound on how far any point of the robot moves between two poses."""
        turn = math.remainder(a[2] - b[2], math.tau)
        return math.hypot(a[0] - b[0], a[1] - b[1]) + self.footprint.radius * abs(turn)
