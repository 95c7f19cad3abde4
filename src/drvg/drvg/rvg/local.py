"""The paper's Construct and Merge: build the RVG of one scan, and add what is new to the graph."""

import numpy as np

from drvg.arrays import Ints, Records, record
from drvg.geometry.envelope import Envelope, layer_heading, layers_at
from drvg.geometry.grid import Indices
from drvg.geometry.sweep import Corridor
from drvg.jit import FULL, inlined, kernel
from drvg.rvg.graph import Graph, are_joined, join, new_site, new_vertex
from drvg.rvg.layers import NONE, Domain, Layers, add_nodes

SLOTS = record(own=np.int32, below=np.int32, above=np.int32)
"""A row holds the vertices of an own node and its copies, each plus one, so that 0 is none."""


@kernel
def make_nodes(domain: Domain, envelope: Envelope, layers: Layers, corridor: Corridor) -> int:
    """Make the nodes of every corner. Returns their count, or `FULL`."""
    count = 0
    for corner in range(len(domain.corners)):
        count = add_nodes(domain, envelope, layers, corridor, corner, count)
        if count == FULL:
            break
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
def merge_translations(
    graph: Graph, envelope: Envelope, translations: Records, vertex_of: Indices, first_new: int
) -> None:
    for row in range(len(translations)):
        _join_once(
            graph,
            envelope,
            vertex_of[translations[row].a],
            vertex_of[translations[row].b],
            first_new,
        )


@inlined
def _join_once(graph: Graph, envelope: Envelope, a: int, b: int, first_new: int) -> None:
    """Join two vertices, unless an earlier scan has."""
    newer, older = max(a, b), min(a, b)  # the newer has the shorter list
    if newer >= first_new or not are_joined(graph, newer, older):
        join(graph, envelope, a, b)
