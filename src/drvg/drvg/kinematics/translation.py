"""The poses that one translation leads to, which motion models build their manoeuvres from."""

import math
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.pose import Pose

COMPASS = np.arange(16) * math.tau / 16
"""These bearings are spread evenly round the circle."""
SHIFTS = 2.0 ** np.arange(-6, 0.1, 1)
"""A pose that is too near a wall is shifted by these many robot radii."""


def translated(pose: Pose, bearings: Floats, distances: Floats) -> Iterator[Floats]:
    """Yield the pose shifted by each distance in turn, along each bearing from its heading."""
    return chain.from_iterable(rings(pose, bearings, distances))


def rings(pose: Pose, bearings: Floats, distances: Floats) -> Iterator[Floats]:
    """Yield the same poses as `translated`, as one array for each distance."""
    bearings = bearings + pose.theta
    steps = np.column_stack([np.cos(bearings), np.sin(bearings), np.zeros_like(bearings)])
    for distance in distances:
        yield pose + distance * steps


def least_shifted(pose: Pose, radius: float, is_wanted: Callable[[Floats], bool]) -> Pose | None:
    """Return the pose if it passes a test, or else the least shift of it that does."""
    poses = chain([np.array(pose, float)], translated(pose, COMPASS[::2], SHIFTS * radius))
    found = next(filter(is_wanted, poses), None)
    return None if found is None else Pose.of(found)
