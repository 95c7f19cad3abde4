"""Estimates how much a base turns by itself as it drives, as one does whose wheels differ."""

from drvg.geometry.pose import Pose, wrap_angle
from drvg.kinematics.twist import Twist


class YawBias:
    """Compares the measured turn with the commanded turn since a straight segment began.

    Whole segments are compared, so neither the base's delay nor noise in the pose adds up.

    Attributes:
        rate: The bias, in radians per map unit forward.
    """

    def __init__(self, radius: float) -> None:
        self.rate = 0.0
        self._weight = (radius / 2) ** 2
        """The previous estimate weighs as much as a segment of this squared length."""
        self.restart()

    def restart(self) -> None:
        """Begin a segment from rest."""
        self._before, self._travel, self._unasked = self.rate, 0.0, 0.0
        self._heading: float | None = None

    def learn(self, pose: Pose, held: Twist, seconds: float) -> None:
        """Update the estimate with the pose that a twist led to."""
        if self._heading is not None:
            self._travel += held.forward * seconds
            self._unasked += wrap_angle(pose.theta - self._heading) - held.turn * seconds
            self.rate = (self._before * self._weight + self._unasked * self._travel) / (
                self._weight + self._travel**2
            )
        self._heading = pose.theta
