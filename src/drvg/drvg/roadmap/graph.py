"""The merged roadmap's tables, and the queries on them.

A vertex stands for one pose on every sheet. A state, `vertex * sheets + sheet`, is one of those.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Ints, Records, record
from drvg.geometry.envelope import Envelope, short_turn
from drvg.geometry.pose import ALPHA, BETA
from drvg.geometry.segments import norm
from drvg.jit import helper, inlined, kernel
from drvg.roadmap.heap import pop, push
from drvg.roadmap.layers import NONE
from drvg.roadmap.paths import angle_between

VERTEX = record(
    x=np.float64,
    y=np.float64,
    heading=np.float64,  # on sheet 0
    site=np.int32,  # or NONE, if it is no place to look from
    first_arc=np.int32,
)
ARC = record(to=np.int32, next=np.int32)
"""An edge is two arcs, each in the linked list of the vertex that it leaves."""
SITE = record(x=np.float64, y=np.float64, scanned=np.bool_)
STATE = record(
    cost=np.float64,  # from the start of the last search
    parent=np.int32,  # in that search
    component=np.int32,  # the parent in a union-find forest
    is_settled=np.bool_,
)
COUNTS = record(vertices=np.int64, arcs=np.int64, sites=np.int64)


class Graph(NamedTuple):
    vertices: Records
    arcs: Records
    sites: Records
    states: Records
    counts: Records
    """One row: how much of each table is in use."""


@helper
def new_site(graph: Graph, x: float, y: float) -> int:
    site = int(graph.counts[0].sites)
    graph.sites[site].x, graph.sites[site].y, graph.sites[site].scanned = x, y, False
    graph.counts[0].sites += 1
    return site


@inlined
def new_vertex(graph: Graph, sheets: int, x: float, y: float, heading: float, site: int) -> int:
    row = int(graph.counts[0].vertices)
    vertex = graph.vertices[row]
    vertex.x, vertex.y, vertex.heading, vertex.site, vertex.first_arc = x, y, heading, site, NONE
    for state in range(row * sheets, (row + 1) * sheets):
        graph.states[state].component = state
    graph.counts[0].vertices += 1
    return row


@inlined
def are_joined(graph: Graph, a: int, b: int) -> bool:
    arc = graph.vertices[a].first_arc
    while arc != NONE and graph.arcs[arc].to != b:
        arc = graph.arcs[arc].next
    return bool(arc != NONE)


@helper
def join(graph: Graph, envelope: Envelope, a: int, b: int) -> None:
    """Add an edge between two vertices whose headings are less than half a sheet apart."""
    arc = graph.counts[0].arcs
    graph.arcs[arc].to, graph.arcs[arc].next = b, graph.vertices[a].first_arc
    graph.arcs[arc + 1].to, graph.arcs[arc + 1].next = a, graph.vertices[b].first_arc
    graph.vertices[a].first_arc, graph.vertices[b].first_arc = arc, arc + 1
    graph.counts[0].arcs += 2
    for sheet in range(envelope.sheets):
        _, across = short_turn(
            envelope, sheet, graph.vertices[a].heading, graph.vertices[b].heading
        )
        one = component(graph.states, a * envelope.sheets + sheet)
        other = component(graph.states, b * envelope.sheets + across)
        graph.states[max(one, other)].component = min(one, other)


@inlined
def component(states: Records, state: int) -> int:
    while states[state].component != state:
        states[state].component = states[states[state].component].component
        state = states[state].component
    return state


@kernel
def add_chain(graph: Graph, envelope: Envelope, state: int, poses: Floats) -> int:
    """Add a vertex for each pose, joined to the one before and the first to a state, if any.

    Returns the state of the last.
    """
    for row in range(len(poses)):
        laps = math.floor(poses[row, 2] / envelope.sheet_angle)
        heading = poses[row, 2] - laps * envelope.sheet_angle
        vertex = new_vertex(graph, envelope.sheets, poses[row, 0], poses[row, 1], heading, NONE)
        if state != NONE:
            join(graph, envelope, state // envelope.sheets, vertex)
        state = vertex * envelope.sheets + laps % envelope.sheets
    return state


@kernel
def mark_scanned(graph: Graph, x: float, y: float, tolerance: float) -> None:
    for row in range(graph.counts[0].sites):
        site = graph.sites[row]
        site.scanned |= max(abs(site.x - x), abs(site.y - y)) <= tolerance


@kernel
def search(graph: Graph, envelope: Envelope, heap: Records, start: int, target: int) -> bool:
    """A* from one state to another, or Dijkstra to all if the target is `NONE`.

    Leaves costs and parents in the states. False if the target is out of reach.
    """
    states, sheets = graph.states, envelope.sheets
    if target != NONE and component(states, start) != component(states, target):
        return False
    for state in range(graph.counts[0].vertices * sheets):
        states[state].cost, states[state].is_settled = math.inf, False
    aim = graph.vertices[max(target, 0) // sheets]
    aim_heading = aim.heading + target % sheets * envelope.sheet_angle
    states[start].cost, states[start].parent = 0.0, NONE
    size = push(heap, 0, 0.0, start)
    while size > 0:
        state, size = pop(heap, size)
        if state == target:
            break
        if states[state].is_settled:
            continue
        states[state].is_settled = True
        here, sheet = graph.vertices[state // sheets], state % sheets
        arc = here.first_arc
        while arc != NONE:
            to, arc = graph.arcs[arc].to, graph.arcs[arc].next
            there = graph.vertices[to]
            turn, across = short_turn(envelope, sheet, here.heading, there.heading)
            cost = states[state].cost + ALPHA * norm(there.x - here.x, there.y - here.y)
            cost += BETA * abs(turn)
            label = states[to * sheets + across]
            if cost < label.cost and not label.is_settled:
                label.cost, label.parent = cost, state
                if target != NONE:
                    heading = there.heading + across * envelope.sheet_angle
                    cost += ALPHA * norm(aim.x - there.x, aim.y - there.y)
                    cost += BETA * angle_between(heading, aim_heading)
                size = push(heap, size, cost, to * sheets + across)
    return True


@kernel
def trace(graph: Graph, envelope: Envelope, state: int, poses: Floats) -> int:
    """Write the poses from a state back to the start of the last search, and count them."""
    length = 0
    while state != NONE:
        vertex = graph.vertices[state // envelope.sheets]
        poses[length, 0], poses[length, 1], poses[length, 2] = vertex.x, vertex.y, vertex.heading
        state, length = graph.states[state].parent, length + 1
    return length


@kernel
def score_sites(
    graph: Graph,
    envelope: Envelope,
    start: int,
    goal: Floats,
    count_travel: bool,
    scores: Floats,
    best_states: Ints,
) -> None:
    """Lower each unscanned site's score to the least h, or g + h, of its reachable states."""
    reachable = component(graph.states, start)
    for row in range(graph.counts[0].vertices):
        vertex = graph.vertices[row]
        if vertex.site == NONE or graph.sites[vertex.site].scanned:
            continue
        distance = ALPHA * norm(goal[0] - vertex.x, goal[1] - vertex.y)
        for sheet in range(envelope.sheets):
            state = row * envelope.sheets + sheet
            heading = vertex.heading + sheet * envelope.sheet_angle
            score = distance + BETA * angle_between(heading, goal[2])
            if count_travel:
                score += graph.states[state].cost
            if score < scores[vertex.site] and component(graph.states, state) == reachable:
                scores[vertex.site], best_states[vertex.site] = score, state
