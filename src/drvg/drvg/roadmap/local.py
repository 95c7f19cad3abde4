"""The paper's Construct and Merge: build the RVG of one scan, and add what is new to the graph."""

from typing import NamedTuple

import numpy as np

from drvg.arrays import Ints, Records, record
from drvg.geometry.envelope import Envelope, layer_heading, layers_at
from drvg.geometry.grid import Indices
from drvg.geometry.sweep import CLEAR
from drvg.jit import FULL, helper, kernel
from drvg.roadmap.graph import Graph, are_joined, join, new_site, new_vertex
from drvg.roadmap.layers import NONE, Domain, Layers, add_nodes, edge_blocker, is_tangent

EDGE = record(a=np.int32, b=np.int32)

SLOTS = record(own=np.int32, below=np.int32, above=np.int32)
"""The graph's vertices for an own node and its copies, each plus one, so that 0 means none."""


class LocalRvg(NamedTuple):
    domain: Domain
    layers: Layers
    vertex_of: Indices
    """The graph's vertex for each node."""


@kernel
def make_nodes(domain: Domain, envelope: Envelope, layers: Layers, corner_ends: Ints) -> int:
    """Make the nodes of every corner, note where each corner's end, and count them, or `FULL`."""
    count = 0
    for corner in range(len(domain.corners)):
        count = add_nodes(domain, envelope, layers, corner, count)
        if count == FULL:
            break
        corner_ends[corner] = count
    return count


@kernel
def merge_nodes(
    graph: Graph,
    envelope: Envelope,
    local: LocalRvg,
    slots: Records,
    corner_ids: Ints,
    anchor_vertices: Ints,
) -> None:
    """Find or add the vertex of each node, with its rotation edges.

    `slots` is indexed by corner id, layer and envelope vertex, so a site that an earlier scan
    made is recognised without comparing any coordinates.
    """
    nodes, vertex_of = local.layers.nodes, local.vertex_of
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
            _join_once(graph, envelope, vertex_of[row], vertex_of[nodes[row].above])
    for anchor in range(len(anchor_vertices)):
        for layer in layers_at(envelope, local.domain.anchor_headings[anchor]):
            span = local.layers.spans[layer % len(envelope.outlines), anchor]
            for row in range(span.own_begin, span.own_end):
                _join_once(graph, envelope, anchor_vertices[anchor], vertex_of[row])


@kernel
def find_edges(
    graph: Graph,
    envelope: Envelope,
    local: LocalRvg,
    corners: Ints,
    others: Ints,
    first_new_vertex: int,
    edges: Records,
) -> int:
    """Write the edges that the graph lacks from some corners' nodes to those of later ones.

    It changes nothing else, so threads can share the corners out. Returns the count, or `FULL`.
    """
    nodes, spans, vertex_of = local.layers.nodes, local.layers.spans, local.vertex_of
    count = 0
    for corner in corners:
        for other in others:
            if other < corner:
                continue
            suspect = CLEAR
            for layer in range(len(spans)):
                here, there = spans[layer, corner], spans[layer, other]
                # Own to own, own to copy, and copy to own unless that repeats the second.
                for pairing in range(2 if other == corner else 3):
                    a_begin = here.copy_begin if pairing == 2 else here.own_begin
                    a_end = here.copy_end if pairing == 2 else here.own_end
                    b_begin = there.copy_begin if pairing == 1 else there.own_begin
                    b_end = there.copy_end if pairing == 1 else there.own_end
                    for a in range(a_begin, a_end):
                        for b in range(max(b_begin, a + 1), b_end):
                            dx, dy = nodes[b].x - nodes[a].x, nodes[b].y - nodes[a].y
                            if not (is_tangent(nodes, a, dx, dy) & is_tangent(nodes, b, dx, dy)):
                                continue
                            both_old = max(vertex_of[a], vertex_of[b]) < first_new_vertex
                            if both_old and are_joined(graph, vertex_of[b], vertex_of[a]):
                                continue
                            blocker = edge_blocker(
                                local.domain.grid, envelope, nodes, a, b, suspect
                            )
                            if blocker != CLEAR:
                                suspect = blocker
                                continue
                            if count == len(edges):
                                return FULL
                            edges[count].a, edges[count].b = vertex_of[a], vertex_of[b]
                            count += 1
    return count


@kernel
def merge_edges(graph: Graph, envelope: Envelope, edges: Records) -> None:
    for row in range(len(edges)):
        join(graph, envelope, edges[row].a, edges[row].b)


@helper
def _join_once(graph: Graph, envelope: Envelope, a: int, b: int) -> None:
    if not are_joined(graph, max(a, b), min(a, b)):  # the newer vertex has the shorter list
        join(graph, envelope, a, b)
