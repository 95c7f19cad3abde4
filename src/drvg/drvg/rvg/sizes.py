"""How large a graph is, how large its tables may grow, and how much is built at a time."""

from typing import Any, NamedTuple

import numpy as np

from drvg import limits
from drvg.arrays import Records
from drvg.errors import NoPath

_SLICE = 2**23
"""This many pairs of a corner and an envelope vertex are examined between two checkpoints."""


class RoadmapSize(NamedTuple):
    vertices: int
    edges: int


def corners_per_slice(corners: int, outlines: Records) -> int:
    """Return how many corners to join to all the others between two checkpoints."""
    return max(_SLICE // max(corners * outlines.size, 1), 1)


def most_rows(row: np.dtype[Any]) -> int:
    return limits.TABLE_BYTES // row.itemsize


def require_room(rows: int, row: np.dtype[Any]) -> int:
    """Return the number of rows. Raises `NoPath` if a table that long would be over the limit."""
    if rows > most_rows(row):
        raise NoPath("the roadmap would be too large: try fewer layers or a simpler footprint")
    return rows
