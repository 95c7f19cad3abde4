"""Stores the tiles of the occupancy grid, and packs those that the robot has left behind."""

import mmap
from collections import OrderedDict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import grown
from drvg.mapping.occupancy.tiles import BLOCK, TILE, Cells

RESERVED_SLOTS = 512
"""Memory that is never written costs nothing, whereas growing the tables holds up a step."""

Key = tuple[int, int]


class _Packed(NamedTuple):
    """A packed tile holds the runs of equal words in its cells."""

    words: NDArray[np.uint64]
    counts: NDArray[np.uint16]
    grades: Cells


class TileStore:
    """The tiles in use each have a slot in two tables, which `slots` may replace by longer ones."""

    def __init__(self) -> None:
        # numpy would ask for huge pages, and the first write to one can take milliseconds.
        memory = mmap.mmap(-1, RESERVED_SLOTS * TILE * TILE, mmap.MAP_PRIVATE)
        self.cells = np.frombuffer(memory, np.uint8).reshape(-1, TILE, TILE)
        self.grades = np.zeros((RESERVED_SLOTS, TILE // BLOCK, TILE // BLOCK), np.uint8)
        self._slots: OrderedDict[Key, int] = OrderedDict()
        """The tile that was used longest ago comes first."""
        self._spare_slots: list[int] = []
        self._packed: dict[Key, _Packed] = {}

    def slots(self, keys: list[Key]) -> list[int]:
        """Return the slots of tiles, which are theirs until the next call of `pack_all_but`."""
        for key in keys:
            if key not in self._slots:
                self._slots[key] = self._unpack(key)
            self._slots.move_to_end(key)
        return [self._slots[key] for key in keys]

    def pack_all_but(self, count: int) -> None:
        """Pack all tiles but so many of those used last."""
        while len(self._slots) > count:
            key, slot = self._slots.popitem(last=False)
            self._spare_slots.append(slot)
            words = self.cells[slot].view(np.uint64).ravel()
            if words.any():
                firsts = np.flatnonzero(np.append(True, words[1:] != words[:-1]))
                counts = np.diff(firsts, append=len(words)).astype(np.uint16)
                self._packed[key] = _Packed(words[firsts], counts, self.grades[slot].copy())
                self.cells[slot], self.grades[slot] = 0, 0

    def _unpack(self, key: Key) -> int:
        slot = self._spare_slots.pop() if self._spare_slots else len(self._slots)
        self.cells, self.grades = grown(self.cells, slot + 1), grown(self.grades, slot + 1)
        if packed := self._packed.pop(key, None):
            self.cells[slot].view(np.uint64).ravel()[:] = packed.words.repeat(packed.counts)
            self.grades[slot] = packed.grades
        return slot
