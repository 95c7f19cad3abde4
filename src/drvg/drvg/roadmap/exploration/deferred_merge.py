"""Puts off building the scans' RVGs until a query needs the merged graph.

A guided robot seldom needs it, and then pays nothing for the guarantee that stands behind it. When
free space is taken back, or a merge is abandoned, the graph is built anew from the map.
"""

from abc import ABC, abstractmethod

from drvg.arrays import Floats, Records
from drvg.geometry.pose import Pose
from drvg.mapping.map import Map
from drvg.roadmap.exploration.frontier import Frontier
from drvg.roadmap.exploration.grid_frontier import GridFrontier
from drvg.rvg.merged import MergedRvg


class DeferredMerge(ABC):
    """A deferred merge fills an empty graph, for as long as the map takes nothing back."""

    def __init__(self, graph: MergedRvg, source: Map) -> None:
        self.graph = graph
        """The graph is up to date as of the last `merge`."""
        self.is_begun = False
        """Whether the graph may hold anything."""
        self._is_cut_short = False
        self._scans_merged = 0
        self._map, self._revision = source, source.revision
        self._paths: list[Floats] = []
        self._joined: set[Pose] = set()
        """These poses are part of the graph, or will be."""
        self._loose: list[Pose] = []
        """These poses have yet to be inserted into every scan that contains them."""
        self._goal: Pose | None = None

    def is_valid_for(self, current: Map) -> bool:
        """Return whether the graph holds only what a map still shows to be free."""
        return (
            not self._is_cut_short and current is self._map and self._revision == current.revision
        )

    def add_path(self, path: Floats) -> None:
        """Note a path found outside the graph, so that its end stays connected to its start."""
        self._insert(Pose.of(path[0]))
        self._paths.append(path)
        self._joined.add(Pose.of(path[-1]))

    def note_joined(self, pose: Pose) -> None:
        """Note that a pose ends a path in the graph."""
        self._joined.add(pose)

    def merge(self, start: Pose, goal: Pose) -> None:
        """Bring the graph up to date for a query."""
        self.is_begun = self._is_cut_short = True  # unless it gets to its end
        self._insert(start)
        if goal != self._goal:
            self._loose.append(goal)
        for path in self._paths:
            self.graph.add_path(path)
        free_space, radius = self._map.snapshot().free_space, self.graph.envelope.radius
        near = {scan for x, y, _ in self._loose for scan in free_space.scans_near(x, y, radius)}
        for scan in sorted(near.intersection(range(self._scans_merged))):
            anchors = list(dict.fromkeys(self._loose))
            self.graph.merge(self._domain(scan), anchors, only_anchors=True)
        self._merge_new_scans(start, goal)
        self._scans_merged, self._goal = len(free_space.scans), goal
        self._paths, self._loose = [], []
        self._is_cut_short = False

    def heading_at(self, site: Floats) -> float | None:
        """Return the heading with which to scan from a site, if that matters."""
        return None

    @abstractmethod
    def _merge_new_scans(self, start: Pose, goal: Pose) -> None: ...

    def _domain(self, scan: int) -> Records:
        return self._map.snapshot().free_space.boundary(scan)

    def _insert(self, pose: Pose) -> None:
        if pose not in self._joined:
            self._joined.add(pose)
            self._loose.append(pose)


class ScanMerge(DeferredMerge):
    """This merges exact scans one by one, as the paper does."""

    def __init__(self, graph: MergedRvg, source: Map, frontier: Frontier) -> None:
        super().__init__(graph, source)
        self._frontier = frontier
        frontier.forget()
        for pose in source.poses:  # they link each scan to the next
            self._insert(pose)

    def _merge_new_scans(self, start: Pose, goal: Pose) -> None:
        new_poses = self._map.poses[self._scans_merged :]
        for scan, pose in enumerate(new_poses, start=self._scans_merged):
            anchors = [*self._loose, goal] + [pose] * (pose in self._joined)
            anchors += self._frontier.viewpoints(self._map.snapshot(), scan, pose)
            self.graph.merge(self._domain(scan), list(dict.fromkeys(anchors)))
        for pose in new_poses:
            self.graph.mark_scanned(pose)


class GridMerge(DeferredMerge):
    """This merges an occupancy map as one scan, with only its frontier viewpoints as candidates."""

    def __init__(self, graph: MergedRvg, source: Map, frontier: GridFrontier) -> None:
        super().__init__(graph, source)
        self._frontier = frontier

    def heading_at(self, site: Floats) -> float | None:
        return self._frontier.heading_at(site)

    def _merge_new_scans(self, start: Pose, goal: Pose) -> None:
        if not self._scans_merged:
            viewpoints = self._frontier.viewpoints(self._map, start)
            self.graph.merge(self._domain(0), list(dict.fromkeys([*self._loose, *viewpoints])))
            self.graph.confine_candidates(viewpoints)

    def _domain(self, scan: int) -> Records:
        boundary = super()._domain(scan).copy()
        boundary["is_wall"] = True  # a route must bend round the corners of unseen space too
        return boundary
