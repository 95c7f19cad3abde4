"""From a twist to the thrust of each wheel."""

import math

from drvg.control.errors import Undrivable
from drvg.errors import BadInput
from drvg.kinematics.twist import Twist
from drvg.micromvp.base.frames import Thrusts
from drvg.micromvp.config import Platform

DEAD_BAND, MAX_THRUST = 0.12, 0.3
CREEP_SPEED = 0.012
"""This assumes no loss to friction. Too high a value slows a car, and too low a one overshoots."""
SIDEWAYS = 1e-6
"""Metres a second. Less is rounding."""


class Wheels:
    """A wheel starts at the dead band, with a jump to a creep, and then gains speed evenly.

    Slower than a creep it is pulsed, so that the car can close the last millimetre.

    Args:
        dead_band: The least thrust that turns both wheels.
        creep_speed: A wheel's metres a second at that thrust.

    Raises:
        BadInput: The numbers leave no range of thrusts or of speeds.
    """

    def __init__(
        self,
        platform: Platform,
        dead_band: float = DEAD_BAND,
        creep_speed: float = CREEP_SPEED,
        max_thrust: float = MAX_THRUST,
    ) -> None:
        car, wiring = platform.car, platform.actuation
        if not 0 <= dead_band < max_thrust <= 1:
            raise BadInput(
                f"0 <= dead_band < max_thrust <= 1 must hold, not {dead_band} and {max_thrust}"
            )
        if not 0 <= creep_speed < car.max_wheel_speed:
            raise BadInput(
                f"creep_speed must be from 0 to below the car's top speed in m/s, not {creep_speed}"
            )
        self._dead_band, self._creep, self._wheel_base = dead_band, creep_speed, car.wheel_base
        self._thrust_per_speed = (1 - dead_band) / (car.max_wheel_speed - creep_speed)
        self._fastest = creep_speed + (max_thrust - dead_band) / self._thrust_per_speed
        self._signs = [-1 if flip else 1 for flip in (wiring.invert_left, wiring.invert_right)]
        self._owed = [0.0, 0.0]

    def thrusts(self, twist: Twist) -> Thrusts:
        """Return the next frame's thrusts. If one wheel cannot keep up, both slow down.

        Raises:
            Undrivable: The twist is not finite, or goes sideways.
        """
        swing = twist.turn * self._wheel_base / 2
        left, right = twist.forward - swing, twist.forward + swing
        if not all(map(math.isfinite, (left, right, twist.left))):
            raise Undrivable("the twist is not finite")
        if abs(twist.left) > SIDEWAYS:
            raise Undrivable("the twist goes sideways: set drive to differential")
        share = self._fastest / max(self._fastest, abs(left), abs(right))
        return Thrusts(self._thrust(0, share * left), self._thrust(1, share * right))

    def _thrust(self, side: int, speed: float) -> float:
        if 0 < abs(speed) < self._creep:
            owed = self._owed[side] + speed
            speed = math.copysign(self._creep, owed) if abs(owed) > self._creep / 2 else 0.0
            self._owed[side] = owed - speed
        else:
            self._owed[side] = 0.0
        if speed == 0:
            return 0.0
        thrust = self._dead_band + (abs(speed) - self._creep) * self._thrust_per_speed
        return self._signs[side] * math.copysign(thrust, speed)
