"""What bounds one step of planning: checkpoints in its long loops, and a limit on each table."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from drvg import limits
from drvg.arrays import Records
from drvg.errors import NoPath

_SLICE = 2**23
"""Pairs of a corner and a vertex of the envelope to look at between checkpoints."""
_checkpoint: ContextVar[Callable[[], None]] = ContextVar("checkpoint", default=lambda: None)


@contextmanager
def watched_by(watcher: Callable[[], None]) -> Iterator[None]:
    """Within the block, long searches call back now and then. To raise abandons them."""
    token = _checkpoint.set(watcher)
    try:
        yield
    finally:
        _checkpoint.reset(token)


def checkpoint() -> None:
    _checkpoint.get()()


def out_of_time(budget: float) -> str:
    return f"the planning budget of {budget:g} s ran out"


def corners_per_slice(corners: int, outlines: Records) -> int:
    """How many corners to join to all the others between checkpoints."""
    return max(_SLICE // max(corners * outlines.size, 1), 1)


def most_rows(row: np.dtype[Any]) -> int:
    return limits.TABLE_BYTES // row.itemsize


def require_room(rows: int, row: np.dtype[Any]) -> int:
    """The number of rows. Raises `NoPath` if a table that long would be over the limit."""
    if rows > most_rows(row):
        raise NoPath("the roadmap would be too large: try fewer layers or a simpler footprint")
    return rows
