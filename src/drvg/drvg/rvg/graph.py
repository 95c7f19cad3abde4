"""The tables of a roadmap: its vertices, edges, sites and components.

A vertex stands for one pose on every sheet. A state, `vertex * sheets + sheet`, is one of those.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Ints, Records, grown, record
from drvg.geometry.envelope import Envelope
from drvg.geometry.path import angle_between
from drvg.geometry.pose import ALPHA, BETA
from drvg.geometry.segments import norm
from drvg.jit import helper, inlined, kernel
from drvg.rvg.heap import HEAP_ROW
from drvg.rvg.layers import NONE
from drvg.rvg.sizes import RoadmapSize

VERTEX = record(
    x=np.float64,
    y=np.float64,
    heading=np.float64,  # on sheet 0
    least_to_go=np.float64,  # a lower bound on the cost of travel to the target of a search
    site=np.int32,  # or NONE, if it is no candidate for a sensing goal
    first_arc=np.int32,
    has_news=np.bool_,  # a search has lowered a cost here, and not yet told the neighbours
)
ARC = record(to=np.int32, next=np.int32, cost=np.float32, laps=np.int32)
"""An edge is two arcs, each in the linked list of the vertex that it leaves.

`laps` is how many sheets it moves on: none, unless it turns across the border between two.
"""
SITE = record(x=np.float64, y=np.float64, scanned=np.bool_)
STATE = record(
    cost=np.float64,  # from the start of the last search
    parent=np.int32,  # in that search
    component=np.int32,  # the parent in a union-find forest
)
COUNTS = record(vertices=np.int64, arcs=np.int64, sites=np.int64, heap=np.int64)


class Graph(NamedTuple):
    vertices: Records
    arcs: Records
    sites: Records
    states: Records
    heap: Records
    counts: Records
    """The only row of this table says how much of each table is in use."""


def empty_graph(sheets: int = 1, vertices: int = 0, edges: int = 0) -> Graph:
    """Return a graph with room for that many vertices and edges."""
    rows = (VERTEX, vertices), (ARC, 2 * edges), (SITE, vertices), (STATE, vertices * sheets)
    tables = [np.empty(count + 1, row) for row, count in (*rows, (HEAP_ROW, 2 * edges))]
    return Graph._make([*tables, np.zeros(1, COUNTS)])


def with_room(graph: Graph, sheets: int, vertices: int, edges: int) -> Graph:
    """Return the graph with room for that many more, for a site to each vertex and for a search."""
    used_vertices, used_arcs, used_sites, _ = graph.counts[0].tolist()
    arcs = grown(graph.arcs, used_arcs + 2 * edges)
    return Graph(
        vertices=grown(graph.vertices, used_vertices + vertices),
        arcs=arcs,
        sites=grown(graph.sites, used_sites + vertices),
        states=grown(graph.states, (used_vertices + vertices) * sheets),
        heap=graph.heap if len(graph.heap) >= len(arcs) else np.empty(len(arcs), HEAP_ROW),
        counts=graph.counts,
    )


def graph_size(graph: Graph, sheets: int) -> RoadmapSize:
    vertices, arcs, _, _ = graph.counts.item()
    return RoadmapSize(vertices * sheets, arcs // 2 * sheets)


def some_edges(graph: Graph, most: int) -> Floats:
    """Return up to that many edges from all through the table, as (n, 2, 2) end points."""
    count = int(graph.counts[0]["arcs"]) // 2
    vertices = graph.arcs["to"][: 2 * count].reshape(-1, 2)[:: math.ceil(count / most) or 1]
    return np.stack([graph.vertices["x"][vertices], graph.vertices["y"][vertices]], axis=-1)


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
    vertex.least_to_go, vertex.has_news = 0.0, False
    for state in range(row * sheets, (row + 1) * sheets):
        label = graph.states[state]
        label.cost, label.component = math.inf, state
    graph.counts[0].vertices += 1
    return row


@inlined
def are_joined(graph: Graph, a: int, b: int) -> bool:
    arc = graph.vertices[a].first_arc
    while arc != NONE and graph.arcs[arc].to != b:
        arc = graph.arcs[arc].next
    return bool(arc != NONE)


@inlined
def add_edge(graph: Graph, envelope: Envelope, a: int, b: int) -> int:
    """Join vertices whose headings are under half a sheet apart. Returns the edge's laps."""
    p, q, arc = graph.vertices[a], graph.vertices[b], graph.counts[0].arcs
    turn, half = q.heading - p.heading, envelope.sheet_angle / 2
    laps = int(turn < -half) - int(turn > half)
    cost = ALPHA * norm(q.x - p.x, q.y - p.y) + BETA * abs(turn + laps * envelope.sheet_angle)
    cost *= 1 + 2e-7  # stored in single precision, it must not fall below the estimate
    there, back = graph.arcs[arc], graph.arcs[arc + 1]
    there.to, there.next, there.cost, there.laps = b, p.first_arc, cost, laps
    back.to, back.next, back.cost, back.laps = a, q.first_arc, cost, -laps
    p.first_arc, q.first_arc = arc, arc + 1
    graph.counts[0].arcs += 2
    return laps


@inlined
def join(graph: Graph, envelope: Envelope, a: int, b: int) -> None:
    """Add an edge, and unite the components of its ends."""
    laps, sheets = add_edge(graph, envelope, a, b), envelope.sheets
    for sheet in range(sheets):
        one = component(graph.states, a * sheets + sheet)
        other = component(graph.states, b * sheets + lapped(sheet, laps, sheets))
        graph.states[max(one, other)].component = min(one, other)


@inlined
def lapped(sheet: int, laps: int, sheets: int) -> int:
    return (sheet + laps) % sheets if laps else sheet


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
        previous, state = (
            state,
            new_state(graph, envelope, poses[row, 0], poses[row, 1], poses[row, 2]),
        )
        if previous != NONE:
            join(graph, envelope, previous // envelope.sheets, state // envelope.sheets)
    return state


@helper
def new_state(graph: Graph, envelope: Envelope, x: float, y: float, heading: float) -> int:
    """Add a vertex for a pose, and return the state that is that pose."""
    laps = math.floor(heading / envelope.sheet_angle)
    vertex = new_vertex(graph, envelope.sheets, x, y, heading - laps * envelope.sheet_angle, NONE)
    return vertex * envelope.sheets + laps % envelope.sheets


@kernel
def mark_scanned(graph: Graph, x: float, y: float, tolerance: float) -> None:
    for row in range(graph.counts[0].sites):
        site = graph.sites[row]
        site.scanned |= max(abs(site.x - x), abs(site.y - y)) <= tolerance


@kernel
def are_connected(graph: Graph, state: int, other: int) -> bool:
    return component(graph.states, state) == component(graph.states, other)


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
