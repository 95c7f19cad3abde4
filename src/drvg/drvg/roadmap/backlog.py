"""Puts off building local RVGs until a query needs the merged graph.

A guided robot seldom does, and then pays nothing for the guarantee that stands behind it.
"""

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.roadmap.frontier import Frontier
from drvg.roadmap.merged import MergedRvg
from drvg.sensing.known import KnownSpace


class Backlog:
    def __init__(self, merged: MergedRvg, known: KnownSpace, frontier: Frontier) -> None:
        self._merged, self._known, self._frontier = merged, known, frontier
        self._scan_poses: list[Pose] = []
        self._trails: list[Floats] = []
        self._joined: set[Pose] = set()
        """Poses that are part of the graph, or will be."""
        self._loose: list[Pose] = []
        """Poses that have yet to be inserted into every scan that holds them."""
        self._goal: Pose | None = None

    def add_scan(self, pose: Pose) -> None:
        """Note that known space has one more scan, taken at this pose."""
        self._scan_poses.append(pose)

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
        self._insert(start)
        if goal != self._goal:
            self._loose.append(goal)
        for trail in self._trails:
            self._merged.add_trail(trail)
        first_new = len(self._known) - len(self._scan_poses)
        for pose in self._loose:
            for scan in self._known.scans_near(pose.x, pose.y, self._merged.envelope.radius):
                if scan < first_new:
                    self._merged.merge(self._known.boundary(scan), [pose], only_anchors=True)
        for scan, pose in enumerate(self._scan_poses, start=first_new):
            anchors = [*self._loose, goal] + [pose] * (pose in self._joined)
            anchors += self._frontier.lookouts(scan, pose)
            self._merged.merge(self._known.boundary(scan), list(dict.fromkeys(anchors)))
        for pose in self._scan_poses:
            self._merged.mark_scanned(pose)
        self._scan_poses, self._trails, self._loose, self._goal = [], [], [], goal

    def _insert(self, pose: Pose) -> None:
        if pose not in self._joined:
            self._joined.add(pose)
            self._loose.append(pose)
