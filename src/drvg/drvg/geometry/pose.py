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


ORIGIN = Pose(0.0, 0.0, 0.0)


def composed(frame: Pose, pose: Pose) -> Pose:
    """Return a pose that is given relative to a frame, in the coordinates that the frame is in."""
    cos, sin = math.cos(frame.theta), math.sin(frame.theta)
    x, y = frame.x + cos * pose.x - sin * pose.y, frame.y + sin * pose.x + cos * pose.y
    return Pose(x, y, frame.theta + pose.theta)


def relative(pose: Pose, frame: Pose) -> Pose:
    """Return a pose as seen from a frame. This undoes `composed`."""
    dx, dy = pose.x - frame.x, pose.y - frame.y
    cos, sin = math.cos(frame.theta), math.sin(frame.theta)
    return Pose(cos * dx + sin * dy, cos * dy - sin * dx, pose.theta - frame.theta)


def frame_between(old: Pose, new: Pose) -> Pose:
    """Return the frame that converts old coordinates to new ones, given one pose in both."""
    return composed(new, relative(ORIGIN, old))


def path_cost(path: Floats) -> float:
    """Return the paper's cost J: weighted travel plus weighted turning."""
    dx, dy, turn = np.diff(path, axis=0).T
    return float(ALPHA * np.hypot(dx, dy).sum() + BETA * np.abs(turn).sum())


def place(points: Floats, pose: Pose) -> Floats:
    """Return (n, 2) points of the body as points of the world, with the body at the pose."""
    cos, sin = math.cos(pose.theta), math.sin(pose.theta)
    placed: Floats = points @ np.array([[cos, sin], [-sin, cos]]) + (pose.x, pose.y)
    return placed
