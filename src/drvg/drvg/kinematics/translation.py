"""The poses that one translation leads to, which motion models build their manoeuvres from."""

import math
from collections.abc import Iterator

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.pose import Pose

COMPASS = np.arange(16) * math.tau / 16
"""These bearings are spread evenly round the circle."""


def translated(pose: Pose, bearings: Floats, distances: Floats) -> Iterator[Floats]:
    """Yield the pose shifted by each distance in turn, along each bearing from its heading."""
    bearings = bearings + pose.theta
    steps = np.column_stack([np.cos(bearings), np.sin(bearings), np.zeros_like(bearings)])
    for distance in distances:
        yield from pose + distance * steps
