"""Wheel thrusts as the bytes that the cars' radios take."""

from dataclasses import dataclass
from functools import reduce
from operator import xor
from typing import NamedTuple, Protocol

from drvg.errors import BadInput

SLOTS = 10
"""The cars that one frame commands. Those that are not ours are told to stand."""
FULL_THRUST, REVERSE = 127, 0x80


class Thrusts(NamedTuple):
    """From -1 to 1."""

    left: float
    right: float


IDLE = Thrusts(0.0, 0.0)


class Radio(Protocol):
    def frame(self, thrusts: Thrusts) -> bytes: ...

    def farewell(self) -> bytes:
        """The last bytes before the port is closed, which leave the car standing."""
        ...


@dataclass(frozen=True)
class EspNow:
    """The v4 cars, behind an ESP-NOW access point."""

    car: int
    cars_per_level: int = SLOTS

    def __post_init__(self) -> None:
        _require_car(self.car, 256 * self.cars_per_level)

    def frame(self, thrusts: Thrusts) -> bytes:
        level, slot = divmod(self.car - 1, self.cars_per_level)
        payload = bytearray(32)
        payload[2 + 3 * slot : 4 + 3 * slot] = (_byte(round(_steps(u))) for u in thrusts)
        body = bytes([level, len(payload)]) + payload
        return b"\xaa\x55" + body + bytes([reduce(xor, body)])

    def farewell(self) -> bytes:
        # The broadcast is not acknowledged.
        return 3 * self.frame(IDLE)


@dataclass(frozen=True)
class XBee:
    """The cars of 2017. Silence does not stop them."""

    car: int
    BAUDRATE = 57600

    def __post_init__(self) -> None:
        _require_car(self.car, SLOTS)

    def frame(self, thrusts: Thrusts) -> bytes:
        pairs = bytearray(2 * SLOTS)
        pairs[2 * self.car - 2 : 2 * self.car] = (_byte(int(_steps(u))) for u in thrusts[::-1])
        return b"C" + pairs + b"M"

    def farewell(self) -> bytes:
        return 3 * self.frame(IDLE) + 22 * b"E"


def _steps(thrust: float) -> float:
    return FULL_THRUST * min(max(thrust, -1.0), 1.0)


def _byte(steps: int) -> int:
    return REVERSE - steps if steps < 0 else steps


def _require_car(car: int, most: int) -> None:
    if not 1 <= car <= most:
        raise BadInput(f"car_id must be from 1 to {most}, not {car}")
