"""The nodes of a rotation-stacked visibility graph.

A node is a position in one layer at which the envelope is free. There are three kinds:

- an *own* node, where a vertex of the layer's envelope touches a corner;
- a *copy* of an own node in a neighbouring layer (RVG's vertex propagation);
- the nodes of an *anchor*: a given pose, in every layer that it can turn to.
"""

from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records, record
from drvg.geometry.corners import CORNER, STRAIGHT, index_walls
from drvg.geometry.envelope import Envelope, layers_at
from drvg.geometry.grid import Grid
from drvg.geometry.pose import Pose
from drvg.geometry.sweep import Corridor, gather, pieces_are_enclosed, sweep_is_clear
from drvg.jit import FULL, helper, inlined
from drvg.rvg.sizes import require_room

NONE = -1

NODE = record(
    x=np.float64,
    y=np.float64,
    # The normals between which a line may pass it. All zero if any line may.
    first_x=np.float32,
    first_y=np.float32,
    last_x=np.float32,
    last_y=np.float32,
    corner=np.int64,
    below=np.int32,  # the node at the same position one layer down, or NONE
    above=np.int32,
    layer=np.int16,
    vertex=np.int16,  # of the envelope
    is_copy=np.bool_,
)

SPAN = record(own_begin=np.int32, own_end=np.int32, copy_begin=np.int32, copy_end=np.int32)
EXTENT = record(begin=np.int32, own_end=np.int32, end=np.int32)


class Domain(NamedTuple):
    """A domain holds the segments that a graph is built among."""

    grid: Grid
    corners: Records
    """Anchors come first, as corners with no normals."""
    anchor_headings: Floats
    is_closed: bool
    """Whether the segments form rings, outside which nothing is free."""


class Layers(NamedTuple):
    nodes: Records
    spans: Records
    """For each corner and layer, this gives the rows of that corner's nodes in that layer."""
    extents: Records
    """For each corner, this gives the rows of all its nodes, of which the copies come last."""


def make_layers(domain: Domain, envelope: Envelope, nodes: Records) -> Layers:
    """Return empty layers, in which no corner has been given its nodes."""
    corners = len(domain.corners)
    require_room(corners * len(envelope.outlines), SPAN)
    spans = np.empty((corners, len(envelope.outlines)), SPAN)
    return Layers(nodes, spans, np.full(3 * corners, NONE, np.int32).view(EXTENT))


def make_domain(segments: Records, envelope: Envelope, anchors: list[Pose], closed: bool) -> Domain:
    grid, found = index_walls(segments, envelope.tolerance)
    corners = np.zeros(len(anchors) + len(found), CORNER)
    corners[len(anchors) :].view(np.uint8)[:] = found.view(np.uint8)
    for row, anchor in enumerate(anchors):
        corners[row] = (anchor.x, anchor.y, 0, 0, 0, 0, False)
    return Domain(grid, corners, np.array([anchor.theta for anchor in anchors], float), closed)


@helper
def add_nodes(
    domain: Domain, envelope: Envelope, layers: Layers, corridor: Corridor, corner: int, count: int
) -> int:
    """Append one corner's nodes in all layers. Returns the new count, or `FULL`."""
    if count + 3 * envelope.outlines.size > len(layers.nodes):
        return FULL
    x, y, spans = domain.corners[corner].x, domain.corners[corner].y, layers.spans[corner]
    near = gather(domain.grid, corridor, (x, y, x, y), 2 * envelope.radius)
    for layer in range(len(spans)):
        span = spans[layer]
        span.own_begin = span.own_end = span.copy_begin = span.copy_end = 0
    if corner < len(domain.anchor_headings):
        end = own_end = _add_anchor_nodes(domain, envelope, layers, corridor, near, corner, count)
    else:
        own_end = _add_own_nodes(domain.corners, envelope, layers, corridor, near, corner, count)
        end = own_end
        if own_end > count and len(spans) > 1:
            end = _propagate(envelope, layers, corridor, near, corner, own_end)
    extent = layers.extents[corner]
    extent.begin, extent.own_end, extent.end = count, own_end, end
    return end


@inlined
def _add_own_nodes(
    corners: Records,
    envelope: Envelope,
    layers: Layers,
    corridor: Corridor,
    near: int,
    corner: int,
    count: int,
) -> int:
    c = corners[corner]
    for layer in range(len(envelope.outlines)):
        outline = envelope.outlines[layer]
        layers.spans[corner, layer].own_begin = count
        for index in range(len(outline)):
            vertex, previous = outline[index], outline[outline[index].previous]
            first_x, first_y, last_x, last_y = _cone_overlap(
                (c.first_x, c.first_y, c.last_x, c.last_y),
                (-previous.normal_x, -previous.normal_y, -vertex.normal_x, -vertex.normal_y),
            )
            if first_x * last_y - first_y * last_x <= STRAIGHT or not vertex.exposed:
                continue
            x, y = c.x - vertex.x, c.y - vertex.y
            if not sweep_is_clear(corridor, near, outline, (x, y, x, y), envelope.tolerance):
                continue
            set_node(layers.nodes, count, x, y, corner, layer)
            node = layers.nodes[count]
            node.first_x, node.first_y, node.last_x, node.last_y = first_x, first_y, last_x, last_y
            node.vertex = index
            count += 1
        layers.spans[corner, layer].own_end = count
    return count


Cone = tuple[float, float, float, float]
"""A cone is two unit vectors, the second at most half a turn counter-clockwise from the first."""


@inlined
def _cone_overlap(a: Cone, b: Cone) -> Cone:
    """Return the directions in both cones; all zero if there are none."""
    firsts = a[0] * b[1] - a[1] * b[0]
    if firsts >= 0 and b[0] * a[3] - b[1] * a[2] >= 0:
        first_x, first_y = b[0], b[1]
    elif firsts <= 0 and a[0] * b[3] - a[1] * b[2] >= 0:
        first_x, first_y = a[0], a[1]
    else:
        return 0.0, 0.0, 0.0, 0.0
    if b[2] * a[3] - b[3] * a[2] >= 0:
        return first_x, first_y, b[2], b[3]
    return first_x, first_y, a[2], a[3]


@inlined
def _propagate(
    envelope: Envelope, layers: Layers, corridor: Corridor, near: int, corner: int, count: int
) -> int:
    nodes, spans = layers.nodes, layers.spans[corner]
    for layer in range(len(spans)):
        outline = envelope.outlines[layer]
        spans[layer].copy_begin = count
        for step in (-1, 1):
            source = spans[layer + step if layer + step < len(spans) else 0]
            for own in range(source.own_begin, source.own_end):
                x, y = nodes[own].x, nodes[own].y
                if sweep_is_clear(corridor, near, outline, (x, y, x, y), envelope.tolerance):
                    set_node(nodes, count, x, y, corner, layer)
                    nodes[count].vertex, nodes[count].is_copy = nodes[own].vertex, True
                    lower, upper = (own, count) if step < 0 else (count, own)
                    nodes[lower].above, nodes[upper].below = upper, lower
                    count += 1
        spans[layer].copy_end = count
    return count


@inlined
def _add_anchor_nodes(
    domain: Domain,
    envelope: Envelope,
    layers: Layers,
    corridor: Corridor,
    near: int,
    corner: int,
    count: int,
) -> int:
    x, y, spans = domain.corners[corner].x, domain.corners[corner].y, layers.spans[corner]
    low, high = layers_at(envelope, domain.anchor_headings[corner])
    for first, step in ((low, -1), (high, 1)):
        for turned in range(len(spans)):
            layer = (first + step * turned) % len(spans)
            outline, span = envelope.outlines[layer], spans[layer]
            if span.own_end > span.own_begin:
                continue
            may_be_outside = turned == 0 and domain.is_closed
            if may_be_outside and not pieces_are_enclosed(domain.grid.segments, outline, x, y, 0.0):
                break
            if not sweep_is_clear(corridor, near, outline, (x, y, x, y), envelope.tolerance):
                break
            set_node(layers.nodes, count, x, y, corner, layer)
            span.own_begin, span.own_end = count, count + 1
            count += 1
    for layer in range(len(spans)):
        lower, upper = spans[layer - 1], spans[layer]
        if lower.own_end > lower.own_begin and upper.own_end > upper.own_begin:
            layers.nodes[lower.own_begin].above = upper.own_begin
            layers.nodes[upper.own_begin].below = lower.own_begin
    return count


@inlined
def set_node(nodes: Records, row: int, x: float, y: float, corner: int, layer: int) -> None:
    node = nodes[row]
    node.x, node.y, node.corner, node.layer = x, y, corner, layer
    node.first_x = node.first_y = node.last_x = node.last_y = 0.0
    node.below = node.above = NONE
    node.vertex, node.is_copy = 0, False
