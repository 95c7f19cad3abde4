"""Estimates the time to the goal from the robot's mean speed, which a stop changes only slowly."""

import math

from drvg.stamps import SECOND

FIRST_GUESS = 0.8
"""Before it has driven, a robot is expected to average this share of its top speed."""
SLOWEST_GUESS = 0.2
MEMORY = 20.0
"""The mean speed is that of about this many seconds."""


class ArrivalTime:
    """This keeps the mean speed from one goal to the next, as a share of the top speed."""

    def __init__(self) -> None:
        self._share = FIRST_GUESS
        self._stamp = 0

    def seconds(self, distance: float, speed: float, top_speed: float, stamp: int) -> float:
        """Note the present speed, and return the seconds that a distance will take."""
        if not top_speed:
            return 0.0
        elapsed, self._stamp = min(abs(stamp - self._stamp) / SECOND, 1.0), stamp
        self._share += -math.expm1(-elapsed / MEMORY) * (speed / top_speed - self._share)
        return distance / (max(self._share, SLOWEST_GUESS) * top_speed)
