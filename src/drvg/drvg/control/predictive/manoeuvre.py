"""Drives a departure: first its straight move, and then its turn on the spot."""

import math

from drvg.control.dynamics import TwistLimits
from drvg.control.predictive.departure import Departure
from drvg.geometry.pose import Pose, relative, wrap_angle
from drvg.kinematics.twist import Twist

GAIN = 3.0
"""Near its end a motion's speed is what is left of it, times this per second."""
MOVED = 0.03
"""A move is as good as made within this many robot radii."""
TURNED = 0.1
"""A turn is as good as made within this many radians."""


class Manoeuvre:
    """A manoeuvre steers by a plain law, so that it keeps to the ground that was checked for it.

    Args:
        must_turn: Whether to make the turn even after a move through seen space. If not, the
            manoeuvre ends at speed where there is room to turn.
    """

    def __init__(self, departure: Departure, *, must_turn: bool) -> None:
        self._departure = departure
        self._length = relative(departure.corner, departure.start).x
        self._has_moved = departure.corner == departure.start
        self._turns = must_turn or self._has_moved or bool(departure.blind_reach)
        self._heading = departure.start.theta
        """This is unwrapped, because a turn may go the long way round."""

    @property
    def is_trivial(self) -> bool:
        """Whether there is nothing to drive."""
        return self._has_moved and abs(self._departure.turned.theta - self._heading) <= 3 * TURNED

    def twist(self, pose: Pose, limits: TwistLimits) -> Twist | None:
        """Return the twist wanted, or None at the end. The pose is where the base will roll to."""
        start, radius = self._departure.start, self._departure.robot.radius
        self._heading += wrap_angle(pose.theta - self._heading)
        left = abs(self._length) - math.copysign(1, self._length) * relative(pose, start).x
        self._has_moved |= left <= MOVED * radius
        if not self._has_moved:
            left += 0.0 if self._turns else radius / 2
            speed = min(GAIN * left, math.sqrt(limits.acceleration * left))
            return Twist(math.copysign(speed, self._length), 0.0, 0.0)
        turn = self._departure.turned.theta - self._heading
        if not self._turns or abs(turn) <= TURNED:
            return None
        rate = min(GAIN * abs(turn), math.sqrt(limits.turn_acceleration * abs(turn)))
        return Twist(0.0, 0.0, math.copysign(rate, turn))
