"""The waypoints at which a two-wheeled robot may stop to turn.

Wherever its turning circle touches a corner it can turn freely. A gap that the body fits and the
circle does not gets a row of waypoints through its middle, at which each turn must be checked.
"""

import math

import numpy as np

from drvg.arrays import Records, record
from drvg.geometry.envelope import Envelope
from drvg.geometry.segments import along_and_left, direction, norm
from drvg.geometry.sweep import Corridor, crosses_wall, gather, sweep_is_clear
from drvg.jit import FULL, helper, inlined
from drvg.rvg.layers import Domain, Layers, add_nodes, set_node

OUT_OF_GAP = 1.2
"""The whole robot is out of a gap at this many turning radii from the gap's middle."""
LINE_UP = (0.4, 0.8, OUT_OF_GAP, 1.7, 2.4, 4.0, 8.0)
"""The robot may line up at these distances from the middle of a gap, in turning radii."""
BRANCH_ANGLES = (0.05, 0.1, 0.2, 0.4)
"""The robot may edge away at these angles, in radians, from a wall that is too close to turn."""
BRANCH_LENGTHS = (1.5, 2.5, 4.0)
ROOM_NEEDED = 2 * (len(LINE_UP) + 2 * len(BRANCH_ANGLES)) + 1

WAYPOINT = record(is_roomy=np.bool_, touches_corner=np.bool_)
"""A row says whether the turning circle is free at a node, and whether it touches a corner."""


@helper
def add_waypoints(
    domain: Domain,
    circle: Envelope,
    body: Records,
    layers: Layers,
    corridor: Corridor,
    waypoints: Records,
) -> int:
    """Fill the nodes with waypoints, the anchors first, and return their count or `FULL`."""
    anchors, nodes = len(domain.anchor_headings), layers.nodes
    count = 0
    for row in range(anchors):
        x, y = domain.corners[row].x, domain.corners[row].y
        count = _add_waypoint(domain, circle, nodes, corridor, waypoints, x, y, count)
    for row in range(anchors):
        if not waypoints[row].is_roomy:  # it may have to drive nearly straight out, or in
            heading = domain.anchor_headings[row]
            axis = nodes[row].x, nodes[row].y, math.cos(heading), math.sin(heading)
            count = _line_up(domain, circle, nodes, corridor, waypoints, axis, 0.0, count)

    right, left = math.inf, -math.inf
    for index in range(len(body)):
        right, left = min(right, body[index].y), max(left, body[index].y)
    for corner in range(anchors, len(domain.corners)):
        end = add_nodes(domain, circle, layers, corridor, corner, count)
        if end == FULL:
            return FULL
        for row in range(count, end):
            waypoints[row].is_roomy = waypoints[row].touches_corner = True
        count = _add_gaps(domain, circle, nodes, corridor, waypoints, corner, (right, left), end)
        if count == FULL:
            return FULL
    return count


@helper
def _add_gaps(
    domain: Domain,
    circle: Envelope,
    nodes: Records,
    corridor: Corridor,
    waypoints: Records,
    corner: int,
    sides: tuple[float, float],
    count: int,
) -> int:
    """Add waypoints that line up with each narrowing between a corner and a wall."""
    c, width, off_centre = domain.corners[corner], sides[1] - sides[0], (sides[0] + sides[1]) / 2
    widest, index = 2 * circle.radius, 0
    # Lining up gathers other segments, so the corner's are gathered anew after each gap.
    near = gather(domain.grid, corridor, (c.x, c.y, c.x, c.y), widest)
    while index < near:
        s = corridor.segments[index]
        along = min(max(along_and_left(corridor.segments, index, c.x, c.y)[0], 0.0), s.length)
        ux, uy, gap = direction(s.ax + along * s.along_x - c.x, s.ay + along * s.along_y - c.y)
        index += 1
        in_cone = min(c.first_x * uy - c.first_y * ux, ux * c.last_y - uy * c.last_x) > -1e-6
        # At a wall's end the gap is narrowest only if the next wall bends away too.
        if gap < width or not in_cone or _is_narrower_beside(corridor, near, c.x, c.y, ux, uy, gap):
            continue
        for shift in (off_centre, -off_centre):
            x, y = c.x + (gap / 2 + shift) * ux, c.y + (gap / 2 + shift) * uy
            if _has_waypoint(nodes, waypoints, count, x, y, circle.radius / 50):
                continue
            if count + ROOM_NEEDED > len(nodes):
                return FULL
            count = _add_waypoint(domain, circle, nodes, corridor, waypoints, x, y, count)
            count = _line_up(
                domain, circle, nodes, corridor, waypoints, (x, y, -uy, ux), OUT_OF_GAP, count
            )
            gather(domain.grid, corridor, (c.x, c.y, c.x, c.y), widest)
    return count


@inlined
def _is_narrower_beside(
    corridor: Corridor, near: int, x: float, y: float, ux: float, uy: float, gap: float
) -> bool:
    """Return whether some wall reaches into the disc that spans a gap."""
    x, y = x + ux * gap / 2, y + uy * gap / 2
    for row in range(near):
        along, left = along_and_left(corridor.segments, row, x, y)
        if norm(max(0.0, max(-along, along - corridor.segments[row].length)), left) < 0.49 * gap:
            return True
    return False


@inlined
def _has_waypoint(
    nodes: Records, waypoints: Records, count: int, x: float, y: float, within: float
) -> bool:
    for row in range(count):
        is_near = max(abs(nodes[row].x - x), abs(nodes[row].y - y)) < within
        if is_near and not waypoints[row].touches_corner:
            return True
    return False


@helper
def _line_up(
    domain: Domain,
    circle: Envelope,
    nodes: Records,
    corridor: Corridor,
    waypoints: Records,
    axis: tuple[float, float, float, float],
    branch_from: float,
    count: int,
) -> int:
    """Add waypoints both ways from a point along a direction, up to the first with room to turn.

    A line beside a wall has no such room for a long way. So waypoints with room are also looked for
    at shallow angles to it, from the one at the distance `branch_from`.
    """
    x, y, ux, uy = axis
    for way in (-circle.radius, circle.radius):
        reach = 0.0
        for reach in LINE_UP:
            to_x, to_y = x + way * reach * ux, y + way * reach * uy
            if crosses_wall(domain.grid, (x, y, to_x, to_y), circle.tolerance):
                break
            count = _add_waypoint(domain, circle, nodes, corridor, waypoints, to_x, to_y, count)
            if waypoints[count - 1].is_roomy:
                break
        if reach <= OUT_OF_GAP:
            continue
        fork = x + way * branch_from * ux, y + way * branch_from * uy
        for side in (-1.0, 1.0):
            for angle in BRANCH_ANGLES:
                bearing = math.atan2(way * uy, way * ux) + side * angle
                count = _add_first_roomy(
                    domain, circle, nodes, corridor, waypoints, fork, bearing, count
                )
    return count


@inlined
def _add_first_roomy(
    domain: Domain,
    circle: Envelope,
    nodes: Records,
    corridor: Corridor,
    waypoints: Records,
    origin: tuple[float, float],
    bearing: float,
    count: int,
) -> int:
    for length in BRANCH_LENGTHS:
        x = origin[0] + length * circle.radius * math.cos(bearing)
        y = origin[1] + length * circle.radius * math.sin(bearing)
        if crosses_wall(domain.grid, (origin[0], origin[1], x, y), circle.tolerance):
            break
        _add_waypoint(domain, circle, nodes, corridor, waypoints, x, y, count)
        if waypoints[count].is_roomy:
            return count + 1
    return count


@helper
def _add_waypoint(
    domain: Domain,
    circle: Envelope,
    nodes: Records,
    corridor: Corridor,
    waypoints: Records,
    x: float,
    y: float,
    count: int,
) -> int:
    set_node(nodes, count, x, y, 0, 0)
    near = gather(domain.grid, corridor, (x, y, x, y), circle.radius)
    is_roomy = sweep_is_clear(corridor, near, circle.outlines[0], (x, y, x, y), circle.tolerance)
    waypoints[count].is_roomy, waypoints[count].touches_corner = is_roomy, False
    return count + 1
