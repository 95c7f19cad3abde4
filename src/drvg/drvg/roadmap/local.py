"""The paper's Construct and Merge: build the RVG of one scan, and add what is new to the graph."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from drvg.arrays import Ints, Records, record
from drvg.geometry.envelope import Envelope, layer_heading, layers_at
from drvg.geometry.grid import Indices
from drvg.geometry.sweep import Corridor, make_corridor
from drvg.jit import FULL, inlined, kernel
from drvg.roadmap.effort import checkpoint, corners_per_slice, require_room
from drvg.roadmap.graph import Graph, are_joined, join, new_site, new_vertex
from drvg.roadmap.layers import NONE, Domain, Layers, add_nodes
from drvg.roadmap.slides import SLIDE, add_slides, may_be_joined

MOST_THREADS = 4
NODES_PER_THREAD = 2000
"""With fewer, waking a thread takes longer than it saves."""

SLOTS = record(own=np.int32, below=np.int32, above=np.int32)
"""The graph's vertices for an own node and its copies, each plus one, so that 0 means none."""


@kernel
def make_nodes(domain: Domain, envelope: Envelope, layers: Layers, corridor: Corridor) -> int:
    """Make the nodes of every corner. Returns their count, or `FULL`."""
    count = 0
    for corner in range(len(domain.corners)):
        count = add_nodes(domain, envelope, layers, corridor, corner, count)
        if count == FULL:
            break
    return count


class SlideFinder:
    """Finds the edges within a scan's layers, on several threads if there are enough nodes."""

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

        others = self._pool.map(find_share, range(1, threads))
        return [find_share(0), *others]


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


@kernel
def merge_nodes(
    graph: Graph,
    envelope: Envelope,
    domain: Domain,
    layers: Layers,
    slots: Records,
    corner_ids: Ints,
    anchor_vertices: Ints,
    vertex_of: Indices,
) -> None:
    """Find or add the vertex of each node, with its rotation edges.

    `slots` is indexed by corner id, layer and envelope vertex, so a site that an earlier scan
    made is recognised without comparing any coordinates.
    """
    nodes, first_new = layers.nodes, graph.counts[0].vertices
    for row in range(len(vertex_of)):
        node = nodes[row]
        own = max(node.below, node.above) if node.is_copy else row
        slot = slots[corner_ids[node.corner], nodes[own].layer, node.vertex]
        known = slot.own if own == row else (slot.above if own == node.below else slot.below)
        if known:
            vertex_of[row] = known - 1
            continue
        if node.is_copy:
            site = graph.vertices[vertex_of[own]].site
        elif node.corner < len(anchor_vertices):
            site = graph.vertices[anchor_vertices[node.corner]].site
        else:
            site = new_site(graph, node.x, node.y)
        heading = layer_heading(envelope, node.layer)
        vertex_of[row] = new_vertex(graph, envelope.sheets, node.x, node.y, heading, site)
        if own == row:
            slot.own = vertex_of[row] + 1
        elif own == node.below:
            slot.above = vertex_of[row] + 1
        else:
            slot.below = vertex_of[row] + 1

    for row in range(len(vertex_of)):
        if nodes[row].above != NONE:
            _join_once(graph, envelope, vertex_of[row], vertex_of[nodes[row].above], first_new)
    for anchor in range(len(anchor_vertices)):
        for layer in layers_at(envelope, domain.anchor_headings[anchor]):
            span = layers.spans[anchor, layer % len(envelope.outlines)]
            for row in range(span.own_begin, span.own_end):
                _join_once(graph, envelope, anchor_vertices[anchor], vertex_of[row], first_new)


@kernel
def merge_slides(
    graph: Graph, envelope: Envelope, slides: Records, vertex_of: Indices, first_new: int
) -> None:
    for row in range(len(slides)):
        _join_once(graph, envelope, vertex_of[slides[row].a], vertex_of[slides[row].b], first_new)


@inlined
def _join_once(graph: Graph, envelope: Envelope, a: int, b: int, first_new: int) -> None:
    """Join two vertices, unless an earlier scan has."""
    newer, older = max(a, b), min(a, b)  # the newer has the shorter list
    if newer >= first_new or not are_joined(graph, newer, older):
        join(graph, envelope, a, b)
