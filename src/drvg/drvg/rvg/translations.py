"""The translation edges, which lie within layers and are found for two corners at a time.

Two nodes of a layer are joined if they are not both copies, the line between them is tangent at
both, and the envelope moves along it freely. Only own nodes restrict the tangent.
"""

import numpy as np

from drvg.arrays import Records, record
from drvg.geometry.envelope import Envelope
from drvg.geometry.sweep import Corridor, crosses_wall, gather, way_between_is_clear
from drvg.jit import FULL, helper, inlined
from drvg.rvg.layers import NONE, Domain, Layers

TRANSLATION = record(a=np.int32, b=np.int32)
"""A translation is given by the rows of its two nodes."""
OWN, COPIES = 0, 1


@helper
def may_be_joined(domain: Domain, envelope: Envelope, corner: int, other: int) -> bool:
    """Return False if no line near two corners is tangent, or if a wall rules their edges out.

    A wall between them does for a convex envelope, which covers the line between them as it moves.
    """
    a, b = domain.corners[corner], domain.corners[other]
    dx, dy = b.x - a.x, b.y - a.y
    at_a = is_tangent(domain.corners, corner, dx, dy, 2 * envelope.radius)
    at_b = is_tangent(domain.corners, other, dx, dy, 2 * envelope.radius)
    has_copies = len(envelope.outlines) > 1
    if not ((at_a & at_b) | (has_copies & (at_a | at_b))):
        return False
    if not envelope.is_convex_about_origin:
        return True
    slack = envelope.tolerance + 1e-6 * (abs(dx) + abs(dy))
    into_a = max(a.first_x * dx + a.first_y * dy, a.last_x * dx + a.last_y * dy) < -slack
    into_b = min(b.first_x * dx + b.first_y * dy, b.last_x * dx + b.last_y * dy) > slack
    if (into_a & a.is_solid) | (into_b & b.is_solid):
        return False
    return not crosses_wall(domain.grid, (a.x, a.y, b.x, b.y), 2 * envelope.tolerance)


@helper
def add_translations(
    domain: Domain,
    envelope: Envelope,
    layers: Layers,
    corridor: Corridor,
    corner: int,
    other: int,
    translations: Records,
    count: int,
) -> int:
    """Append the edges between two corners' nodes. Returns the new count, or `FULL`."""
    nodes, near, tolerance = layers.nodes, NONE, envelope.tolerance
    for here, there in ((corner, other), (other, corner)):
        p, q, spans = domain.corners[here], domain.corners[there], layers.spans[there]
        # The second pass adds only what the first left out: edges to the first corner's copies.
        first_kind = COPIES if here != corner else OWN
        for a in range(layers.extents[here].begin, layers.extents[here].own_end):
            node = nodes[a]
            if not is_tangent(nodes, a, q.x - node.x, q.y - node.y, envelope.radius):
                continue
            span, outline = spans[node.layer], envelope.outlines[node.layer]
            for kind in range(first_kind, COPIES + 1):
                begin = span.copy_begin if kind == COPIES else span.own_begin
                end = span.copy_end if kind == COPIES else span.own_end
                for b in range(max(begin, a + 1) if other == corner else begin, end):
                    dx, dy = nodes[b].x - node.x, nodes[b].y - node.y
                    at_a = is_tangent(nodes, a, dx, dy, tolerance)
                    if not (at_a & is_tangent(nodes, b, dx, dy, tolerance)):
                        continue
                    if near == NONE:
                        near = gather(
                            domain.grid, corridor, (p.x, p.y, q.x, q.y), 2 * envelope.radius
                        )
                    line = node.x, node.y, nodes[b].x, nodes[b].y
                    if way_between_is_clear(corridor, near, outline, line, tolerance):
                        if count == len(translations):
                            return FULL
                        translations[count].a, translations[count].b = a, b
                        count += 1
        if other == corner:
            break
    return count


@inlined
def is_tangent(nodes: Records, row: int, dx: float, dy: float, spread: float) -> bool:
    """Return whether a line within `spread` of that offset may graze a node's grown obstacle."""
    node = nodes[row]
    first, last = node.first_x * dx + node.first_y * dy, node.last_x * dx + node.last_y * dy
    slack = spread + 1e-6 * (abs(dx) + abs(dy))  # along a wall is tangent whatever the rounding
    return bool((min(first, last) <= slack) & (max(first, last) >= -slack))
