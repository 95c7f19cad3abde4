"""The edges within layers, found for two corners at a time.

Two nodes of a layer are joined if they are not both copies, the line between them is tangent at
both, and the envelope slides along it freely. Only own nodes restrict the tangent.
"""

import numpy as np

from drvg.arrays import Records, record
from drvg.geometry.envelope import Envelope
from drvg.geometry.sweep import Corridor, crosses_wall, gather, sweep_is_clear
from drvg.jit import FULL, helper, inlined
from drvg.roadmap.layers import NONE, Domain, Layers

SLIDE = record(a=np.int32, b=np.int32)
"""The rows of two nodes."""


@helper
def may_be_joined(domain: Domain, envelope: Envelope, corner: int, other: int) -> bool:
    """False if a wall hides two corners from each other, and that rules their edges out.

    It does for a convex envelope, which covers the line between them as it slides.
    """
    if not envelope.is_convex_about_origin:
        return True
    a, b = domain.corners[corner], domain.corners[other]
    dx, dy = b.x - a.x, b.y - a.y
    slack = 1e-6 * (abs(dx) + abs(dy))
    into_a = max(a.first_x * dx + a.first_y * dy, a.last_x * dx + a.last_y * dy) < -slack
    into_b = min(b.first_x * dx + b.first_y * dy, b.last_x * dx + b.last_y * dy) > slack
    if (into_a & a.is_solid) | (into_b & b.is_solid):
        return False
    return not crosses_wall(domain.grid, (a.x, a.y, b.x, b.y), 2 * envelope.tolerance)


@helper
def add_slides(
    domain: Domain,
    envelope: Envelope,
    layers: Layers,
    corridor: Corridor,
    corner: int,
    other: int,
    slides: Records,
    count: int,
) -> int:
    """Append the edges between two corners' nodes. Returns the new count, or `FULL`."""
    nodes, spans, near = layers.nodes, layers.spans[other], NONE
    for a in range(layers.extents[corner].begin, layers.extents[corner].end):
        node = nodes[a]
        span = spans[node.layer]
        for to_copies in range(1 if node.is_copy else 2):
            begin = span.copy_begin if to_copies else span.own_begin
            end = span.copy_end if to_copies else span.own_end
            for b in range(max(begin, a + 1) if other == corner else begin, end):
                dx, dy = nodes[b].x - node.x, nodes[b].y - node.y
                if not (_is_tangent(nodes, a, dx, dy) and _is_tangent(nodes, b, dx, dy)):
                    continue
                if near == NONE:
                    p, q = domain.corners[corner], domain.corners[other]
                    near = gather(domain.grid, corridor, (p.x, p.y, q.x, q.y), 2 * envelope.radius)
                line, outline = (node.x, node.y, nodes[b].x, nodes[b].y), envelope.outlines[node.layer]
                if sweep_is_clear(corridor, near, outline, line, envelope.tolerance):
                    if count == len(slides):
                        return FULL
                    slides[count].a, slides[count].b = a, b
                    count += 1
    return count


@inlined
def _is_tangent(nodes: Records, row: int, dx: float, dy: float) -> bool:
    """Whether a line in this direction passes a node without entering its grown obstacle."""
    node = nodes[row]
    first, last = node.first_x * dx + node.first_y * dy, node.last_x * dx + node.last_y * dy
    slack = 1e-6 * (abs(dx) + abs(dy))  # a line along a wall is tangent whatever the rounding
    return bool((min(first, last) <= slack) & (max(first, last) >= -slack))
