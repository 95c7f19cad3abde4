"""RRTX's graph, and the cascade that keeps its tree of shortest paths consistent.

Functions carry the names that they have in Otte and Frazzoli's paper, where it has them.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Ints, Records, record
from drvg.geometry.motion import Motion
from drvg.jit import helper, inlined, kernel
from drvg.planners.baselines.clearance import short_turn
from drvg.rvg.heap import pop, push

NONE = -1
ROOT = 0

VERTEX = record(
    x=np.float64,
    y=np.float64,
    heading=np.float64,
    g=np.float64,  # the cost to the goal that its neighbours were last told
    lmc=np.float64,  # the cost by way of its parent
    way_up=np.int32,  # the link to its parent
    first_link=np.int32,
    next_in_bucket=np.int32,
)

LINK = record(
    cost=np.float64,  # infinite once a wall has cut it
    span=np.float32,  # its length by the measure of the shrinking ball
    to=np.int32,
    next=np.int32,
)
"""Half of an edge. Row 2k is an original neighbour of the newer end, and is never culled. Row
2k + 1 leads the other way, and is a running neighbour of the older end."""

COUNTS = record(vertices=np.int64, links=np.int64, queued=np.int64)


class Graph(NamedTuple):
    vertices: Records
    links: Records
    heap: Records
    counts: Records
    """The only row of this table says how much of each table is in use."""
    ball: float
    """Vertices within this distance of each other are neighbours."""
    epsilon: float
    """A fall in cost below this is not passed on."""


@inlined
def motion_from(graph: Graph, a: int, b: int) -> Motion:
    start, end = graph.vertices[a], graph.vertices[b]
    turn = short_turn(start.heading, end.heading)
    return Motion(start.x, start.y, start.heading, end.x - start.x, end.y - start.y, turn)


@helper
def verify_queue(graph: Graph, vertex: int) -> None:
    key = min(graph.vertices[vertex].g, graph.vertices[vertex].lmc)
    graph.counts[0].queued = push(graph.heap, graph.counts[0].queued, key, vertex)


@helper
def update_lmc(graph: Graph, vertex: int) -> None:
    """Take the best neighbour for a parent, and cull those that the ball has left behind."""
    v, before = graph.vertices[vertex], NONE
    row = int(v.first_link)
    while row != NONE:
        link = graph.links[row]
        u = graph.vertices[link.to]
        is_in_tree = v.way_up == row or u.way_up == row ^ 1
        if link.cost == math.inf or (row & 1 and link.span > graph.ball and not is_in_tree):
            if before == NONE:
                v.first_link = link.next
            else:
                graph.links[before].next = link.next
        else:
            before = row
            if u.lmc + link.cost < v.lmc:
                v.lmc, v.way_up = u.lmc + link.cost, row
        row = int(link.next)


@helper
def rewire_neighbours(graph: Graph, vertex: int) -> None:
    v = graph.vertices[vertex]
    row = int(v.first_link)
    while row != NONE:
        link = graph.links[row]
        u = graph.vertices[link.to]
        if v.lmc + link.cost < u.lmc:
            u.lmc, u.way_up = v.lmc + link.cost, row ^ 1
            if u.g - u.lmc > graph.epsilon:
                verify_queue(graph, int(link.to))
        row = int(link.next)


@kernel
def reduce_inconsistency(graph: Graph, robot: int) -> bool:
    """Pass falls in cost on as far as the robot. False if the heap must grow first."""
    counts = graph.counts[0]
    while counts.queued and graph.heap[0].key <= graph.vertices[robot].lmc:
        if counts.queued + counts.vertices > len(graph.heap):
            return False
        vertex, counts.queued = pop(graph.heap, counts.queued)
        v = graph.vertices[vertex]
        if v.lmc < math.inf and v.g - v.lmc > graph.epsilon:
            update_lmc(graph, vertex)
            rewire_neighbours(graph, vertex)
            v.g = v.lmc
    return True


@kernel
def propagate_descendants(graph: Graph, fates: Ints) -> None:
    """Orphan all that hangs from a cut edge, then queue the orphans that find a new parent.

    `fates` is room for one entry a vertex, and the heap must have as much to spare.
    """
    vertices, count = graph.vertices, graph.counts[0].vertices
    unknown, attached, orphaned = 0, 1, 2
    for vertex in range(count):
        fates[vertex] = attached if vertex == ROOT else unknown
    for first in range(count):
        vertex = first
        while fates[vertex] == unknown:
            way_up = vertices[vertex].way_up
            if way_up == NONE or graph.links[way_up].cost == math.inf:
                fates[vertex] = orphaned
            else:
                vertex = int(graph.links[way_up].to)
        fate, vertex = fates[vertex], first
        while fates[vertex] == unknown:
            fates[vertex] = fate
            vertex = int(graph.links[vertices[vertex].way_up].to)
        if fate == orphaned:
            v = vertices[first]
            v.g, v.lmc, v.way_up = math.inf, math.inf, NONE
    for vertex in range(count):
        if fates[vertex] == orphaned:
            update_lmc(graph, vertex)
            if vertices[vertex].lmc < math.inf:
                verify_queue(graph, vertex)
