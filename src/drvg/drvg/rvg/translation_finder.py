"""Finds the translation edges of one scan's RVG, which is most of the work of building it."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from drvg.arrays import Ints, Records
from drvg.deadline import checkpoint
from drvg.geometry.envelope import Envelope
from drvg.geometry.sweep import Corridor, make_corridor
from drvg.jit import FULL, kernel
from drvg.rvg.layers import Domain, Layers
from drvg.rvg.sizes import corners_per_slice, require_room
from drvg.rvg.translations import TRANSLATION, add_translations, may_be_joined

MOST_THREADS = 4
NODES_PER_THREAD = 2000
"""With fewer nodes than this, waking a thread takes longer than it saves."""

cpu_time = 0.0
"""The helper threads have used this many processor seconds so far."""


class TranslationFinder:
    """The finder works on several threads if there are enough nodes."""

    def __init__(self) -> None:
        self._tables = [
            np.empty(1 << 18, TRANSLATION) for _ in range(min(os.cpu_count() or 1, MOST_THREADS))
        ]
        self._pool = ThreadPoolExecutor(MOST_THREADS - 1, thread_name_prefix="drvg")

    def find(
        self, domain: Domain, envelope: Envelope, layers: Layers, corners: Ints, node_count: int
    ) -> list[Records]:
        """Return the edges of some corners, in the same order for any number of threads."""
        batches: list[Records] = []
        step = corners_per_slice(len(domain.corners), envelope.outlines)
        for first in range(0, len(corners), step):
            found = self._find(domain, envelope, layers, corners[first : first + step], node_count)
            if first + step < len(corners):
                found = [
                    translations.copy() for translations in found
                ]  # The next slice writes over them.
                require_room(sum(map(len, batches + found)), TRANSLATION)
                checkpoint()
            batches += found
        return batches

    def _find(
        self, domain: Domain, envelope: Envelope, layers: Layers, corners: Ints, node_count: int
    ) -> list[Records]:
        threads = min(len(self._tables), 1 + node_count // NODES_PER_THREAD)
        # A corner is paired with later ones only, so the first have the most work.
        own = (layers.extents["own_end"] - layers.extents["begin"])[corners]
        work = np.cumsum(own * np.cumsum(own[::-1])[::-1])
        shares = np.split(
            corners, np.searchsorted(work, work[-1] * np.arange(1, threads) / threads)
        )

        def find_share(index: int) -> Records:
            arguments = domain, envelope, layers, make_corridor(domain.grid), shares[index]
            while (count := _find_translations(*arguments, self._tables[index])) == FULL:
                self._tables[index] = np.empty(
                    require_room(4 * len(self._tables[index]), TRANSLATION), TRANSLATION
                )
            return self._tables[index][:count]

        def help_with(index: int) -> tuple[Records, float]:
            began = time.thread_time()
            return find_share(index), time.thread_time() - began

        global cpu_time
        helpers = self._pool.map(help_with, range(1, threads))
        found = [find_share(0)]
        for translations, seconds in helpers:
            found.append(translations)
            cpu_time += seconds
        return found


@kernel
def _find_translations(
    domain: Domain,
    envelope: Envelope,
    layers: Layers,
    corridor: Corridor,
    corners: Ints,
    translations: Records,
) -> int:
    """Write the edges from some corners to themselves and to all later ones.

    Returns their count, or `FULL`. It changes nothing else, so threads can share the corners out.
    """
    count = 0
    for corner in corners:
        for other in range(corner, len(domain.corners)):
            has_nodes = layers.extents[other].end > layers.extents[other].begin
            if has_nodes and may_be_joined(domain, envelope, corner, other):
                count = add_translations(
                    domain, envelope, layers, corridor, corner, other, translations, count
                )
                if count == FULL:
                    return FULL
    return count
