"""Finds the edges within the layers of one scan's RVG: most of the work of building it."""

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
from drvg.rvg.translations import SLIDE, add_slides, may_be_joined

MOST_THREADS = 4
NODES_PER_THREAD = 2000
"""With fewer, waking a thread takes longer than it saves."""

cpu_time = 0.0
"""Processor seconds that the helper threads have used so far."""


class TranslationFinder:
    """Works on several threads if there are enough nodes."""

    def __init__(self) -> None:
        self._tables = [
            np.empty(1 << 18, SLIDE) for _ in range(min(os.cpu_count() or 1, MOST_THREADS))
        ]
        self._pool = ThreadPoolExecutor(MOST_THREADS - 1, thread_name_prefix="drvg")

    def find(
        self, domain: Domain, envelope: Envelope, layers: Layers, corners: Ints, node_count: int
    ) -> list[Records]:
        """The edges of some corners, in an order that does not depend on the number of threads."""
        batches: list[Records] = []
        step = corners_per_slice(len(domain.corners), envelope.outlines)
        for first in range(0, len(corners), step):
            found = self._find(domain, envelope, layers, corners[first : first + step], node_count)
            if first + step < len(corners):
                found = [slides.copy() for slides in found]  # The next slice writes over them.
                require_room(sum(map(len, batches + found)), SLIDE)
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
            while (count := _find_slides(*arguments, self._tables[index])) == FULL:
                self._tables[index] = np.empty(
                    require_room(4 * len(self._tables[index]), SLIDE), SLIDE
                )
            return self._tables[index][:count]

        def help_with(index: int) -> tuple[Records, float]:
            began = time.thread_time()
            return find_share(index), time.thread_time() - began

        global cpu_time
        helpers = self._pool.map(help_with, range(1, threads))
        found = [find_share(0)]
        for slides, seconds in helpers:
            found.append(slides)
            cpu_time += seconds
        return found


@kernel
def _find_slides(
    domain: Domain,
    envelope: Envelope,
    layers: Layers,
    corridor: Corridor,
    corners: Ints,
    slides: Records,
) -> int:
    """Write the edges from some corners to themselves and all later ones. Their count, or `FULL`.

    It changes nothing else, so threads can share the corners out.
    """
    count = 0
    for corner in corners:
        for other in range(corner, len(domain.corners)):
            has_nodes = layers.extents[other].end > layers.extents[other].begin
            if has_nodes and may_be_joined(domain, envelope, corner, other):
                count = add_slides(domain, envelope, layers, corridor, corner, other, slides, count)
                if count == FULL:
                    return FULL
    return count
