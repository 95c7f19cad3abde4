"""The paper's accumulated roadmap: the local RVGs of all scans, merged."""

import numpy as np

from drvg.arrays import Floats, Ints, Records, grown
from drvg.geometry.envelope import Envelope
from drvg.geometry.pose import Pose
from drvg.jit import FULL
from drvg.roadmap.graph import (
    ARC,
    COUNTS,
    SITE,
    STATE,
    VERTEX,
    Graph,
    add_chain,
    mark_scanned,
    new_site,
    score_sites,
    search,
    trace,
)
from drvg.roadmap.heap import ENTRY
from drvg.roadmap.layers import NODE, NONE, SPAN, Domain, Layers, make_domain
from drvg.roadmap.local import (
    EDGE,
    SLOTS,
    LocalRvg,
    find_edges,
    make_nodes,
    merge_edges,
    merge_nodes,
)
from drvg.roadmap.paths import unwrapped
from drvg.roadmap.protocol import RoadmapSize, Sites


class MergedRvg:
    """A graph that only grows. Components that cannot be reached yet are kept for later."""

    def __init__(self, envelope: Envelope) -> None:
        self.envelope = envelope
        tables = (np.zeros(1, row) for row in (VERTEX, ARC, SITE, STATE, COUNTS))
        self._graph = Graph(*tables)
        self._counts = self._graph.counts[0]
        self._slots = np.zeros((0, *envelope.outlines.shape), SLOTS)
        self._corner_ids: dict[tuple[float, ...], int] = {}
        self._states: dict[Pose, int] = {}
        self._best_states = np.zeros(0, np.int64)
        self._nodes, self._edges = np.empty(1 << 14, NODE), np.empty(1 << 16, EDGE)
        self._heap, self._poses = np.empty(0, ENTRY), np.empty((0, 3))

    def size(self) -> RoadmapSize:
        sheets = self.envelope.sheets
        return RoadmapSize(
            int(self._counts.vertices) * sheets, int(self._counts.arcs) // 2 * sheets
        )

    def merge(self, boundary: Records, anchors: list[Pose], *, only_anchors: bool = False) -> None:
        """Merge in the RVG of one scan, with some poses inserted wherever they are feasible.

        With `only_anchors`, the scan has been merged before, and only those poses are new.
        """
        domain = make_domain(boundary, self.envelope, anchors, closed=True)
        layers, corner_ends = self._make_nodes(domain)
        corners = np.flatnonzero(np.diff(corner_ends, prepend=0))
        sources = corners[corners < len(anchors)] if only_anchors else corners
        if not len(sources):
            return
        anchor_vertices = np.array([self._anchor_vertex(pose) for pose in anchors], np.int64)
        node_count, first_new_vertex = int(corner_ends[-1]), int(self._counts.vertices)
        self._reserve(vertices=node_count, edges=node_count + 2 * len(anchors))
        local = LocalRvg(domain, layers, np.empty(node_count, np.int32))
        corner_ids = self._identify(anchors, domain)
        merge_nodes(self._graph, self.envelope, local, self._slots, corner_ids, anchor_vertices)
        arguments = self._graph, self.envelope, local, sources, corners, first_new_vertex
        while (count := find_edges(*arguments, self._edges)) == FULL:
            self._edges = np.empty(4 * len(self._edges), EDGE)
        self._reserve(edges=count)
        merge_edges(self._graph, self.envelope, self._edges[:count])

    def mark_scanned(self, pose: Pose) -> None:
        mark_scanned(self._graph, pose.x, pose.y, self.envelope.tolerance)

    def add_trail(self, path: Floats) -> None:
        """Add a checked path, each of whose turns is less than half a sheet."""
        start = self._state(Pose.of(path[0]))
        self._reserve(vertices=len(path), edges=len(path))
        end = add_chain(self._graph, self.envelope, start, path[1:])
        self._states[Pose.of(path[-1])] = end

    def path_to(self, start: Pose, goal: Pose) -> Floats | None:
        """The shortest path between two anchors, if they are connected."""
        return self._path(start, self._state(goal))

    def sites(self, start: Pose, goal: Pose, count_travel: bool) -> Sites:
        state = self._state(start)
        if count_travel:
            self._search(state, NONE)
        sites = self._graph.sites[: self._counts.sites]
        scores, self._best_states = np.full(len(sites), np.inf), np.full(len(sites), NONE)
        score_sites(
            self._graph,
            self.envelope,
            state,
            np.array(goal),
            count_travel,
            scores,
            self._best_states,
        )
        return Sites(np.column_stack([sites["x"], sites["y"]]), ~sites["scanned"], scores)

    def path_to_site(self, start: Pose, site: int) -> Floats | None:
        """The shortest path to the state that gave a site its last score, if it had one."""
        if not 0 <= site < len(self._best_states) or self._best_states[site] == NONE:
            return None
        return self._path(start, int(self._best_states[site]))

    def _path(self, start: Pose, target: int) -> Floats | None:
        if not self._search(self._state(start), target):
            return None
        length = trace(self._graph, self.envelope, target, self._poses)
        path = np.vstack([start, self._poses[: length - 1][::-1]])
        path = unwrapped(path, self.envelope.sheet_angle)
        self._states[Pose.of(path[-1])] = target
        return path

    def _search(self, start: int, target: int) -> bool:
        # Each arc is relaxed at most once on each sheet.
        entries = int(self._counts.arcs) * self.envelope.sheets + 2
        if entries > len(self._heap):
            self._heap, self._poses = np.empty(2 * entries, ENTRY), np.empty((entries, 3))
        return search(self._graph, self.envelope, self._heap, start, target)

    def _make_nodes(self, domain: Domain) -> tuple[Layers, Ints]:
        spans = np.empty((len(self.envelope.outlines), len(domain.corners)), SPAN)
        corner_ends = np.empty(len(domain.corners), np.int64)
        while make_nodes(domain, self.envelope, Layers(self._nodes, spans), corner_ends) == FULL:
            self._nodes = np.empty(4 * len(self._nodes), NODE)
        return Layers(self._nodes, spans), corner_ends

    def _identify(self, anchors: list[Pose], domain: Domain) -> Ints:
        """The id of each anchor and corner, which is the same in every scan."""
        keys = [*anchors, *domain.corners[["x", "y"]][len(anchors) :].tolist()]
        ids = [self._corner_ids.setdefault(key, len(self._corner_ids)) for key in keys]
        self._slots = grown(self._slots, len(self._corner_ids))
        return np.array(ids, np.int64)

    def _state(self, pose: Pose) -> int:
        if pose not in self._states:
            self._reserve(vertices=1)
            self._states[pose] = add_chain(self._graph, self.envelope, NONE, np.array([pose]))
        return self._states[pose]

    def _anchor_vertex(self, pose: Pose) -> int:
        row = self._state(pose) // self.envelope.sheets
        if self._graph.vertices[row].site == NONE:
            self._reserve(vertices=1)
            self._graph.vertices[row].site = new_site(self._graph, pose.x, pose.y)
        return row

    def _reserve(self, vertices: int = 0, edges: int = 0) -> None:
        """Make room for that many more, and for a site to each vertex."""
        graph, counts = self._graph, self._counts
        self._graph = graph._replace(
            vertices=grown(graph.vertices, counts.vertices + vertices),
            arcs=grown(graph.arcs, counts.arcs + 2 * edges),
            sites=grown(graph.sites, counts.sites + vertices),
            states=grown(graph.states, (counts.vertices + vertices) * self.envelope.sheets),
        )
