"""Simulated people, who walk to and fro and stop just short of the robot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from drvg.arrays import Floats

STOPS_AT = 0.12
"""A walker comes no nearer to the robot than this many metres."""


@dataclass(frozen=True)
class Walker:
    """A walker is a disc that paces between two points, starting at the first."""

    start: tuple[float, float]
    end: tuple[float, float]
    speed: float = 1.0
    radius: float = 0.22
    pause: float = 0.0
    """It stands for this many seconds at the second point."""
    head_start: float = 0.0
    """It has already walked for this many seconds."""

    def position(self, seconds: float) -> Floats:
        crossing = math.dist(self.start, self.end) / self.speed
        phase = (seconds + self.head_start) % (2 * crossing + self.pause)
        share = min(phase, crossing, 2 * crossing + self.pause - phase) / crossing
        position: Floats = self.start + share * np.subtract(self.end, self.start)
        return position


class Crowd:
    """A crowd moves its walkers.

    Attributes:
        discs: Each walker's x, y and radius.
    """

    def __init__(self, walkers: Sequence[Walker]) -> None:
        self._walkers, self._walked = walkers, np.zeros(len(walkers))
        self.discs = np.array([(*each.position(0.0), each.radius) for each in walkers]).reshape(
            -1, 3
        )

    def move(self, seconds: float, robot: shapely.Polygon) -> None:
        if not self._walkers:
            return
        wanted = self.discs.copy()
        for row, walker in enumerate(self._walkers):
            wanted[row, :2] = walker.position(self._walked[row] + seconds)
        may = _gaps(wanted, robot) >= np.minimum(_gaps(self.discs, robot), STOPS_AT)
        self.discs[may] = wanted[may]
        self._walked[may] += seconds

    def clearance(self, robot: shapely.Polygon) -> float:
        return float(_gaps(self.discs, robot).min()) if self._walkers else math.inf


def _gaps(discs: Floats, robot: shapely.Polygon) -> Floats:
    gaps: Floats = shapely.distance(robot, shapely.points(discs[:, :2])) - discs[:, 2]
    return gaps
