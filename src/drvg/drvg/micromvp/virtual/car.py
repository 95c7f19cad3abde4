"""A v4 car: its radio, its firmware and its imperfect motors."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from drvg.kinematics.differential import Differential
from drvg.kinematics.twist import STOP, Twist
from drvg.micromvp.virtual.firmware import Packet
from drvg.micromvp.virtual.layout import CAR, WHEEL_BASE, WHEEL_SPEED
from drvg.simulation.base import SimulatedBase
from drvg.world.scenario import Scenario

DELAY = 0.067
"""Seconds from a frame to the motors."""
TIMEOUT = 0.2
"""Seconds without a packet after which the firmware stops the motors."""
LAG = 0.03
"""The time constant of a wheel's speed."""
STANDSTILL = 5e-4
"""Metres a second below which friction holds a wheel that is not driven."""
SUBSTEPS = 2


@dataclass(frozen=True)
class Motor:
    """It stands up to its dead band. Once it turns, less of the thrust is lost to friction."""

    dead_band: float
    friction: float
    gain: float

    def speed(self, byte: int) -> float:
        """Return the wheel's speed as a share of the nominal top speed."""
        duty = (byte & 0x7F) * 255 // 127 / 255
        speed = (duty > self.dead_band) * self.gain * (duty - self.friction) / (1 - self.friction)
        return -speed if byte & 0x80 else speed


MOTORS = (Motor(0.115, 0.075, 0.97), Motor(0.105, 0.065, 1.02))
"""Left and right. Real cars stalled at a thrust of 0.10 and turned at 0.12; the rest is a guess."""
CREEP_SPEED = 0.006
"""The owner of this car would measure this value for the bridge's parameter."""


class VirtualCar:
    """Starts at the scenario's start. Times are seconds.

    Attributes:
        twist: How it truly moves.
    """

    def __init__(self, scenario: Scenario, motors: tuple[Motor, Motor] = MOTORS) -> None:
        self.base = SimulatedBase(scenario, Differential())
        self.twist = STOP
        self._motors = motors
        self._level, self._slot = divmod(CAR - 1, 10)
        self._on_air: deque[tuple[float, bytes]] = deque()
        self._heard_at, self._command = -math.inf, bytes(2)
        self._speeds = [0.0, 0.0]

    @property
    def has_heard(self) -> bool:
        """Whether a packet has ever come."""
        return self._heard_at > -math.inf

    def hear(self, packets: Iterable[Packet], now: float) -> None:
        first = 2 + 3 * self._slot
        for level, payload in packets:
            if level == self._level:
                self._on_air.append((now + DELAY, payload[first : first + 2]))

    def drive(self, now: float, seconds: float) -> bool:
        """Move on from now, and say whether the way was clear."""
        step, is_clear = seconds / SUBSTEPS, True
        for middle in (now + (index + 0.5) * step for index in range(SUBSTEPS)):
            while self._on_air and self._on_air[0][0] <= middle:
                self._heard_at, self._command = self._on_air.popleft()
            command = self._command if middle - self._heard_at <= TIMEOUT else bytes(2)
            for side, (motor, byte) in enumerate(zip(self._motors, command, strict=True)):
                wanted = motor.speed(byte) * WHEEL_SPEED
                speed = wanted + (self._speeds[side] - wanted) * math.exp(-step / LAG)
                self._speeds[side] = speed if wanted or abs(speed) > STANDSTILL else 0.0
            left, right = self._speeds
            self.twist = Twist((left + right) / 2, 0.0, (right - left) / WHEEL_BASE)
            is_clear &= self.base.move(self.twist, step)
        return is_clear
