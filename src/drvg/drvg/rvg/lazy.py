"""A* on the RVG of one set of walls, building only as much of it as the search asks for.

When the search first arrives at a corner, it lists the corners in sight and gives them their nodes.
Two corners get their edges only once a path between them could be the shortest.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records
from drvg.deadline import checkpoint
from drvg.geometry.corners import CORNER, IndexedWalls, index_walls
from drvg.geometry.envelope import Envelope, layer_heading, layers_at
from drvg.geometry.pose import Pose
from drvg.geometry.segments import direction, norm
from drvg.geometry.sight import FEW_POINTS, Sight, file_points, look_around, make_sight
from drvg.geometry.sweep import Corridor, make_corridor
from drvg.jit import FULL, helper, inlined, kernel
from drvg.rvg.astar import (
    Turning,
    begin_search,
    cost_once_turned,
    found_path,
    next_vertex,
    relax_arc,
    relax_arcs,
    turning_to,
)
from drvg.rvg.corner_pairs import (
    PAIR,
    PairQueue,
    add_pair,
    clear_queue,
    least_key,
    make_queue,
    offer_pairs,
    take_pair,
)
from drvg.rvg.distance_field import NO_FIELD, DistanceField, bound_costs_to_go
from drvg.rvg.graph import (
    ARC,
    Graph,
    add_edge,
    empty_graph,
    graph_size,
    new_state,
    new_vertex,
    some_edges,
)
from drvg.rvg.heap import HEAP_ROW
from drvg.rvg.layers import NODE, NONE, Domain, Layers, add_nodes, make_layers
from drvg.rvg.sizes import RoadmapSize, corners_per_slice, most_rows, require_room
from drvg.rvg.translations import TRANSLATION, add_translations, may_be_joined

START, GOAL = 0, 1
"""These number the anchors' corners and exact poses. Other vertices are the rows of nodes."""
NO_PATH, UNFINISHED = -2, -3
_ARCS_PER_NODE = 8
_FEWEST_NODES = 1 << 14


class Near(NamedTuple):
    """This corridor holds all that is within reach of a path."""

    path: Floats
    reach: float


_EVERYWHERE = Near(np.zeros((2, 3)), math.inf)


class Workspace(NamedTuple):
    graph: Graph
    layers: Layers
    corridor: Corridor
    sight: Sight
    translations: Records
    queue: PairQueue
    field: DistanceField


class SearchTree(NamedTuple):
    """This holds the tables of a search, until the next search."""

    graph: Graph
    nodes: Records
    target: int
    """This is the goal's state, or else `NO_PATH` or `UNFINISHED`."""


class LazyRvg:
    """This finds shortest RVG paths among walls. Space that no wall closes off counts as free."""

    def __init__(self, envelope: Envelope) -> None:
        self.envelope = envelope
        self._allocate(0)

    def size(self) -> RoadmapSize:
        """Return the size of the graph that the last search built."""
        return graph_size(self._graph, self.envelope.sheets)

    def edges(self, most: int) -> Floats:
        """Return up to that many edges of the last search's graph, as (n, 2, 2) end points."""
        return some_edges(self._graph, most)

    def shortest_path(
        self,
        walls: Records | IndexedWalls,
        start: Pose,
        goal: Pose,
        near: Near | None,
        field: DistanceField = NO_FIELD,
    ) -> Floats | None:
        """Return a path that turns one layer at a time and travels at mid-layer headings.

        With `near`, it bends only at the corners there. A `field` makes the search quicker.
        """
        domain = search_domain(walls, self.envelope, start, goal, near)
        tree = self.search_tree(domain, field, 1.0)
        return None if tree is None else found_path(tree.graph, self.envelope, start, tree.target)

    def search_tree(
        self, domain: Domain, field: DistanceField, stretch: float
    ) -> SearchTree | None:
        """Settle every vertex of a path that costs up to `stretch` times as much as the best."""
        for tree in self.slices(domain, field, stretch, len(domain.corners) + 1):
            if tree.target >= 0:
                return tree
        return None

    def slices(
        self, domain: Domain, field: DistanceField, stretch: float, most_corners: int
    ) -> Iterator[SearchTree]:
        """Do as `search_tree`, and yield the tree whenever so many corners have been arrived at."""
        envelope = self.envelope
        # Memory that is never touched costs nothing, so the first guess can be generous.
        most = most_rows(ARC) // _ARCS_PER_NODE
        guess = min((min(len(domain.corners), 2000) + 20) * envelope.outlines.size, most)
        if guess > len(self._nodes):
            self._allocate(min(max(2 * guess, _FEWEST_NODES), most))
        quota = min(corners_per_slice(len(domain.corners), envelope.outlines), most_corners)
        culls = envelope.is_convex_about_origin and len(domain.corners) > FEW_POINTS
        while True:
            work = Workspace(
                self._graph,
                make_layers(domain, envelope, self._nodes),
                make_corridor(domain.grid),
                make_sight(domain.grid, len(domain.corners), is_used=culls),
                self._translations,
                make_queue(len(domain.corners), self._pairs, self._pair_heap),
                field,
            )
            target, goal_state = _search(domain, envelope, work, NONE, stretch, quota)
            while target == UNFINISHED:
                yield SearchTree(self._graph, self._nodes, target)
                checkpoint()
                target, _ = _search(domain, envelope, work, goal_state, stretch, quota)
            if target != FULL:
                yield SearchTree(self._graph, self._nodes, target)
                return
            require_room(_ARCS_PER_NODE * (len(self._nodes) + 1), ARC)
            self._allocate(min(4 * len(self._nodes), most))

    def _allocate(self, nodes: int) -> None:
        self._nodes, self._translations = np.empty(nodes, NODE), np.empty(nodes, TRANSLATION)
        self._graph = empty_graph(self.envelope.sheets, nodes, _ARCS_PER_NODE * nodes // 2)
        self._pairs = np.empty(3 * nodes, PAIR)
        self._pair_heap = np.empty(_ARCS_PER_NODE * nodes, HEAP_ROW)


def search_domain(
    walls: Records | IndexedWalls, envelope: Envelope, start: Pose, goal: Pose, near: Near | None
) -> Domain:
    """Return the walls with the start and goal as anchors, and only the corners in `near`."""
    grid, found = (
        walls if isinstance(walls, IndexedWalls) else index_walls(walls, envelope.tolerance)
    )
    anchors, corners = np.array([start, goal], float), np.empty(len(found) + 2, CORNER)
    count = _list_corners(anchors, found, *(near or _EVERYWHERE), corners)
    return Domain(grid, corners[:count], anchors[:, 2].copy(), False)


@kernel
def _list_corners(
    anchors: Floats, found: Records, path: Floats, reach: float, corners: Records
) -> int:
    """Write the anchors and then the corners near a path, and count them."""
    for row in range(len(anchors)):
        c = corners[row]
        c.x, c.y, c.is_solid = anchors[row, 0], anchors[row, 1], False
        c.first_x = c.first_y = c.last_x = c.last_y = 0.0
    count = len(anchors)
    for corner in range(len(found)):
        for row in range(len(path) - 1):
            ux, uy, length = direction(
                path[row + 1, 0] - path[row, 0], path[row + 1, 1] - path[row, 1]
            )
            dx, dy = found[corner].x - path[row, 0], found[corner].y - path[row, 1]
            along = min(max(dx * ux + dy * uy, 0.0), length)
            if norm(dx - along * ux, dy - along * uy) <= reach:
                corners[count] = found[corner]
                count += 1
                break
    return count


@kernel
def _search(
    domain: Domain, envelope: Envelope, work: Workspace, target: int, stretch: float, quota: int
) -> tuple[int, int]:
    """Begin if the target is `NONE`, and go on until the quota of corners have been arrived at.

    Returns the goal's state once the way to it is found, or else `NO_PATH`, `FULL` or
    `UNFINISHED`; and the target to go on with.
    """
    if target == NONE:
        target = _begin(domain, envelope, work)
    if target < 0:
        return target, target
    return _go_on(domain, envelope, work, target, stretch, quota), target


@helper
def _begin(domain: Domain, envelope: Envelope, work: Workspace) -> int:
    """Start a search, and return the goal's state, or else `NO_PATH` or `FULL`."""
    graph, corners, headings = work.graph, domain.corners, domain.anchor_headings
    graph.counts[0].vertices = graph.counts[0].arcs = 0
    clear_queue(work.queue)
    file_points(domain.grid, work.sight, corners)
    start = new_state(graph, envelope, corners[START].x, corners[START].y, headings[START])
    target = new_state(graph, envelope, corners[GOAL].x, corners[GOAL].y, headings[GOAL])
    for anchor in range(GOAL + 1):
        if not _make_vertices(domain, envelope, work, anchor):
            return FULL
        if work.layers.extents[anchor].end == work.layers.extents[anchor].begin:
            return NO_PATH
        for layer in layers_at(envelope, headings[anchor]):
            span = work.layers.spans[anchor, layer % len(envelope.outlines)]
            for row in range(span.own_begin, span.own_end):
                add_edge(graph, envelope, anchor, row)
    begin_search(graph, envelope, start)
    return target


@helper
def _go_on(
    domain: Domain, envelope: Envelope, work: Workspace, target: int, stretch: float, quota: int
) -> int:
    graph, queue, turning = work.graph, work.queue, turning_to(work.graph, envelope, target)
    while quota > 0:
        to_beat = stretch * graph.states[target].cost
        row = next_vertex(graph, min(to_beat, least_key(queue)))
        if row != NONE:
            corner = row if row <= GOAL else work.layers.nodes[row].corner
            if queue.listings[corner].end == 0:
                quota -= 1
                if not _list_pairs(domain, envelope, work, corner):
                    return FULL
            if not _expand(envelope, work, corner, row, turning):
                return FULL
        elif least_key(queue) < to_beat:
            corner, other, is_new = take_pair(queue)
            if is_new and not _make_edges(domain, envelope, work, corner, other, turning):
                return FULL
        else:
            return target if to_beat < math.inf else NO_PATH
    return UNFINISHED


@inlined
def _expand(envelope: Envelope, work: Workspace, corner: int, row: int, turning: Turning) -> bool:
    """Offer a vertex's costs along the edges that it has, and those that it may yet get."""
    graph, cost = work.graph, math.inf
    for sheet in range(envelope.sheets):
        cost = min(cost, cost_once_turned(graph, envelope, row, sheet, turning))
    has_room = offer_pairs(work.queue, corner, graph.vertices[row].x, graph.vertices[row].y, cost)
    return has_room and relax_arcs(graph, envelope, row, turning)


@helper
def _make_vertices(domain: Domain, envelope: Envelope, work: Workspace, corner: int) -> bool:
    """Add a corner's nodes and the turns between them. Return False if a table is full."""
    graph, nodes, begin = work.graph, work.layers.nodes, work.graph.counts[0].vertices
    end = add_nodes(domain, envelope, work.layers, work.corridor, corner, begin)
    if end == FULL or graph.counts[0].arcs + 2 * (end - begin + 2) > len(graph.arcs):
        return False
    for row in range(begin, end):
        heading = layer_heading(envelope, nodes[row].layer)
        new_vertex(graph, envelope.sheets, nodes[row].x, nodes[row].y, heading, NONE)
    goal = domain.corners[GOAL]
    bound_costs_to_go(work.field, goal.x, goal.y, graph.vertices[begin:end])
    for row in range(begin, end):
        if nodes[row].above != NONE:
            add_edge(graph, envelope, row, nodes[row].above)
    return True


@helper
def _list_pairs(domain: Domain, envelope: Envelope, work: Workspace, corner: int) -> bool:
    """List the corners that a corner may have edges to. Return False if a table is full."""
    queue = work.queue
    queue.listings[corner].begin = queue.counts[0].pairs
    c, tolerance = domain.corners[corner], 2 * envelope.tolerance
    for index in range(look_around(domain.grid, work.sight, domain.corners, c.x, c.y, tolerance)):
        other = work.sight.points[index].found
        extent = work.layers.extents[other]
        if extent.begin == extent.end != NONE or not may_be_joined(domain, envelope, corner, other):
            continue
        if extent.begin == NONE and not _make_vertices(domain, envelope, work, other):
            return False
        ends = work.graph.vertices[extent.begin : extent.end]
        if len(ends) and not add_pair(queue, domain.corners, corner, other, ends):
            return False
    queue.listings[corner].end = queue.counts[0].pairs
    return True


@helper
def _make_edges(
    domain: Domain, envelope: Envelope, work: Workspace, corner: int, other: int, turning: Turning
) -> bool:
    """Add the edges between two corners, and search them. Return False if a table is full."""
    graph, translations, first = work.graph, work.translations, work.graph.counts[0].arcs
    count = add_translations(
        domain, envelope, work.layers, work.corridor, corner, other, translations, 0
    )
    if count == FULL or first + 2 * count > len(graph.arcs):
        return False
    for row in range(count):
        add_edge(graph, envelope, translations[row].a, translations[row].b)
    for arc in range(first, first + 2 * count):
        tail = graph.arcs[arc ^ 1].to
        is_waiting = graph.vertices[tail].has_news  # and will offer its costs in its turn
        if not (is_waiting or relax_arc(graph, envelope, tail, arc, turning)):
            return False
    return True
