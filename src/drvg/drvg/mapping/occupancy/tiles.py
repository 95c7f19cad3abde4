"""The cells of the occupancy grid as kernels see them. Lengths are in cells, centred on integers.

Cells are stored in square tiles. Each block of cells also notes from how near its walls were seen.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Ints
from drvg.jit import inlined

UNSEEN, FREE, WALL = 0, 1, 2
"""A cell above `WALL` is a wall that takes that much more evidence to free."""
FIRMEST = 250
TILE_BITS, BLOCK_BITS = 9, 3
TILE, BLOCK = 1 << TILE_BITS, 1 << BLOCK_BITS
"""A tile and a block have this many cells along a side. A row of a block is one machine word."""
NEAR = 1
"""This is the grade of a view from near. Higher grades are views from farther off."""
INSIDE, FIRST_COLUMN, FIRST_ROW = 1, 2, 4
"""These flags say where a tile has changed."""

Cells = NDArray[np.uint8]


class Tiles(NamedTuple):
    """This is a rectangle of tiles. Its tables are indexed by slot, then y, then x."""

    left: int
    bottom: int
    slots: Ints
    """The slot of each tile, by y and then x."""
    cells: Cells
    words: NDArray[np.uint64]
    """The same memory as `cells`, with one element for each row of a block."""
    grades: Cells
    """The grade of the view that drew each block's walls, or 0 if it has none."""
    changes: Cells
    held: Cells
    """For the whole rectangle, by y and then x, the blocks that must not be changed."""


@inlined
def slot_at(tiles: Tiles, x: int, y: int) -> int:
    return int(tiles.slots[(y - tiles.bottom) >> TILE_BITS, (x - tiles.left) >> TILE_BITS])


@inlined
def cell_at(tiles: Tiles, x: int, y: int) -> int:
    return int(tiles.cells[slot_at(tiles, x, y), y & (TILE - 1), x & (TILE - 1)])


@inlined
def grade_at(tiles: Tiles, x: int, y: int) -> int:
    i, j = (x & (TILE - 1)) >> BLOCK_BITS, (y & (TILE - 1)) >> BLOCK_BITS
    return int(tiles.grades[slot_at(tiles, x, y), j, i])


@inlined
def is_held(tiles: Tiles, x: int, y: int) -> bool:
    return bool(tiles.held[(y - tiles.bottom) >> BLOCK_BITS, (x - tiles.left) >> BLOCK_BITS])


@inlined
def hold(tiles: Tiles, x: int, y: int) -> None:
    tiles.held[(y - tiles.bottom) >> BLOCK_BITS, (x - tiles.left) >> BLOCK_BITS] = 1


@inlined
def slot_to_change(tiles: Tiles, x: int, y: int) -> int:
    """Note that a cell changes, and return its tile's slot."""
    slot = slot_at(tiles, x, y)
    i, j = x & (TILE - 1), y & (TILE - 1)
    tiles.changes[slot] |= INSIDE | FIRST_COLUMN * (i == 0) | FIRST_ROW * (j == 0)
    return slot


@inlined
def set_cell(tiles: Tiles, x: int, y: int, value: int) -> None:
    tiles.cells[slot_to_change(tiles, x, y), y & (TILE - 1), x & (TILE - 1)] = value


@inlined
def set_grade(tiles: Tiles, x: int, y: int, grade: int) -> None:
    i, j = (x & (TILE - 1)) >> BLOCK_BITS, (y & (TILE - 1)) >> BLOCK_BITS
    tiles.grades[slot_at(tiles, x, y), j, i] = grade
