"""A grid of cells without bounds, of which only the tiles that have been updated are stored.

Lengths are in cells.
"""

import math

import numpy as np

from drvg.arrays import Floats, Records, grown
from drvg.errors import BadInput
from drvg.geometry.segments import SEGMENT, segment_ends
from drvg.geometry.simplify import VERTEX
from drvg.jit import FULL
from drvg.mapping.occupancy.contour import Detail, trace
from drvg.mapping.occupancy.update import DEPTH, UNSEEN, Cells, Update, make_scratch, update_tile

TILE = 256
"""A tile has this many cells along a side, and shares one more row and column with neighbours."""
MOST_TILES_IN_SCAN = 10_000

Key = tuple[int, int]


class Raster:
    def __init__(self) -> None:
        self._tiles: dict[Key, Cells] = {}
        self._outlines: dict[Key, Records] = {}
        """These are the outlines of the tiles that have not changed since they were traced."""
        self._scratch, self._visits = make_scratch(TILE + 1), _blank_tile()
        self._chain, self._segments = np.zeros(4096, VERTEX), np.zeros(4096, SEGMENT)

    def cells_at(self, points: Floats) -> Cells:
        keys, within = np.divmod(np.rint(points).astype(np.int64), TILE)
        values = np.full(len(points), UNSEEN, np.uint8)
        for key in self._tiles.keys() & set(map(tuple, keys.tolist())):
            rows = (keys == key).all(axis=1)
            values[rows] = self._tiles[key][within[rows, 1], within[rows, 0]]
        return values

    def apply(self, update: Update) -> None:
        """Apply an update to every tile that it touches. Raises `BadInput` if it is vast."""
        if not len(update.boundary):
            return
        ends = segment_ends(update.boundary).reshape(-1, 2)
        for key in _tiles_between(ends.min(axis=0) - DEPTH, ends.max(axis=0) + DEPTH):
            cells = self._tiles.get(key)
            cells = _blank_tile() if cells is None else cells
            if update_tile(cells, key[0] * TILE, key[1] * TILE, update, self._scratch):
                self._tiles[key] = cells
                self._outlines.pop(key, None)

    def outline(self, detail: Detail) -> Records:
        """Return the boundary of the free cells, as segments in no order."""
        centre = np.array([detail.x, detail.y])
        for key in _tiles_between(centre - detail.reach, centre + detail.reach):
            self._outlines.pop(key, None)
        for key in self._tiles.keys() - self._outlines.keys():
            tile = self._tiles[key], key[0] * TILE, key[1] * TILE, detail, self._visits
            while (count := trace(*tile, self._chain, self._segments)) == FULL:
                self._chain = grown(self._chain, len(self._chain) + 1)
                self._segments = grown(self._segments, len(self._segments) + 1)
            # As bytes, because numpy copies records one field at a time.
            self._outlines[key] = self._segments[:count].view(np.uint8).copy()
        parts = [np.empty(0, np.uint8), *(self._outlines[key] for key in self._tiles)]
        segments: Records = np.concatenate(parts).view(SEGMENT)
        return segments


def _blank_tile() -> Cells:
    return np.zeros((TILE + 1, TILE + 1), np.uint8)


def _tiles_between(low: Floats, high: Floats) -> list[Key]:
    low, high = (low - 1) / TILE, high / TILE
    if np.prod(high - low + 1) > MOST_TILES_IN_SCAN:
        raise BadInput("a noisy scan reaches too far for a robot this small: lower the range")
    columns, rows = (
        range(math.floor(a), math.floor(b) + 1) for a, b in zip(low, high, strict=True)
    )
    return [(column, row) for column in columns for row in rows]
