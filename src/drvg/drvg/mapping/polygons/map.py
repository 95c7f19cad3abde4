"""The `Map` for exact scans, which keeps the polygon of each."""

import numpy as np

from drvg.arrays import Records
from drvg.geometry.pose import Pose
from drvg.geometry.segments import bounding_box
from drvg.mapping.free_space import FreeSpaceBuilder
from drvg.mapping.map import LocalScan
from drvg.mapping.obstacle_edges import ObstacleEdges
from drvg.mapping.polygons.conflict import outdated_scans, unmark_vanished
from drvg.mapping.polygons.redundancy import informative_scans
from drvg.mapping.snapshot import MapSnapshot

SPARE_SCANS = 32
"""At least this many scans pile up before those that add nothing are dropped."""


class PolygonMap:
    """This `Map` has one region of free space for each of its poses, in the same order."""

    def __init__(self, tolerance: float) -> None:
        self.poses: list[Pose] = []
        self.revision = 0
        self._tolerance = tolerance
        self._regions, self._walls = FreeSpaceBuilder(tolerance), ObstacleEdges(tolerance)
        self._compact_at = SPARE_SCANS
        self._snapshot: MapSnapshot | None = None

    def add(self, scan: LocalScan) -> None:
        if self.poses:
            self._withdraw_conflicts(scan.boundary)
        self._regions.add(scan.boundary)
        self._walls.add(scan.boundary)
        self.poses.append(scan.pose)
        self._snapshot = None

    def snapshot(self) -> MapSnapshot:
        if self._snapshot is None:
            walls = self._walls
            self._snapshot = MapSnapshot(self._regions.free_space, walls.segments, walls.guesses)
        return self._snapshot

    def compact(self) -> None:
        if len(self.poses) >= self._compact_at:
            self._keep_only(informative_scans(self._regions.free_space))
            self._compact_at = len(self.poses) + max(len(self.poses), SPARE_SCANS)

    def clear_dynamic_obstacles(self) -> bool:
        """Clear nothing, because this map does not record which obstacles came later."""
        return False

    def _withdraw_conflicts(self, boundary: Records) -> None:
        """Forget each scan that a new wall runs through, and each wall that is seen to be gone."""
        box = bounding_box(boundary)
        if self._walls.withdraw(boundary, box):
            unmark_vanished(self._regions.unshared_segments(), boundary, box, self._tolerance)
        is_outdated = outdated_scans(self._regions.free_space, self._walls.segments, boundary)
        if is_outdated.any():
            self._keep_only(np.flatnonzero(~is_outdated).tolist())

    def _keep_only(self, scans: list[int]) -> None:
        if len(scans) < len(self.poses):
            old, self._regions = self._regions.free_space, FreeSpaceBuilder(self._tolerance)
            for scan in scans:
                self._regions.add(old.boundary(scan))
            self.poses = [self.poses[scan] for scan in scans]
            self._walls.forget_guesses()
            self.revision, self._snapshot = self.revision + 1, None
