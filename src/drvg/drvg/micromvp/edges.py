"""A marker's corners, from all the edges between its cells.

The size of a marker in the image sets the scale of the whole table. But blur and gamma make white
spread into black, by a fraction of a pixel that would be a centimetre across the table. The inner
edges face both ways, so a fit to all of them can tell that spread from the marker's size.
"""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Bools, Floats

ALONG = np.array([-0.2, 0.0, 0.2])
ACROSS = np.linspace(-0.3, 0.3, 7)
"""Where each edge is sampled, in cells. A car has room for half a cell of white rim."""
ROUNDS = 4
MOST_MISFIT = 0.06
"""In cells. Edges that fit worse belong to a marker that is partly covered, or to none."""
LEAST_CONTRAST = 15


class Edges:
    """The edges of one pattern, in cells from its centre, with y down."""

    def __init__(self, cells: Bools) -> None:
        padded, half = np.pad(cells, 1, constant_values=True).astype(int), len(cells) / 2
        middles, normals = [], []
        for axis, step in ((1, np.array([1.0, 0.0])), (0, np.array([0.0, 1.0]))):
            change = np.diff(padded, axis=axis)
            rows, columns = np.nonzero(change)
            middles.append(np.column_stack([columns, rows]) - half - 0.5 + step / 2)
            normals.append(change[rows, columns, None] * step)
        middle, to_white = np.vstack(middles), np.vstack(normals)
        self._corners = half * np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
        self._samples = (
            middle[:, None, None]
            + ACROSS[:, None, None] * to_white[:, None, None]
            + ALONG[:, None] * to_white[:, None, None, ::-1]
        ).reshape(len(middle), -1, 2)
        # The unknowns: a small homography, and the spread, which varies with the light.
        shifts = np.einsum("nij,ni->nj", _homography_shifts(middle), to_white)
        self._design = np.column_stack([shifts, np.ones(len(middle)), middle])
        self._solver = np.linalg.pinv(self._design)
        self._corner_shifts = _homography_shifts(self._corners)

    def fit(self, grey: NDArray[Any], corners: Floats) -> Floats | None:
        """Exact corners from rough ones, or None if the image does not show this pattern there."""
        side = float(np.linalg.norm(corners[1] - corners[0]))
        low = np.maximum(corners.min(axis=0) - side / 4, 0).astype(int)
        right, bottom = (corners.max(axis=0) + side / 4).astype(int)
        # An edge that is sharper than the samples are dense would slip between them.
        softness = (ACROSS[1] - ACROSS[0]) / 2 * side / np.ptp(self._corners)
        patch = cv2.GaussianBlur(_single(grey[low[1] : bottom, low[0] : right]), (0, 0), softness)
        corners = corners - low
        for _ in range(ROUNDS):
            to_image = cv2.getPerspectiveTransform(_single(self._corners), _single(corners))
            places = _single(cv2.perspectiveTransform(self._samples, to_image))
            xs, ys = places[..., 0], places[..., 1]
            shades = cv2.remap(patch, xs, ys, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
            profiles = shades.reshape(-1, len(ACROSS), len(ALONG)).mean(axis=2)
            contrast = (profiles[:, -1] - profiles[:, 0]).mean()
            if contrast < LEAST_CONTRAST:
                return None
            # An edge that lies farther into the white darkens the whole profile.
            offsets = (profiles.mean() - profiles.mean(axis=1)) * np.ptp(ACROSS) / contrast
            solution = self._solver @ offsets
            moved = self._corners + self._corner_shifts @ solution[:8]
            corners = np.asarray(cv2.perspectiveTransform(moved[None], to_image)[0], np.float64)
        misfit = np.sqrt(np.mean((offsets - self._design @ solution) ** 2))
        return corners + low if misfit <= MOST_MISFIT else None


def _homography_shifts(points: Floats) -> Floats:
    """(n, 2, 8) how each point moves with each entry of a homography near the identity."""
    (x, y), one, zero = points.T, np.ones(len(points)), np.zeros(len(points))
    rows = [
        [one, x, y, zero, zero, zero, x * x, x * y],
        [zero, zero, zero, one, x, y, x * y, y * y],
    ]
    return np.array(rows).transpose(2, 0, 1)


def _single(array: NDArray[Any]) -> NDArray[np.float32]:
    return array.astype(np.float32)
