"""The distance transform of a window of the local grid."""

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Floats
from drvg.jit import kernel
from drvg.mapping.local_grid import WALL, Cells, Window, wall_point


class NearestWalls:
    """This finds, for each cell of a window, the wall point that is nearest to it.

    It is Felzenszwalb and Huttenlocher's distance transform, which here keeps the points.
    """

    def __init__(self, side: int) -> None:
        self._points = np.empty((side, side, 2), np.float32)
        self._rows = np.empty((side, side), np.int32)
        self._hull, self._bounds = np.empty(side, np.int32), np.empty(side + 1)

    def of(self, window: Window) -> NDArray[np.float32]:
        """Return x and y relative to the window's corner. The next call overwrites them."""
        _nearest_in_columns(window.states, self._rows)
        _nearest_in_rows(window, self._rows, self._hull, self._bounds, self._points)
        return self._points


_NO_ROW = -100_000


@kernel
def _nearest_in_columns(states: Cells, rows: NDArray[np.int32]) -> None:
    side = len(states)
    for j in range(side):
        for i in range(side):
            below = rows[j - 1, i] if j else _NO_ROW
            rows[j, i] = j if states[j, i] >= WALL else below
    for j in range(side - 2, -1, -1):
        for i in range(side):
            above, own = rows[j + 1, i], rows[j, i]
            rows[j, i] = above if abs(above - j) < abs(own - j) else own


@kernel
def _nearest_in_rows(
    window: Window,
    rows: NDArray[np.int32],
    hull: NDArray[np.int32],
    starts: Floats,
    points: NDArray[np.float32],
) -> None:
    side = len(rows)
    for j in range(side):
        size = 0  # of the lower envelope of one parabola for each column that has a wall
        for i in range(side):
            if rows[j, i] == _NO_ROW:
                continue
            height, start = (rows[j, i] - j) ** 2 + i * i, -1.0
            while size:
                k = hull[size - 1]
                start = (height - (rows[j, k] - j) ** 2 - k * k) / (2 * (i - k))
                if start > starts[size - 1]:
                    break
                size, start = size - 1, -1.0
            hull[size], starts[size], size = i, start, size + 1
        starts[size], i = side, 0
        for piece in range(max(size, 1)):
            x = y = 1e3 * side * window.cell
            if size:
                x, y = wall_point(window, hull[piece], rows[j, hull[piece]])
            while i < side and (not size or i <= starts[piece + 1]):
                points[j, i, 0], points[j, i, 1], i = x, y, i + 1
