"""The one check that every polygon from a user passes through."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from drvg.arrays import Floats
from drvg.errors import BadInput


def simple_ring(points: ArrayLike, what: str) -> Floats:
    """The vertices of a simple polygon, counter-clockwise and without repeats.

    Raises:
        BadInput: The points are no such polygon. The message starts with `what`.
    """
    try:
        ring: Floats = np.array(points, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        ring = np.empty(0)
    if ring.ndim != 2 or ring.shape[1] != 2:
        raise BadInput(f"{what} must be a list of [x, y] points")
    for number, vertex in enumerate(ring, start=1):
        if not np.isfinite(vertex).all():
            raise BadInput(f"{what}: vertex {number} is not finite: {vertex.tolist()}")
    ring = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
    if len(ring) < 3:
        raise BadInput(f"{what} needs at least 3 distinct vertices")
    polygon = shapely.Polygon(ring)
    if polygon.convex_hull.area == 0:
        raise BadInput(f"{what} has no area: its vertices lie on one line")
    if not polygon.is_valid:
        raise BadInput(f"{what} crosses or touches itself: {shapely.is_valid_reason(polygon)}")
    return np.ascontiguousarray(ring if polygon.exterior.is_ccw else ring[::-1])
