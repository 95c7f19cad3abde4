"""Names for the array types in signatures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Shapes = NDArray[Any]
"""Of shapely geometries."""
Records = NDArray[Any]
"""A table with named columns, which kernels read as `table[row].column`."""


def record(**columns: type) -> np.dtype[Any]:
    """The row type of a table."""
    return np.dtype((np.record, np.dtype(list(columns.items()), align=True)))


def for_kernel(array: NDArray[Any], dtype: type) -> NDArray[Any]:
    """An array from outside in the one form that kernels are compiled for."""
    array = np.asarray(array, dtype, order="C")  # several times quicker than np.require
    return array if array.flags.writeable else array.copy()


def grown(table: Records, rows: int) -> Records:
    """The table itself if it has that many rows, else a longer copy padded with zeros."""
    if rows <= len(table):
        return table
    longer = np.zeros((max(rows, 2 * len(table)), *table.shape[1:]), table.dtype)
    # As bytes, because numpy copies records one field at a time.
    longer[: len(table)].view(np.uint8)[:] = table.view(np.uint8)
    return longer
