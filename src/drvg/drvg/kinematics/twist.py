"""Velocities in the robot's own frame, and the arcs that they drive."""

import cmath
import math
from typing import NamedTuple

from drvg.geometry.pose import Pose


class Twist(NamedTuple):
    """A twist is map units per second forward and left, and radians per second anticlockwise."""

    forward: float
    left: float
    turn: float

    @property
    def speed(self) -> float:
        return math.hypot(self.forward, self.left)

    def scaled(self, factor: float) -> "Twist":
        return Twist(factor * self.forward, factor * self.left, factor * self.turn)

    def minus(self, other: "Twist") -> "Twist":
        return Twist(self.forward - other.forward, self.left - other.left, self.turn - other.turn)


STOP = Twist(0.0, 0.0, 0.0)


def advance(pose: Pose, twist: Twist, seconds: float) -> Pose:
    """Return where a constant twist takes the robot."""
    turn = twist.turn * seconds
    shift = complex(twist.forward, twist.left) * seconds * _chord(pose.theta, turn)
    return Pose(pose.x + shift.real, pose.y + shift.imag, pose.theta + turn)


def twist_for(heading: float, dx: float, dy: float, turn: float, seconds: float) -> Twist:
    """Return the constant twist that shifts the robot by (dx, dy) on the map while it turns."""
    velocity = complex(dx, dy) / _chord(heading, turn) / seconds
    return Twist(velocity.real, velocity.imag, turn / seconds)


def _chord(heading: float, turn: float) -> complex:
    """Return the shift, on the map, of a robot that drives one unit forward along an arc."""
    half = turn / 2
    return cmath.rect(math.sin(half) / half if half else 1.0, heading + half)
