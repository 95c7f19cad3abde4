"""The ground that an obstacle may cover, beyond the side of it that is seen."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Floats

DEPTH = 3.0
"""A wall is taken to hide the ground for this many robot radii behind it."""


def shadow(walls: Floats, eye: Floats, radius: float, padding: float) -> BaseGeometry:
    """Return the ground that (n, 2, 2) walls hide from a robot of that radius at a point."""
    rays = (walls - eye) / np.linalg.norm(walls - eye, axis=2, keepdims=True).clip(1e-9)
    corners = np.hstack([walls, walls + rays * DEPTH * radius])
    shadows = shapely.convex_hull(shapely.linestrings(corners))
    return shapely.union_all(shapely.buffer(shadows, padding, quad_segs=1))
