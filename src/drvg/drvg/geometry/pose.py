"""Poses, and the cost of a path through them."""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats

ALPHA = 1.0
"""Cost of one unit of travel."""
BETA = 0.1
"""Cost of one radian of turning."""


class Pose(NamedTuple):
    """The position of the robot's rotation centre, and its heading in radians."""

    x: float
    y: float
    theta: float

    @classmethod
    def of(cls, row: Floats) -> "Pose":
        """One row of a path, as plain floats."""
        return cls(*row.tolist())

    def __str__(self) -> str:
        return f"({self.x:.10g}, {self.y:.10g}, {self.theta:.4g})"


def wrap_angle(angle: float) -> float:
    """The same direction in [-pi, pi]."""
    return math.remainder(angle, math.tau)


def path_cost(path: Floats) -> float:
    """The paper's cost J: weighted travel plus weighted turning."""
    dx, dy, turn = np.diff(path, axis=0).T
    return float(ALPHA * np.hypot(dx, dy).sum() + BETA * np.abs(turn).sum())


def place(points: Floats, pose: Pose) -> Floats:
    """Body points (n, 2) as world points, with the body at the pose."""
    cos, sin = math.cos(pose.theta), math.sin(pose.theta)
    placed: Floats = points @ np.array([[cos, sin], [-sin, cos]]) + (pose.x, pose.y)
    return placed
