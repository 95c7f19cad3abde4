"""The one check that every polygon from a user passes through."""

import re

import numpy as np
import shapely
from numpy.typing import ArrayLike

from drvg import limits
from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.text import parse_number, quoted


def parse_points(text: str, what: str) -> list[list[float]]:
    """Read `"[[x, y], [x, y], [x, y]]"`. As in Nav2, any number of commas is as good as a space.

    Raises:
        BadInput: The text is not of that form. The message starts with `what`.
    """
    words = re.sub(r"([][])", r" \1 ", text.replace(",", " ")).split()
    rows = [words[first : first + 4] for first in range(1, len(words) - 1, 4)]
    if (
        words[:1] + words[-1:] != ["[", "]"]
        or len(words) != 4 * len(rows) + 2
        or any(row[::3] != ["[", "]"] for row in rows)
    ):
        raise BadInput(f'{what} must look like "[[x, y], [x, y], [x, y]]", not {quoted(text)}')
    return [[parse_number(word, what) for word in row[1:3]] for row in rows]


def simple_ring(points: ArrayLike, what: str) -> Floats:
    """Return the vertices of a simple polygon, counter-clockwise and without repeats.

    Raises:
        BadInput: The points are no such polygon. The message starts with `what`.
    """
    try:
        ring: Floats = np.array(points, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        ring = np.empty(0)
    if ring.ndim != 2 or ring.shape[1] != 2:
        raise BadInput(f"{what} must be a list of [x, y] points")
    if not (is_sound := (np.abs(ring) <= limits.MAGNITUDE).all(axis=1)).all():
        row = int(is_sound.argmin())
        fault = f"beyond {limits.MAGNITUDE:g}" if np.isfinite(ring[row]).all() else "not finite"
        raise BadInput(f"{what}: vertex {row + 1} is {fault}: {ring[row].tolist()}")
    ring = without_repeats(ring)
    if len(ring) < 3:
        raise BadInput(f"{what} needs at least 3 distinct vertices")
    polygon = shapely.Polygon(ring)
    if polygon.convex_hull.area == 0:
        raise BadInput(f"{what} has no area: its vertices lie on one line")
    if not polygon.is_valid:
        raise BadInput(f"{what} crosses or touches itself: {shapely.is_valid_reason(polygon)}")
    return np.ascontiguousarray(ring if polygon.exterior.is_ccw else ring[::-1])


def without_repeats(ring: Floats) -> Floats:
    """Return a ring without each vertex that the next repeats. The first follows the last."""
    distinct: Floats = ring[(ring != np.roll(ring, -1, axis=0)).any(axis=1)]
    return distinct
