"""The ground that an obstacle may cover, beyond the side of it that is seen."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Floats, Records
from drvg.geometry.segments import ring_segments

DEPTH = 3.0
"""A wall is taken to hide the ground for this many robot radii behind it."""


def shadow(walls: Floats, eye: Floats, radius: float, padding: float) -> BaseGeometry:
    """Return the ground that (n, 2, 2) walls hide from a robot of that radius at a point."""
    rays = (walls - eye) / np.linalg.norm(walls - eye, axis=2, keepdims=True).clip(1e-9)
    corners = np.hstack([walls, walls + rays * DEPTH * radius])
    shadows = shapely.convex_hull(shapely.linestrings(corners))
    return shapely.union_all(shapely.buffer(shadows, padding, quad_segs=1))


def shadow_outlines(walls: Floats, eye: Floats, radius: float, padding: float) -> Records:
    """Return the same shadows as one ring each, which is much quicker than joining them.

    The rings all run the same way round. Each is padded at its front and its sides.
    """
    offsets = (walls - eye) @ (1, 1j)
    is_clockwise = (offsets[:, 1] * offsets[:, 0].conj()).imag < 0
    offsets[is_clockwise] = offsets[is_clockwise, ::-1]
    rays = offsets / np.abs(offsets).clip(1e-9)
    sides = offsets + padding * rays * (-1j, 1j)
    corners = np.hstack([sides - padding * rays, (sides + rays * DEPTH * radius)[:, ::-1]])
    points = np.column_stack([corners.real.ravel(), corners.imag.ravel()]) + eye
    return ring_segments(points, 4 * np.arange(1, len(walls) + 1), np.zeros(len(points), np.bool_))
