"""The paper's accumulated graph, into which the local RVG of each scan is merged."""

import numpy as np

from drvg.arrays import Floats, Ints, Records, grown
from drvg.deadline import checkpoint
from drvg.geometry.envelope import Envelope
from drvg.geometry.pose import Pose
from drvg.geometry.sweep import make_corridor
from drvg.jit import FULL
from drvg.rvg.astar import found_path, search
from drvg.rvg.graph import (
    ARC,
    add_chain,
    are_connected,
    empty_graph,
    graph_size,
    mark_scanned,
    new_site,
    score_sites,
    some_edges,
    with_room,
)
from drvg.rvg.layers import NODE, NONE, Domain, make_domain, make_layers
from drvg.rvg.local import SLOTS, make_nodes, merge_nodes, merge_translations
from drvg.rvg.sites import Sites
from drvg.rvg.sizes import RoadmapSize, require_room
from drvg.rvg.translation_finder import TranslationFinder


class MergedRvg:
    """This graph only grows. Components that cannot be reached yet are kept for later."""

    def __init__(self, envelope: Envelope) -> None:
        self.envelope = envelope
        self._graph = empty_graph()
        self._counts = self._graph.counts[0]
        self._slots = np.zeros((0, *envelope.outlines.shape), SLOTS)
        self._corner_ids: dict[tuple[float, ...], int] = {}
        self._states: dict[Pose, int] = {}
        self._best_states = np.zeros(0, np.int64)
        self._candidates: list[int] | None = None
        self._nodes, self._translation_finder = np.empty(1 << 16, NODE), TranslationFinder()

    def size(self) -> RoadmapSize:
        return graph_size(self._graph, self.envelope.sheets)

    def edges(self, most: int) -> Floats:
        return some_edges(self._graph, most)

    def merge(self, boundary: Records, anchors: list[Pose], *, only_anchors: bool = False) -> None:
        """Merge in the RVG of one scan, with some poses inserted wherever they are feasible.

        With `only_anchors`, the scan has been merged before, and only those poses are new.
        """
        envelope = self.envelope
        domain = make_domain(boundary, envelope, anchors, closed=True)
        layers, corridor = make_layers(domain, envelope, self._nodes), make_corridor(domain.grid)
        while (node_count := make_nodes(domain, envelope, layers, corridor)) == FULL:
            checkpoint()
            self._nodes = np.empty(require_room(4 * len(self._nodes), NODE), NODE)
            layers = layers._replace(nodes=self._nodes)
        corners = np.flatnonzero(layers.extents["end"] - layers.extents["begin"])
        if only_anchors:
            corners = corners[corners < len(anchors)]
        if not len(corners):
            return
        batches = self._translation_finder.find(domain, envelope, layers, corners, node_count)

        anchor_vertices = np.array([self._anchor_vertex(pose) for pose in anchors], np.int64)
        self._reserve(
            vertices=node_count, edges=sum(map(len, batches)) + node_count + 2 * len(anchors)
        )
        graph, first_new = self._graph, int(self._counts.vertices)
        ids, vertex_of = self._identify(anchors, domain), np.empty(node_count, np.int32)
        merge_nodes(graph, envelope, domain, layers, self._slots, ids, anchor_vertices, vertex_of)
        for translations in batches:
            merge_translations(graph, envelope, translations, vertex_of, first_new)

    def mark_scanned(self, pose: Pose) -> None:
        mark_scanned(self._graph, pose.x, pose.y, self.envelope.tolerance)

    def confine_candidates(self, anchors: list[Pose]) -> None:
        """From now on, count every site as scanned but those of these anchors."""
        self._candidates = [self._graph.vertices[self._anchor_vertex(a)].site for a in anchors]

    def add_path(self, path: Floats) -> None:
        """Add a checked path, each of whose turns is less than half a sheet."""
        start = self._state(Pose.of(path[0]))
        self._reserve(vertices=len(path), edges=len(path))
        end = add_chain(self._graph, self.envelope, start, path[1:])
        self._states[Pose.of(path[-1])] = end

    def path_to(self, start: Pose, goal: Pose) -> Floats | None:
        """Return the shortest path between two anchors, if they are connected."""
        return self._path(start, self._state(goal))

    def sites(self, start: Pose, goal: Pose, count_travel: bool) -> Sites:
        state = self._state(start)
        if count_travel:
            self._search(state, NONE)
        sites = self._graph.sites[: self._counts.sites]
        if self._candidates is not None:
            sites["scanned"] = True
            sites["scanned"][self._candidates] = False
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
        """Return the shortest path to the state that gave a site its last score, if it had one."""
        if not 0 <= site < len(self._best_states) or self._best_states[site] == NONE:
            return None
        return self._path(start, int(self._best_states[site]))

    def _path(self, start: Pose, target: int) -> Floats | None:
        state = self._state(start)
        if not are_connected(self._graph, state, target):
            return None
        self._search(state, target)
        path = found_path(self._graph, self.envelope, start, target)
        self._states[Pose.of(path[-1])] = target
        return path

    def _search(self, start: int, target: int) -> None:
        while not search(self._graph, self.envelope, start, target):
            self._graph = self._graph._replace(
                heap=grown(self._graph.heap, len(self._graph.heap) + 1)
            )

    def _identify(self, anchors: list[Pose], domain: Domain) -> Ints:
        """Return the id of each anchor and corner, which is the same in every scan."""
        keys = [*anchors, *domain.corners[["x", "y"]][len(anchors) :].tolist()]
        ids = [self._corner_ids.setdefault(key, len(self._corner_ids)) for key in keys]
        require_room(len(self._corner_ids) * self.envelope.outlines.size, SLOTS)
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
        require_room(int(self._graph.counts[0].arcs) + 2 * edges, ARC)
        self._graph = with_room(self._graph, self.envelope.sheets, vertices, edges)
