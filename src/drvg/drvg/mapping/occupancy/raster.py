"""A grid of cells without bounds, and its outline. Lengths are in cells."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records, grown
from drvg.errors import BadInput
from drvg.geometry.segments import SEGMENT, Box
from drvg.geometry.simplify import VERTEX
from drvg.jit import FULL
from drvg.mapping.occupancy.contour import Detail, trace
from drvg.mapping.occupancy.setback import set_back_walls
from drvg.mapping.occupancy.store import Key, TileStore
from drvg.mapping.occupancy.tiles import (
    BLOCK,
    FIRST_COLUMN,
    FIRST_ROW,
    TILE,
    Cells,
    Tiles,
)

MOST_TILES_IN_SCAN = 2500


class Outline(NamedTuple):
    """An outline holds segments in no order."""

    boundary: Records
    """These enclose the free space."""
    walls: Records
    """These are the walls among them, with the corners that were seen from afar set back."""


class Raster:
    """This lends out tiles to be changed, and traces again only those that have changed."""

    def __init__(self, setback: float) -> None:
        """Take the distance by which to set back the corners that are seen from afar."""
        self._setback = setback
        self._store, self._most_lent = TileStore(), 0
        self._outlines: dict[Key, tuple[Cells, Cells]] = {}
        """These are outlines as bytes, because numpy copies records one field at a time."""
        self._stale: set[Key] = set()
        self._traced, self._visits = np.zeros((2, TILE + 1, TILE + 1), np.uint8)
        self._chain, self._segments = np.zeros(4096, VERTEX), np.zeros(4096, SEGMENT)

    def cells_at(self, points: Floats) -> Cells:
        keys, within = np.divmod(np.rint(points).astype(np.int64), TILE)
        slots = self._store.slots([(column, row) for column, row in keys.tolist()])
        values: Cells = self._store.cells[slots, within[:, 1], within[:, 0]]
        return values

    @contextmanager
    def editing(self, box: Box, padding: float) -> Iterator[Tiles]:
        """Lend out the tiles that cover a padded box. Raises `BadInput` if that is vast."""
        columns, rows = _tiles_over(box, padding)
        keys = [(column, row) for row in rows for column in columns]
        store, self._most_lent = self._store, max(self._most_lent, len(keys))
        slots = np.array(store.slots(keys), np.int64)
        store.pack_all_but(2 * self._most_lent)
        changes = np.zeros(len(store.cells), np.uint8)
        yield Tiles(
            left=columns[0] * TILE,
            bottom=rows[0] * TILE,
            slots=slots.reshape(len(rows), len(columns)),
            cells=store.cells,
            words=store.cells.view(np.uint64),
            grades=store.grades,
            changes=changes,
            held=np.zeros((len(rows) * TILE // BLOCK, len(columns) * TILE // BLOCK), np.uint8),
        )
        for key, change in zip(keys, changes[slots].tolist(), strict=True):
            if change:
                # A tile is traced together with the first column and row of the next ones.
                lefts = key[0], key[0] - bool(change & FIRST_COLUMN)
                self._stale.update(product(lefts, (key[1], key[1] - bool(change & FIRST_ROW))))

    def outline(self, detail: Detail) -> Outline:
        """Return the outline of the free cells, in new tables."""
        beside = product(*_tiles_over((detail.x, detail.y, detail.x, detail.y), detail.reach + 1))
        for key in sorted(self._stale.union(beside)):
            self._outlines[key] = self._trace(key, detail)
            self._store.pack_all_but(2 * self._most_lent)
        self._stale.clear()
        parts = zip(*self._outlines.values(), strict=True)
        return Outline(*(np.concatenate(part).view(SEGMENT) for part in parts))

    def _trace(self, key: Key, detail: Detail) -> tuple[Cells, Cells]:
        (column, row), cells, store = key, self._traced, self._store
        own, above, right, beyond = store.slots(list(product((column, column + 1), (row, row + 1))))
        cells[:-1, :-1], cells[:-1, -1] = store.cells[own], store.cells[right, :, 0]
        cells[-1, :-1], cells[-1, -1] = store.cells[above, 0], store.cells[beyond, 0, 0]
        tile = cells, column * TILE, row * TILE, detail, self._visits
        while (count := trace(*tile, self._chain, self._segments)) == FULL:
            self._chain = grown(self._chain, len(self._chain) + 1)
            self._segments = grown(self._segments, len(self._segments) + 1)
        boundary, walls = self._segments[:count], np.empty(count, SEGMENT)
        grades = store.grades[own]
        count = set_back_walls(boundary, grades, column * TILE, row * TILE, self._setback, walls)
        return boundary.view(np.uint8).copy(), walls[:count].view(np.uint8)


def _tiles_over(box: Box, padding: float) -> tuple[range, range]:
    """Return the columns and rows of the tiles that cover a padded box."""
    left, bottom = ((low - padding) / TILE for low in box[:2])
    right, top = ((high + padding) / TILE for high in box[2:])
    if (right - left + 1) * (top - bottom + 1) > MOST_TILES_IN_SCAN:
        raise BadInput("a noisy scan reaches too far for a robot this small: lower the range")
    return (
        range(math.floor(left), math.floor(right) + 1),
        range(math.floor(bottom), math.floor(top) + 1),
    )
