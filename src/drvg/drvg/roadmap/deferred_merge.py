"""Puts off building local RVGs until a query needs the merged graph.

A guided robot seldom does, and then pays nothing for the guarantee that stands behind it. When
known space is taken back, or a merge is abandoned, the graph is built anew from what is known.
"""

from abc import ABC, abstractmethod

from drvg.arrays import Floats, Records
from drvg.geometry.pose import Pose
from drvg.mapping.map import Knowledge
from drvg.roadmap.frontier import Frontier
from drvg.roadmap.grid_frontier import GridFrontier
from drvg.rvg.merged import MergedRvg


class DeferredMerge(ABC):
    """Fills an empty graph, for as long as nothing that is known is taken back."""

    def __init__(self, merged: MergedRvg, knowledge: Knowledge) -> None:
        self.merged = merged
        """As of the last `merge`."""
        self.is_begun = False
        """Whether the graph may hold anything."""
        self._is_cut_short = False
        self._scans_merged = 0
        self._knowledge, self._revision = knowledge, knowledge.revision
        self._trails: list[Floats] = []
        self._joined: set[Pose] = set()
        """Poses that are part of the graph, or will be."""
        self._loose: list[Pose] = []
        """Poses that have yet to be inserted into every scan that holds them."""
        self._goal: Pose | None = None

    @property
    def is_outdated(self) -> bool:
        return self._is_cut_short or self._revision != self._knowledge.revision

    def add_trail(self, path: Floats) -> None:
        """Note a path found outside the graph, so that its end stays connected to its start."""
        self._insert(Pose.of(path[0]))
        self._trails.append(path)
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
        for trail in self._trails:
            self.merged.add_trail(trail)
        known, radius = self._knowledge.known, self.merged.envelope.radius
        near = {scan for x, y, _ in self._loose for scan in known.scans_near(x, y, radius)}
        for scan in sorted(near.intersection(range(self._scans_merged))):
            anchors = list(dict.fromkeys(self._loose))
            self.merged.merge(self._domain(scan), anchors, only_anchors=True)
        self._merge_new_scans(start, goal)
        self._scans_merged, self._trails, self._loose, self._goal = len(known), [], [], goal
        self._is_cut_short = False

    def heading_at(self, site: Floats) -> float | None:
        """Which way to look from a site, if that matters."""
        return None

    @abstractmethod
    def _merge_new_scans(self, start: Pose, goal: Pose) -> None: ...

    def _domain(self, scan: int) -> Records:
        return self._knowledge.known.boundary(scan)

    def _insert(self, pose: Pose) -> None:
        if pose not in self._joined:
            self._joined.add(pose)
            self._loose.append(pose)


class ScanMerge(DeferredMerge):
    """Exact scans, merged one by one as in the paper."""

    def __init__(self, merged: MergedRvg, knowledge: Knowledge, frontier: Frontier) -> None:
        super().__init__(merged, knowledge)
        self._frontier = frontier
        frontier.forget()
        for pose in knowledge.poses:  # they link each scan to the next
            self._insert(pose)

    def _merge_new_scans(self, start: Pose, goal: Pose) -> None:
        new_poses = self._knowledge.poses[self._scans_merged :]
        for scan, pose in enumerate(new_poses, start=self._scans_merged):
            anchors = [*self._loose, goal] + [pose] * (pose in self._joined)
            anchors += self._frontier.lookouts(scan, pose)
            self.merged.merge(self._domain(scan), list(dict.fromkeys(anchors)))
        for pose in new_poses:
            self.merged.mark_scanned(pose)


class GridMerge(DeferredMerge):
    """The chart, as one scan. Noise moves its corners, so only lookouts are places to look from."""

    def __init__(self, merged: MergedRvg, knowledge: Knowledge, frontier: GridFrontier) -> None:
        super().__init__(merged, knowledge)
        self._frontier = frontier

    def heading_at(self, site: Floats) -> float | None:
        return self._frontier.heading_at(site)

    def _merge_new_scans(self, start: Pose, goal: Pose) -> None:
        if not self._scans_merged:
            lookouts = self._frontier.lookouts(start)
            self.merged.merge(self._domain(0), list(dict.fromkeys([*self._loose, *lookouts])))
            self.merged.confine_candidates(lookouts)

    def _domain(self, scan: int) -> Records:
        boundary = super()._domain(scan).copy()
        boundary["is_wall"] = True  # a route must bend round the corners of unseen space too
        return boundary
