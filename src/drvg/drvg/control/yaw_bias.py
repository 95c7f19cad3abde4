"""How much a base turns unasked as it runs, as one does whose wheels differ."""

from drvg.geometry.pose import Pose, wrap_angle
from drvg.kinematics.twist import Twist


class YawBias:
    """Sets the turn that was seen against the turn that was commanded, since a run began.

    Whole runs are compared, so neither the base's delay nor noise in the pose adds up.

    Attributes:
        rate: Radians per map unit forward.
    """

    def __init__(self, radius: float) -> None:
        self.rate = 0.0
        self._weight = (radius / 2) ** 2
        """How long a run, squared, the last rate is trusted as much as."""
        self.restart()

    def restart(self) -> None:
        """Begin a run from rest."""
        self._before, self._run, self._unasked = self.rate, 0.0, 0.0
        self._heading: float | None = None

    def learn(self, pose: Pose, held: Twist, seconds: float) -> None:
        """Take the pose that a twist led to."""
        if self._heading is not None:
            self._run += held.forward * seconds
            self._unasked += wrap_angle(pose.theta - self._heading) - held.turn * seconds
            self.rate = (self._before * self._weight + self._unasked * self._run) / (
                self._weight + self._run**2
            )
        self._heading = pose.theta
