"""Puts off building local RVGs until a query needs the merged graph.

A guided robot seldom does, and then pays nothing for the guarantee that stands behind it. When
known space is taken back, the graph is built anew from what is left.
"""

from drvg.arrays import Floats, Records
from drvg.geometry.envelope import Envelope
from drvg.geometry.pose import Pose
from drvg.roadmap.chart_frontier import ChartFrontier
from drvg.roadmap.frontier import Frontier
from drvg.roadmap.merged import MergedRvg
from drvg.sensing.knowledge import Knowledge


class Backlog:
    def __init__(
        self,
        envelope: Envelope,
        knowledge: Knowledge,
        frontier: Frontier,
        chart_frontier: ChartFrontier,
    ) -> None:
        self._envelope, self._knowledge = envelope, knowledge
        self._frontier, self._chart_frontier = frontier, chart_frontier
        self.merged = MergedRvg(envelope)
        """As of the last `merge`."""
        self._revision = knowledge.revision
        self._scans_merged = 0
        self._trails: list[Floats] = []
        self._joined: set[Pose] = set()
        """Poses that are part of the graph, or will be."""
        self._loose: list[Pose] = []
        """Poses that have yet to be inserted into every scan that holds them."""
        self._goal: Pose | None = None

    @property
    def is_outdated(self) -> bool:
        return self._revision != self._knowledge.revision

    def add_trail(self, path: Floats) -> None:
        """Note a path found outside the graph, so that its end stays connected to its start."""
        self._drop_if_revised()
        self._insert(Pose.of(path[0]))
        self._trails.append(path)
        self._joined.add(Pose.of(path[-1]))

    def note_joined(self, pose: Pose) -> None:
        """Note that a pose ends a path in the graph."""
        self._joined.add(pose)

    def merge(self, start: Pose, goal: Pose) -> None:
        """Bring the graph up to date for a query."""
        self._drop_if_revised()
        self._insert(start)
        if goal != self._goal:
            self._loose.append(goal)
        for trail in self._trails:
            self.merged.add_trail(trail)
        known = self._knowledge.known
        near = {s for x, y, _ in self._loose for s in known.scans_near(x, y, self._envelope.radius)}
        for scan in sorted(near.intersection(range(self._scans_merged))):
            anchors = list(dict.fromkeys(self._loose))
            self.merged.merge(self._domain(scan), anchors, only_anchors=True)
        if self._knowledge.chart is None:
            self._merge_new_scans(goal)
        elif not self._scans_merged:
            self._merge_chart(start)
        self._scans_merged, self._trails, self._loose, self._goal = len(known), [], [], goal

    def _merge_new_scans(self, goal: Pose) -> None:
        new_poses = self._knowledge.poses[self._scans_merged :]
        for scan, pose in enumerate(new_poses, start=self._scans_merged):
            anchors = [*self._loose, goal] + [pose] * (pose in self._joined)
            anchors += self._frontier.lookouts(scan, pose)
            self.merged.merge(self._domain(scan), list(dict.fromkeys(anchors)))
        for pose in new_poses:
            self.merged.mark_scanned(pose)

    def _merge_chart(self, start: Pose) -> None:
        """Noise moves every corner with every scan, so only lookouts are places to look from."""
        lookouts = self._chart_frontier.lookouts(start)
        anchors = list(dict.fromkeys([*self._loose, *lookouts]))
        self.merged.merge(self._domain(0), anchors)
        self.merged.confine_candidates(lookouts)

    def _domain(self, scan: int) -> Records:
        boundary = self._knowledge.known.boundary(scan)
        if self._knowledge.chart:  # a route must bend round the corners of unseen space too
            boundary = boundary.copy()
            boundary["is_wall"] = True
        return boundary

    def _drop_if_revised(self) -> None:
        if not self.is_outdated:
            return
        if self._scans_merged:
            self.merged = MergedRvg(self._envelope)
        self._revision, self._scans_merged, self._goal = self._knowledge.revision, 0, None
        self._frontier.forget()
        self._trails, self._joined, self._loose = [], set(), []
        if self._knowledge.chart is None:
            for pose in self._knowledge.poses:  # they link each scan to the next
                self._insert(pose)

    def _insert(self, pose: Pose) -> None:
        if pose not in self._joined:
            self._joined.add(pose)
            self._loose.append(pose)
