"""The model of a base that the predictive controller and the safety monitor roll forward.

A twist reaches the motors after a delay, and the velocity then follows it with a first-order lag.
"""

import math
from typing import NamedTuple

from drvg.geometry.segments import norm
from drvg.jit import inlined
from drvg.kinematics.twist import Twist


class TwistLimits(NamedTuple):
    """These bound the twists that are sent. A base that cannot move some way has 0 there."""

    forward: float
    backward: float
    sideways: float
    turn: float
    acceleration: float
    turn_acceleration: float
    turning_radius: float = 0.0

    def slowed(self, share: float) -> "TwistLimits":
        """Return limits with lower speeds, and the same accelerations."""
        return self._replace(
            forward=share * self.forward,
            backward=min(self.backward, share * self.forward),
            sideways=share * self.sideways,
            turn=share * self.turn,
        )


class Response(NamedTuple):
    """A response says how a base follows twists. The gains are true over commanded velocity."""

    delay: float
    lag: float
    gain: float
    turn_gain: float


class BaseState(NamedTuple):
    """This is a base's pose, its true velocity, and the twist that its motors have last had."""

    x: float
    y: float
    heading: float
    velocity: Twist
    command: Twist


@inlined
def limited(wanted: Twist, last: Twist, limits: TwistLimits, seconds: float) -> Twist:
    """Return the nearest twist to the wanted one that the limits allow, a while after the last."""
    forward = min(max(wanted.forward, -limits.backward), limits.forward)
    left = min(max(wanted.left, -limits.sideways), limits.sideways)
    speed = norm(forward, left)
    if speed > limits.forward:
        forward, left = forward * limits.forward / speed, left * limits.forward / speed
    change, most = norm(forward - last.forward, left - last.left), limits.acceleration * seconds
    if change > most:
        forward = last.forward + (forward - last.forward) * most / change
        left = last.left + (left - last.left) * most / change
    turn, most = (
        min(max(wanted.turn, -limits.turn), limits.turn),
        limits.turn_acceleration * seconds,
    )
    turn = min(max(turn, last.turn - most), last.turn + most)
    if abs(turn) * limits.turning_radius > abs(forward):
        turn = math.copysign(forward / limits.turning_radius, turn)
    return Twist(forward, left, turn)


@inlined
def blended(a: Twist, b: Twist, share: float) -> Twist:
    """Return the twist that lies a share of the way from one to another."""
    return Twist(
        a.forward + share * (b.forward - a.forward),
        a.left + share * (b.left - a.left),
        a.turn + share * (b.turn - a.turn),
    )


@inlined
def braking_time(twist: Twist, limits: TwistLimits) -> float:
    """Return the seconds in which a twist can be brought to zero."""
    linear = norm(twist.forward, twist.left) / limits.acceleration
    return max(linear, abs(twist.turn) / limits.turn_acceleration)


@inlined
def lag_shares(response: Response, seconds: float) -> tuple[float, float]:
    """Return how much of a change in twist the base makes in a step: on average, and at its end."""
    at_end = -math.expm1(-seconds / response.lag)
    return 1 - at_end * response.lag / seconds, at_end


@inlined
def stepped(
    state: BaseState,
    command: Twist,
    response: Response,
    shares: tuple[float, float],
    seconds: float,
) -> BaseState:
    """Return the state after a step in which the motors' twist changes evenly to a new one."""
    mean = blended(state.command, command, 0.5)
    drive = Twist(
        response.gain * mean.forward, response.gain * mean.left, response.turn_gain * mean.turn
    )
    forward, left, turn = blended(state.velocity, drive, shares[0])
    middle = state.heading + turn * seconds / 2
    cos, sin = math.cos(middle), math.sin(middle)
    return BaseState(
        state.x + (cos * forward - sin * left) * seconds,
        state.y + (sin * forward + cos * left) * seconds,
        state.heading + turn * seconds,
        blended(state.velocity, drive, shares[1]),
        command,
    )
