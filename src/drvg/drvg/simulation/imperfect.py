"""The flaws of a real base: slow motors, slipping wheels, drift and a noisy localiser."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from drvg.errors import BadInput
from drvg.geometry.pose import Pose, composed, frame_between
from drvg.kinematics.twist import STOP, Twist, advance

SUBSTEPS = 5


@dataclass(frozen=True, kw_only=True)
class Flaws:
    """The defaults are those of a perfect base.

    Attributes:
        delay: The seconds from a twist to the motors.
        lag: The motors' time constant, in seconds.
        gain: The wheels' speed over the one commanded.
        slip: The share by which odometry overstates the motion.
        drift: Odometry's error in heading, in radians per map unit driven.
        position_noise, heading_noise: The standard deviations of the localiser's estimates.
        fix_period: The seconds between two of those estimates.

    Raises:
        BadInput: A value is out of range.
    """

    delay: float = 0.0
    lag: float = 0.0
    gain: float = 1.0
    slip: float = 0.0
    drift: float = 0.0
    position_noise: float = 0.0
    heading_noise: float = 0.0
    fix_period: float = 1.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (math.isfinite(value) and (value >= 0 or name in ("drift", "slip"))):
                raise BadInput(f"the base's {name} must be finite and not negative, not {value}")


PERFECT = Flaws()


def ordinary(radius: float) -> Flaws:
    """Return the flaws of an ordinary indoor base under a particle filter, scaled to its size."""
    return Flaws(
        delay=0.1,
        lag=0.12,
        slip=0.025,
        drift=0.003 / radius,
        position_noise=0.03 * radius,
        heading_noise=0.01,
    )


class Motors:
    """These turn the twists that are sent into the wheels' velocity."""

    def __init__(self, flaws: Flaws) -> None:
        self._flaws = flaws
        self._time = 0.0
        self._sent: deque[tuple[float, Twist]] = deque([(-math.inf, STOP)])
        self.velocity = STOP

    def drive(self, twist: Twist, seconds: float) -> Twist:
        """Send a twist, and return the wheels' mean velocity over the next seconds."""
        flaws, sent, part = self._flaws, self._sent, seconds / SUBSTEPS
        if not (flaws.delay or flaws.lag):
            self.velocity = twist.scaled(flaws.gain)
            return self.velocity
        sent.append((self._time + flaws.delay, twist))
        kept = math.exp(-part / flaws.lag) if flaws.lag else 0.0
        velocity, total = np.array(self.velocity), np.zeros(3)
        for _ in range(SUBSTEPS):
            while len(sent) > 1 and sent[1][0] <= self._time + part / 2:
                sent.popleft()
            wanted = flaws.gain * np.array(sent[0][1])
            before, velocity = velocity, wanted + kept * (velocity - wanted)
            total += (before + velocity) / 2
            self._time += part
        self.velocity = Twist(*velocity.tolist())
        return Twist(*(total / SUBSTEPS).tolist())


class Localisation:
    """This is where a robot believes that it is.

    Attributes:
        odom: Its pose in the odometry frame.
        odom_frame: That frame's pose on the map, as the localiser has it.
    """

    def __init__(self, flaws: Flaws, pose: Pose, odom_frame: Pose, seed: int) -> None:
        self._flaws, self._random = flaws, np.random.default_rng(seed)
        self.odom_frame = odom_frame
        self.odom = composed(frame_between(odom_frame, Pose(0.0, 0.0, 0.0)), pose)
        self._since_fix = 0.0

    @property
    def pose(self) -> Pose:
        return composed(self.odom_frame, self.odom)

    def on_the_ground(self, wheels: Twist) -> Twist:
        """Return the true motion of a base whose wheels turn so."""
        motion = wheels.scaled(1 - self._flaws.slip)
        return motion._replace(turn=motion.turn - self._flaws.drift * wheels.speed)

    def count(self, wheels: Twist, seconds: float, truth: Pose) -> None:
        """Add the wheels' motion to the odometry. As AMCL does, correct it only on the move."""
        flaws, self.odom = self._flaws, advance(self.odom, wheels, seconds)
        self._since_fix += seconds * (max(map(abs, wheels)) > 1e-3)
        if self._since_fix >= flaws.fix_period and (flaws.position_noise or flaws.heading_noise):
            noise = flaws.position_noise, flaws.position_noise, flaws.heading_noise
            self.relocalise(Pose.of(truth + self._random.normal(0, noise)))

    def relocalise(self, pose: Pose) -> None:
        self.odom_frame, self._since_fix = frame_between(self.odom, pose), 0.0
