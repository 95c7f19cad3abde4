"""The simulator's base, with its motors, its odometry and its localiser."""

from dataclasses import replace

from drvg.geometry.pose import ORIGIN, Pose, relative
from drvg.kinematics.model import MotionModel
from drvg.kinematics.twist import STOP, Twist
from drvg.simulation.base import SimulatedBase
from drvg.simulation.imperfect import PERFECT, Flaws, Localisation, Motors
from drvg.world.scenario import Scenario

AT_REST = 1e-3
"""A base has stopped rolling below this many robot radii, and radians, per second."""


class Chassis:
    """A perfect chassis always knows its true pose, even when a wall holds it back.

    Args:
        is_localised: Whether there is a map frame. If not, nothing corrects the odometry, whose
            frame begins as the scenario's.

    Attributes:
        wheels: The velocity that odometry measured in the last step.
    """

    def __init__(
        self, scenario: Scenario, model: MotionModel, flaws: Flaws, seed: int, *, is_localised: bool
    ) -> None:
        self._is_perfect, self._is_localised = flaws == PERFECT, is_localised
        if not is_localised:
            flaws = replace(flaws, position_noise=0.0, heading_noise=0.0)
        self._flaws, self._radius = flaws, scenario.robot.radius
        self.base, self._motors, self.wheels = SimulatedBase(scenario, model), Motors(flaws), STOP
        odom_frame = scenario.start if is_localised else ORIGIN
        self._localisation = Localisation(flaws, scenario.start, odom_frame, seed)

    @property
    def odom_frame(self) -> Pose:
        return self._localisation.odom_frame

    @property
    def odom(self) -> Pose:
        if self._is_perfect:
            return relative(self.base.pose, self.odom_frame)
        return self._localisation.odom

    @property
    def believed_pose(self) -> Pose:
        return self.base.pose if self._is_perfect else self._localisation.pose

    @property
    def velocity(self) -> Twist:
        """The true velocity in the last step."""
        return self._localisation.on_the_ground(self.wheels)

    @property
    def is_rolling(self) -> bool:
        return max(self.wheels.speed / self._radius, abs(self.wheels.turn)) > AT_REST

    def move(self, twist: Twist, seconds: float) -> bool:
        """Send a twist for one step, and return whether the way was clear."""
        self.wheels = self._motors.drive(twist, seconds)
        is_clear = self.base.move(self.velocity, seconds)
        if not is_clear:
            self.wheels = STOP
        self._localisation.count(self.wheels, seconds, self.base.pose)
        return is_clear

    def settle(self, odom: Pose) -> None:
        """Come to rest after the base was put elsewhere. `odom` is the odometry from before."""
        self._motors, self.wheels = Motors(self._flaws), STOP
        if self._is_localised:  # wheels do not notice that they are carried
            self._localisation.odom = odom
            self._localisation.relocalise(self.base.pose)
        else:
            self._localisation.odom = self.base.pose
