"""The nodes of a rotation-stacked visibility graph, and when two of them are joined.

A node is a position in one layer at which the envelope is free. There are three kinds:

- an *own* node, where a vertex of the layer's envelope touches a corner;
- a *copy* of an own node in a neighbouring layer (RVG's vertex propagation);
- the nodes of an *anchor*: a given pose, in every layer that it can turn to.

Two nodes of a layer are joined if they are not both copies, the line between them is tangent at
both, and the envelope slides along it freely. Only own nodes restrict the tangent.
"""

from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records, record
from drvg.geometry.corners import CORNER, STRAIGHT, find_corners
from drvg.geometry.envelope import Envelope, layers_at
from drvg.geometry.grid import Grid, index_segments
from drvg.geometry.pose import Pose
from drvg.geometry.sweep import CLEAR, blocker_at, pieces_are_enclosed, sweep_blocker, sweep_cuts
from drvg.jit import FULL, helper, inlined

NONE = -1

NODE = record(
    x=np.float64,
    y=np.float64,
    # The normals between which a line may pass it. All zero if any line may.
    first_x=np.float32,
    first_y=np.float32,
    last_x=np.float32,
    last_y=np.float32,
    corner=np.int32,
    below=np.int32,  # the node at the same position one layer down, or NONE
    above=np.int32,
    layer=np.int16,
    vertex=np.int16,  # of the envelope
    is_copy=np.bool_,
)

SPAN = record(own_begin=np.int32, own_end=np.int32, copy_begin=np.int32, copy_end=np.int32)


class Domain(NamedTuple):
    """The segments that a graph is built among."""

    grid: Grid
    corners: Records
    """Anchors come first, as corners with no normals."""
    anchor_headings: Floats
    is_closed: bool
    """Whether the segments form rings, outside which nothing is free."""


class Layers(NamedTuple):
    nodes: Records
    spans: Records
    """[layer, corner] the rows of that corner's nodes in that layer."""


def make_domain(segments: Records, envelope: Envelope, anchors: list[Pose], closed: bool) -> Domain:
    grid = index_segments(segments, envelope.radius)
    found = find_corners(grid, envelope.tolerance)
    corners = np.zeros(len(anchors) + len(found), CORNER)
    corners[len(anchors) :].view(np.uint8)[:] = found.view(np.uint8)
    for row, anchor in enumerate(anchors):
        corners[row] = (anchor.x, anchor.y, 0, 0, 0, 0)
    return Domain(grid, corners, np.array([anchor.theta for anchor in anchors], float), closed)


@helper
def add_nodes(domain: Domain, envelope: Envelope, layers: Layers, corner: int, count: int) -> int:
    """Append one corner's nodes in all layers. Returns the new count, or `FULL`."""
    if count + 3 * envelope.outlines.size > len(layers.nodes):
        return FULL
    for layer in range(len(envelope.outlines)):
        span = layers.spans[layer, corner]
        span.own_begin = span.own_end = span.copy_begin = span.copy_end = 0
    if corner < len(domain.anchor_headings):
        return _add_anchor_nodes(domain, envelope, layers, corner, count)
    after_own = _add_own_nodes(domain, envelope, layers, corner, count)
    return count if after_own == count else _propagate(domain, envelope, layers, corner, after_own)


@inlined
def is_tangent(nodes: Records, row: int, dx: float, dy: float) -> bool:
    """Whether a line in this direction passes a node without entering its grown obstacle."""
    node = nodes[row]
    first, last = node.first_x * dx + node.first_y * dy, node.last_x * dx + node.last_y * dy
    slack = 1e-6 * (abs(dx) + abs(dy))  # a line along a wall is tangent whatever the rounding
    return bool((min(first, last) <= slack) & (max(first, last) >= -slack))


@inlined
def edge_blocker(
    grid: Grid, envelope: Envelope, nodes: Records, a: int, b: int, suspect: int
) -> int:
    """A segment in the way between two nodes of a layer, or `CLEAR`.

    What blocks two corners in one layer mostly does so in the next, so the suspect is tried first.
    """
    outline, tolerance = envelope.outlines[nodes[a].layer], envelope.tolerance
    ax, ay, bx, by = nodes[a].x, nodes[a].y, nodes[b].x, nodes[b].y
    if suspect != CLEAR and sweep_cuts(
        outline, ax, ay, bx - ax, by - ay, grid.segments, suspect, tolerance
    ):
        return suspect
    return sweep_blocker(grid, outline, ax, ay, bx, by, tolerance)


@helper
def _add_own_nodes(
    domain: Domain, envelope: Envelope, layers: Layers, corner: int, count: int
) -> int:
    c = domain.corners[corner]
    suspect = CLEAR
    for layer in range(len(envelope.outlines)):
        outline = envelope.outlines[layer]
        layers.spans[layer, corner].own_begin = count
        for index in range(len(outline)):
            vertex, previous = outline[index], outline[outline[index].previous]
            first_x, first_y, last_x, last_y = _cone_overlap(
                (c.first_x, c.first_y, c.last_x, c.last_y),
                (-previous.normal_x, -previous.normal_y, -vertex.normal_x, -vertex.normal_y),
            )
            if first_x * last_y - first_y * last_x <= STRAIGHT or not vertex.exposed:
                continue
            x, y = c.x - vertex.x, c.y - vertex.y
            blocker = blocker_at(domain.grid, outline, x, y, envelope.tolerance, suspect)
            if blocker != CLEAR:
                suspect = blocker
                continue
            _set_node(layers.nodes, count, x, y, corner, layer)
            node = layers.nodes[count]
            node.first_x, node.first_y, node.last_x, node.last_y = first_x, first_y, last_x, last_y
            node.vertex = index
            count += 1
        layers.spans[layer, corner].own_end = count
    return count


Cone = tuple[float, float, float, float]
"""Two unit vectors, the second at most half a turn counter-clockwise from the first."""


@inlined
def _cone_overlap(a: Cone, b: Cone) -> Cone:
    """The directions in both cones; all zero if there are none."""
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


@helper
def _propagate(domain: Domain, envelope: Envelope, layers: Layers, corner: int, count: int) -> int:
    nodes, layer_count = layers.nodes, len(envelope.outlines)
    suspect = CLEAR
    for layer in range(layer_count):
        outline = envelope.outlines[layer]
        layers.spans[layer, corner].copy_begin = count
        for step in (-1, 1):
            source = layers.spans[(layer + step) % layer_count, corner]
            for own in range(source.own_begin, source.own_end):
                x, y = nodes[own].x, nodes[own].y
                blocker = blocker_at(domain.grid, outline, x, y, envelope.tolerance, suspect)
                if blocker != CLEAR:
                    suspect = blocker
                    continue
                _set_node(nodes, count, x, y, corner, layer)
                nodes[count].vertex, nodes[count].is_copy = nodes[own].vertex, True
                lower, upper = (own, count) if step < 0 else (count, own)
                nodes[lower].above, nodes[upper].below = upper, lower
                count += 1
        layers.spans[layer, corner].copy_end = count
    return count


@helper
def _add_anchor_nodes(
    domain: Domain, envelope: Envelope, layers: Layers, corner: int, count: int
) -> int:
    x, y, layer_count = domain.corners[corner].x, domain.corners[corner].y, len(envelope.outlines)
    low, high = layers_at(envelope, domain.anchor_headings[corner])
    for first, step in ((low, -1), (high, 1)):
        for turned in range(layer_count):
            layer = (first + step * turned) % layer_count
            outline, span = envelope.outlines[layer], layers.spans[layer, corner]
            if span.own_end > span.own_begin:
                continue
            if turned == 0 and domain.is_closed:
                if not pieces_are_enclosed(domain.grid.segments, outline, x, y, 0.0):
                    break
            if blocker_at(domain.grid, outline, x, y, envelope.tolerance, CLEAR) != CLEAR:
                break
            _set_node(layers.nodes, count, x, y, corner, layer)
            span.own_begin, span.own_end = count, count + 1
            count += 1
    for layer in range(layer_count):
        lower, upper = layers.spans[layer, corner], layers.spans[(layer + 1) % layer_count, corner]
        if lower.own_end > lower.own_begin and upper.own_end > upper.own_begin:
            layers.nodes[lower.own_begin].above = upper.own_begin
            layers.nodes[upper.own_begin].below = lower.own_begin
    return count


@inlined
def _set_node(nodes: Records, row: int, x: float, y: float, corner: int, layer: int) -> None:
    node = nodes[row]
    node.x, node.y, node.corner, node.layer = x, y, corner, layer
    node.first_x = node.first_y = node.last_x = node.last_y = 0.0
    node.below = node.above = NONE
    node.vertex, node.is_copy = 0, False
