"""How RRTX's graph meets the world: samples join it, and new walls cut its edges."""

import math
from typing import NamedTuple

from drvg.arrays import Floats, Ints, Records
from drvg.geometry.grid import Grid
from drvg.geometry.pose import ALPHA, BETA
from drvg.geometry.segments import norm
from drvg.geometry.sweep import Corridor, gather
from drvg.jit import helper, inlined, kernel
from drvg.planners.baselines.clearance import moves_freely, short_turn, stands_freely
from drvg.planners.baselines.rrtx_graph import (
    NONE,
    ROOT,
    Graph,
    motion_from,
    update_lmc,
    verify_queue,
)


class Obstacles(NamedTuple):
    walls: Grid
    nearby: Corridor
    body: Records
    radius: float
    """This is the radius of the body."""
    tolerance: float


class Buckets(NamedTuple):
    """Buckets sort the vertices by position, into squares at least as wide as the ball's radius."""

    firsts: Ints
    """For each column and row, this is the head of a list of vertices."""
    left: float
    bottom: float
    side: float
    turn_weight: float
    """A radian counts as this much distance in deciding what is near."""


@inlined
def _bucket_at(buckets: Buckets, x: float, y: float) -> tuple[int, int]:
    columns, rows = buckets.firsts.shape
    column, row = int((x - buckets.left) / buckets.side), int((y - buckets.bottom) / buckets.side)
    return min(max(column, 0), columns - 1), min(max(row, 0), rows - 1)


@inlined
def _file(graph: Graph, buckets: Buckets, vertex: int) -> None:
    v = graph.vertices[vertex]
    column, row = _bucket_at(buckets, v.x, v.y)
    v.next_in_bucket, buckets.firsts[column, row] = buckets.firsts[column, row], vertex


@kernel
def file_vertices(graph: Graph, buckets: Buckets) -> None:
    for vertex in range(graph.counts[0].vertices):
        _file(graph, buckets, vertex)


@inlined
def _span(graph: Graph, buckets: Buckets, a: int, b: int) -> float:
    m = motion_from(graph, a, b)
    return math.sqrt(m.dx * m.dx + m.dy * m.dy + (buckets.turn_weight * m.turn) ** 2)


@helper
def _nearest(graph: Graph, buckets: Buckets, new: int) -> tuple[int, float]:
    """Return the nearest vertex and its distance, by looking in ever wider rings of buckets."""
    own_column, own_row = _bucket_at(buckets, graph.vertices[new].x, graph.vertices[new].y)
    columns, rows = buckets.firsts.shape
    best, least, ring = ROOT, _span(graph, buckets, new, ROOT), 0
    while least > max(ring - 1, 0) * buckets.side and least > graph.ball:
        for column in range(max(own_column - ring, 0), min(own_column + ring + 1, columns)):
            step = 1 if abs(column - own_column) == ring else 2 * ring
            for row in range(own_row - ring, own_row + ring + 1, step):
                if row < 0 or row >= rows:
                    continue
                other = buckets.firsts[column, row]
                while other != NONE:
                    span = _span(graph, buckets, new, other)
                    if span < least:
                        best, least = other, span
                    other = graph.vertices[other].next_in_bucket
        ring += 1
    return best, least


@kernel
def extend(graph: Graph, buckets: Buckets, world: Obstacles, poses: Floats, steer: bool) -> int:
    """Add each pose that has a free motion to a neighbour. Counts those that there was room for.

    Steering first draws a pose within reach of the nearest vertex. A pose that is not steered is
    the robot's, and is kept in any case.
    """
    counts = graph.counts[0]
    for index in range(len(poses)):
        new = counts.vertices
        if (
            new == len(graph.vertices)
            or counts.links + 2 * new > len(graph.links)
            or counts.queued == len(graph.heap)
        ):
            return index
        v = graph.vertices[new]
        v.x, v.y, v.heading = poses[index, 0], poses[index, 1], poses[index, 2]
        v.g, v.lmc, v.way_up, v.first_link = math.inf, math.inf, NONE, NONE
        if steer:
            nearest, span = _nearest(graph, buckets, new)
            if span > graph.ball:
                u, share = graph.vertices[nearest], 0.999 * graph.ball / span
                v.x, v.y = u.x + share * (v.x - u.x), u.y + share * (v.y - u.y)
                v.heading = u.heading + share * short_turn(u.heading, v.heading)
        count = gather(world.walls, world.nearby, (v.x, v.y, v.x, v.y), graph.ball + world.radius)
        walls = world.nearby.segments[:count]
        if stands_freely(walls, world.body, v.x, v.y, v.heading, world.tolerance):
            _link_neighbours(graph, buckets, world, walls, new)
        if v.first_link != NONE or not steer:
            counts.vertices += 1
            _file(graph, buckets, new)
            update_lmc(graph, new)
            if v.lmc < math.inf:
                verify_queue(graph, new)
    return len(poses)


@helper
def _link_neighbours(
    graph: Graph, buckets: Buckets, world: Obstacles, walls: Records, new: int
) -> None:
    own_column, own_row = _bucket_at(buckets, graph.vertices[new].x, graph.vertices[new].y)
    columns, rows = buckets.firsts.shape
    for column in range(max(own_column - 1, 0), min(own_column + 2, columns)):
        for row in range(max(own_row - 1, 0), min(own_row + 2, rows)):
            other = buckets.firsts[column, row]
            while other != NONE:
                span = _span(graph, buckets, new, other)
                if span <= graph.ball:
                    motion = motion_from(graph, new, other)
                    if moves_freely(walls, world.body, motion, world.tolerance):
                        cost = ALPHA * norm(motion.dx, motion.dy) + BETA * abs(motion.turn)
                        _add_link(graph, new, other, cost, span)
                        _add_link(graph, other, new, cost, span)
                other = graph.vertices[other].next_in_bucket


@inlined
def _add_link(graph: Graph, vertex: int, to: int, cost: float, span: float) -> None:
    row = graph.counts[0].links
    link, v = graph.links[row], graph.vertices[vertex]
    link.cost, link.span, link.to, link.next = cost, span, to, v.first_link
    v.first_link, graph.counts[0].links = row, row + 1


@kernel
def cut_edges(graph: Graph, news: Obstacles) -> None:
    """Give every edge that runs into one of the new walls an infinite cost."""
    links, row = graph.links, 0
    while row < graph.counts[0].links:
        # A vertex's original neighbours were stored together, and share one list of walls.
        vertex, end, reach = links[row + 1].to, row, 0.0
        while end < graph.counts[0].links and links[end + 1].to == vertex:
            end, reach = end + 2, max(reach, links[end].span)
        v = graph.vertices[vertex]
        count = gather(news.walls, news.nearby, (v.x, v.y, v.x, v.y), 1.001 * reach + news.radius)
        walls = news.nearby.segments[:count]
        for edge in range(row, end if count else row, 2):
            motion = motion_from(graph, vertex, links[edge].to)
            if links[edge].cost < math.inf and not moves_freely(
                walls, news.body, motion, news.tolerance
            ):
                links[edge].cost = links[edge + 1].cost = math.inf
        row = end
