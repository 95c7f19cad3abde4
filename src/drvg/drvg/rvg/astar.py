"""Shortest paths in a graph's tables."""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.envelope import Envelope
from drvg.geometry.path import angle_between, unwrapped
from drvg.geometry.pose import ALPHA, BETA, Pose
from drvg.geometry.segments import norm
from drvg.jit import inlined, kernel
from drvg.rvg.graph import Graph, lapped
from drvg.rvg.heap import pop, push
from drvg.rvg.layers import NONE


class Turning(NamedTuple):
    """A search expects to turn to this heading in the end, at this cost for each radian."""

    heading: float
    cost: float


@kernel
def search(graph: Graph, envelope: Envelope, start: int, target: int) -> bool:
    """Run A* from one state to another, or Dijkstra's algorithm to all if the target is `NONE`.

    Leaves costs and parents in the states. False if the heap is too short.
    """
    aim, pull = graph.vertices[max(target, 0) // envelope.sheets], 0.0 if target == NONE else 1.0
    for row in range(graph.counts[0].vertices):
        vertex = graph.vertices[row]
        vertex.has_news = False
        vertex.least_to_go = pull * ALPHA * norm(aim.x - vertex.x, aim.y - vertex.y)
        for sheet in range(envelope.sheets):
            graph.states[row * envelope.sheets + sheet].cost = math.inf
    begin_search(graph, envelope, start)
    turning = turning_to(graph, envelope, target)
    while True:
        row = next_vertex(graph, math.inf if target == NONE else graph.states[target].cost)
        if row == NONE:
            return True
        if not relax_arcs(graph, envelope, row, turning):
            return False


@inlined
def begin_search(graph: Graph, envelope: Envelope, start: int) -> None:
    graph.states[start].cost, graph.states[start].parent = 0.0, NONE
    graph.vertices[start // envelope.sheets].has_news = True
    graph.counts[0].heap = push(graph.heap, 0, 0.0, start // envelope.sheets)


@inlined
def turning_to(graph: Graph, envelope: Envelope, target: int) -> Turning:
    if target == NONE:
        return Turning(0.0, 0.0)
    row, sheet = target // envelope.sheets, target % envelope.sheets
    return Turning(graph.vertices[row].heading + sheet * envelope.sheet_angle, BETA)


@inlined
def next_vertex(graph: Graph, to_beat: float) -> int:
    """Return the most promising changed vertex, or `NONE` if none promises less than a cost."""
    while graph.counts[0].heap > 0 and graph.heap[0].key < to_beat:
        row, graph.counts[0].heap = pop(graph.heap, graph.counts[0].heap)
        if graph.vertices[row].has_news:
            graph.vertices[row].has_news = False
            return row
    return NONE


@inlined
def relax_arcs(graph: Graph, envelope: Envelope, row: int, turning: Turning) -> bool:
    """Offer a vertex's costs to its neighbours. False if the heap is full."""
    index = graph.vertices[row].first_arc
    while index != NONE:
        if not relax_arc(graph, envelope, row, index, turning):
            return False
        index = graph.arcs[index].next
    return True


@inlined
def relax_arc(graph: Graph, envelope: Envelope, row: int, index: int, turning: Turning) -> bool:
    """Offer a vertex's costs along one of its arcs. False if the heap is full.

    Its sheets are mostly reached the same way, so they share one place in the heap: that of the
    most promising. Should another be reached more cheaply later, the vertex simply queues again.
    """
    sheets, states, arc, least = envelope.sheets, graph.states, graph.arcs[index], math.inf
    for sheet in range(sheets):
        across = lapped(sheet, arc.laps, sheets)
        label, cost = states[arc.to * sheets + across], states[row * sheets + sheet].cost + arc.cost
        if cost < label.cost:
            label.cost, label.parent = cost, row * sheets + sheet
            least = min(least, cost_once_turned(graph, envelope, arc.to, across, turning))
    if least < math.inf:
        there, size = graph.vertices[arc.to], graph.counts[0].heap
        if size == len(graph.heap):
            return False
        there.has_news = True
        graph.counts[0].heap = push(graph.heap, size, least + there.least_to_go, arc.to)
    return True


@inlined
def cost_once_turned(
    graph: Graph, envelope: Envelope, row: int, sheet: int, turning: Turning
) -> float:
    """Return the cost of a vertex on one sheet, plus that of the turning that is left to do."""
    turn = angle_between(
        graph.vertices[row].heading + sheet * envelope.sheet_angle, turning.heading
    )
    return float(graph.states[row * envelope.sheets + sheet].cost + turning.cost * turn)


def found_path(graph: Graph, envelope: Envelope, start: Pose, target: int) -> Floats:
    """Return the path that the last search found, with headings unwrapped from the start's."""
    poses = np.empty((_depth(graph.states, target), 3))
    _trace(graph.vertices, graph.states, envelope.sheets, target, poses)
    poses[0] = start
    return unwrapped(poses, envelope.sheet_angle)


@kernel
def _depth(states: Records, state: int) -> int:
    """Count the states from the start of the last search to this one."""
    count = 0
    while state != NONE:
        count, state = count + 1, states[state].parent
    return count


@kernel
def _trace(vertices: Records, states: Records, sheets: int, state: int, poses: Floats) -> None:
    for row in range(len(poses) - 1, -1, -1):
        vertex = vertices[state // sheets]
        poses[row, 0], poses[row, 1], poses[row, 2] = vertex.x, vertex.y, vertex.heading
        state = states[state].parent
