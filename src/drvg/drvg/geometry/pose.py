"""Poses, and the cost of a path through them."""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats

ALPHA = 1.0
"""One unit of travel costs this much."""
BETA = 0.1
"""One radian of turning costs this much."""


class Pose(NamedTuple):
    """A pose is the position of the robot's rotation centre, and its heading in radians."""

    x: float
    y: float
    theta: float

    @classmethod
    def of(cls, row: Floats) -> "Pose":
        """Return one row of a path, as plain floats."""
        return cls(*row.tolist())

    def __str__(self) -> str:
        return f"({self.x:.10g}, {self.y:.10g}, {self.theta:.4g})"


def wrap_angle(angle: float) -> float:
    """Return the same direction in [-pi, pi]."""
    return math.remainder(angle, math.tau)


def path_cost(path: Floats) -> float:
    """Return the paper's cost J: weighted travel plus weighted turning."""
    dx, dy, turn = np.diff(path, axis=0).T
    return float(ALPHA * np.hypot(dx, dy).sum() + BETA * np.abs(turn).sum())


def place(points: Floats, pose: Pose) -> Floats:
    """Return (n, 2) points of the body as points of the world, with the body at the pose."""
    cos, sin = math.cos(pose.theta), math.sin(pose.theta)
    placed: Floats = points @ np.array([[cos, sin], [-sin, cos]]) + (pose.x, pose.y)
    return placed
