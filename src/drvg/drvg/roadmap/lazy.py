"""A* on the RVG of one set of walls, building only as much of it as the search asks for.

A corner gets its nodes when the search first sees it, and an edge is swept only if it would
shorten the way to its far end.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records, record
from drvg.geometry.envelope import Envelope, layer_heading, layers_at
from drvg.geometry.pose import ALPHA, BETA, Pose
from drvg.geometry.segments import norm
from drvg.geometry.sweep import CLEAR, line_is_clear
from drvg.jit import FULL, helper, inlined, kernel
from drvg.roadmap.heap import ENTRY, pop, push
from drvg.roadmap.layers import (
    NODE,
    NONE,
    SPAN,
    Domain,
    Layers,
    add_nodes,
    edge_blocker,
    is_tangent,
    make_domain,
)
from drvg.roadmap.paths import angle_between, unwrapped
from drvg.roadmap.protocol import RoadmapSize

START, GOAL = 0, 1
"""The two anchors."""

LABEL = record(cost=np.float64, parent=np.int32, is_settled=np.bool_)
NEIGHBOUR = record(corner=np.int32, suspect=np.int32)
PROGRESS = record(
    is_made=np.bool_,
    has_nodes=np.bool_,
    is_listed=np.bool_,
    begin=np.int32,  # its rows in the table of neighbours, once it is listed
    end=np.int32,
)
TALLY = record(nodes=np.int64, neighbours=np.int64, heap=np.int64, edges=np.int64)


class Search(NamedTuple):
    """The tables of one search. A state is `node * sheets + sheet`."""

    layers: Layers
    labels: Records
    """By state."""
    progress: Records
    """By corner."""
    neighbours: Records
    heap: Records
    tally: Records


class LazyRvg:
    """Finds shortest RVG routes among walls. Space that no wall closes off counts as free."""

    def __init__(self, envelope: Envelope) -> None:
        self.envelope = envelope
        self.size = RoadmapSize(0, 0)
        """What the last search built."""
        self._allocate(0)

    def shortest_path(self, walls: Records, start: Pose, goal: Pose) -> Floats | None:
        """A path that turns one layer at a time and travels at mid-layer headings."""
        envelope = self.envelope
        domain = make_domain(walls, envelope, [start, goal], closed=False)
        spans = np.empty((len(envelope.outlines), len(domain.corners)), SPAN)
        # Memory that is never touched costs nothing, so the first guess can be generous.
        guess = 2 * spans.size + 9 * envelope.outlines.size
        if guess > len(self._nodes):
            self._allocate(2 * guess)
        while True:
            layers, tally = Layers(self._nodes, spans), np.zeros(1, TALLY)
            progress = np.zeros(len(domain.corners), PROGRESS)
            search = Search(layers, self._labels, progress, self._neighbours, self._heap, tally)
            length = _find_path(domain, envelope, search, self._path)
            if length != FULL:
                break
            self._allocate(4 * len(self._nodes))
        self.size = RoadmapSize(int(tally[0].nodes) * envelope.sheets, int(tally[0].edges))
        if length == 0:
            return None
        return unwrapped(np.vstack([start, self._path[:length][::-1], goal]), envelope.sheet_angle)

    def _allocate(self, nodes: int) -> None:
        states = nodes * self.envelope.sheets
        self._nodes, self._labels = np.empty(nodes, NODE), np.empty(states, LABEL)
        self._neighbours, self._heap = np.empty(nodes, NEIGHBOUR), np.empty(states, ENTRY)
        self._path = np.empty((states, 3))


@kernel
def _find_path(domain: Domain, envelope: Envelope, search: Search, path: Floats) -> int:
    """Write the nodes' poses from goal to start. Returns their number, 0 if none, or `FULL`."""
    nodes, labels, tally = search.layers.nodes, search.labels, search.tally[0]
    sheets, layer_count = envelope.sheets, len(envelope.outlines)
    for anchor in range(GOAL + 1):
        if not _make_nodes(domain, envelope, search, anchor):
            return FULL
        if not search.progress[anchor].has_nodes:
            return 0
    for layer in layers_at(envelope, domain.anchor_headings[START]):
        state = _anchor_state(envelope, search, START, layer)
        if state != NONE:
            turn = abs(layer_heading(envelope, layer) - domain.anchor_headings[START])
            _relax(domain, envelope, search, state // sheets, state % sheets, BETA * turn, NONE)
    low, high = layers_at(envelope, domain.anchor_headings[GOAL])
    ends = _anchor_state(envelope, search, GOAL, low), _anchor_state(envelope, search, GOAL, high)

    while tally.heap > 0:
        state, tally.heap = pop(search.heap, tally.heap)
        if labels[state].is_settled:
            continue
        labels[state].is_settled = True
        if state == ends[0] or state == ends[1]:
            return _trace(envelope, search, state, path)
        row, sheet = state // sheets, state % sheets
        node, turned = nodes[row], labels[state].cost + BETA * envelope.layer_angle
        if tally.heap + 2 > len(search.heap):
            return FULL
        if node.above != NONE:
            upper = sheet if node.layer < layer_count - 1 else (sheet + 1) % sheets
            _relax(domain, envelope, search, node.above, upper, turned, state)
        if node.below != NONE:
            lower = sheet if node.layer > 0 else (sheet - 1) % sheets
            _relax(domain, envelope, search, node.below, lower, turned, state)
        if not search.progress[node.corner].is_listed:
            if not _list_neighbours(domain, envelope, search, node.corner):
                return FULL
        if not _relax_slides(domain, envelope, search, row, sheet):
            return FULL
    return 0


@inlined
def _relax_slides(domain: Domain, envelope: Envelope, search: Search, row: int, sheet: int) -> bool:
    """Offer a node's edges within its layer. False if the heap is full."""
    nodes, labels, state = search.layers.nodes, search.labels, row * envelope.sheets + sheet
    node, so_far, tally = nodes[row], labels[state].cost, search.tally[0]
    for index in range(search.progress[node.corner].begin, search.progress[node.corner].end):
        neighbour = search.neighbours[index]
        span = search.layers.spans[node.layer, neighbour.corner]
        for kind in range(1 if node.is_copy else 2):
            begin, end = (
                (span.copy_begin, span.copy_end) if kind else (span.own_begin, span.own_end)
            )
            for other in range(begin, end):
                dx, dy = nodes[other].x - node.x, nodes[other].y - node.y
                if not (is_tangent(nodes, row, dx, dy) & is_tangent(nodes, other, dx, dy)):
                    continue
                cost = so_far + ALPHA * norm(dx, dy)
                if cost >= labels[other * envelope.sheets + sheet].cost:
                    continue
                blocker = edge_blocker(domain.grid, envelope, nodes, row, other, neighbour.suspect)
                if blocker != CLEAR:
                    neighbour.suspect = blocker
                    continue
                if tally.heap == len(search.heap):
                    return False
                tally.edges += 1
                _relax(domain, envelope, search, other, sheet, cost, state)
    return True


@inlined
def _relax(
    domain: Domain, envelope: Envelope, search: Search, row: int, sheet: int, cost: float, via: int
) -> None:
    state = row * envelope.sheets + sheet
    node, label, goal = search.layers.nodes[row], search.labels[state], domain.corners[GOAL]
    if cost < label.cost and not label.is_settled:
        label.cost, label.parent = cost, via
        heading = layer_heading(envelope, node.layer) + sheet * envelope.sheet_angle
        turn = angle_between(heading, domain.anchor_headings[GOAL])
        estimate = cost + ALPHA * norm(goal.x - node.x, goal.y - node.y) + BETA * turn
        search.tally[0].heap = push(search.heap, search.tally[0].heap, estimate, state)


@helper
def _make_nodes(domain: Domain, envelope: Envelope, search: Search, corner: int) -> bool:
    """Give a corner its nodes. False if the table is full."""
    begin = search.tally[0].nodes
    end = add_nodes(domain, envelope, search.layers, corner, begin)
    if end == FULL:
        return False
    for state in range(begin * envelope.sheets, end * envelope.sheets):
        search.labels[state].cost, search.labels[state].is_settled = math.inf, False
    search.progress[corner].is_made, search.progress[corner].has_nodes = True, end > begin
    search.tally[0].nodes = end
    return True


@helper
def _list_neighbours(domain: Domain, envelope: Envelope, search: Search, corner: int) -> bool:
    """List the corners to whose nodes this one's may be joined. False if a table is full."""
    count = search.tally[0].neighbours
    if count + len(domain.corners) > len(search.neighbours):
        return False
    search.progress[corner].is_listed, search.progress[corner].begin = True, count
    for other in range(GOAL, len(domain.corners)):
        progress = search.progress[other]
        if progress.is_made and not progress.has_nodes:
            continue
        # A convex envelope that slides from one corner to another covers the line between them.
        if envelope.is_convex_about_origin and not _in_sight(domain, envelope, corner, other):
            continue
        if not progress.is_made and not _make_nodes(domain, envelope, search, other):
            return False
        if progress.has_nodes:
            search.neighbours[count].corner, search.neighbours[count].suspect = other, CLEAR
            count += 1
    search.progress[corner].end = search.tally[0].neighbours = count
    return True


@inlined
def _in_sight(domain: Domain, envelope: Envelope, corner: int, other: int) -> bool:
    a, b = domain.corners[corner], domain.corners[other]
    dx, dy = b.x - a.x, b.y - a.y
    slack = 1e-6 * (abs(dx) + abs(dy))
    out_of_a = max(a.first_x * dx + a.first_y * dy, a.last_x * dx + a.last_y * dy) >= -slack
    out_of_b = min(b.first_x * dx + b.first_y * dy, b.last_x * dx + b.last_y * dy) <= slack
    if not (out_of_a & out_of_b):
        return False
    return line_is_clear(domain.grid, a.x, a.y, b.x, b.y, 2 * envelope.tolerance)


@inlined
def _anchor_state(envelope: Envelope, search: Search, anchor: int, layer: int) -> int:
    """An anchor's state in an unwrapped layer, or `NONE`."""
    layer_count = len(envelope.outlines)
    span = search.layers.spans[layer % layer_count, anchor]
    if span.own_end == span.own_begin:
        return NONE
    return int(span.own_begin * envelope.sheets + layer // layer_count % envelope.sheets)


@helper
def _trace(envelope: Envelope, search: Search, state: int, path: Floats) -> int:
    length = 0
    while state != NONE:
        node = search.layers.nodes[state // envelope.sheets]
        path[length, 0], path[length, 1] = node.x, node.y
        path[length, 2] = layer_heading(envelope, node.layer)
        state, length = search.labels[state].parent, length + 1
    return length
