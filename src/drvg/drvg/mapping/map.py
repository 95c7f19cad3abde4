"""All that the scans say, kept true to the newest."""

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.geometry.segments import bounding_box, ring_segments
from drvg.mapping.free_space import KnownSpace
from drvg.mapping.obstacle_edges import ObstacleEdges
from drvg.mapping.occupancy.grid import OccupancyGrid
from drvg.mapping.polygons.conflict import outdated_scans, unmark_vanished
from drvg.mapping.polygons.redundancy import telling_scans

SPARE_SCANS = 32
"""At least this many exact scans pile up before those that add nothing are dropped."""
CHART_POSES = 1000
"""How many of the poses that a chart was seen from are remembered from one goal to the next."""


class Knowledge:
    """Exact scans are kept one by one. From the first noisy scan on, all are fused into a chart.

    Attributes:
        known: The exact scans that still hold, or the chart as one scan. See `settle`.
        walls: The walls that still stand.
        poses: Where each of those scans was taken.
        chart: None while every scan has been exact.
        revision: Counts the times that space or walls may have been taken back.
    """

    def __init__(self, robot: Footprint, margin: float) -> None:
        self._robot, self._margin = robot, margin
        self.known, self.walls = KnownSpace(robot.tolerance), ObstacleEdges(robot.tolerance)
        self.poses: list[Pose] = []
        self.chart: OccupancyGrid | None = None
        self.revision = 0
        self._is_settled = True
        self._goal: Pose | None = None
        self._prune_at = SPARE_SCANS

    def add(self, boundary: Records, pose: Pose, eye: Floats, noise: float) -> None:
        if noise and not self.chart:
            self.chart = OccupancyGrid(self._robot, self._margin, noise)
            for scan, earlier in enumerate(self.poses):
                self.chart.add(self.known.boundary(scan), earlier, np.array(earlier[:2]))
        if self.chart:
            self.chart.add(boundary, pose, eye)
            self.revision, self._is_settled = self.revision + 1, False
        else:
            if self.poses:
                self._withdraw_conflicts(boundary)
            self.known.add(boundary)
            self.walls.add(boundary)
        self.poses.append(pose)

    def head_for(self, goal: Pose) -> None:
        """Between goals, drop what is held twice, so that memory levels off on a known map.

        Not on the way to one: that a place has been looked from is what makes a run end.
        """
        if goal == self._goal:
            return
        self._goal = goal
        if self.chart:
            del self.poses[:-CHART_POSES]
        elif len(self.poses) >= self._prune_at:
            self._keep_only(telling_scans(self.known))
            self._prune_at = len(self.poses) + max(len(self.poses), SPARE_SCANS)

    def doubt_newcomers(self) -> bool:
        """See `OccupancyGrid.doubt_newcomers`."""
        if not (self.chart and self.chart.doubt_newcomers()):
            return False
        self.revision, self._is_settled = self.revision + 1, False
        return True

    def settle(self) -> None:
        """Bring `known` and `walls` up to date. Many noisy scans may come between two queries."""
        if self.chart and not self._is_settled:
            boundary = self.chart.boundary()
            self.known.replace([boundary])
            self.walls.replace(boundary)
            self._is_settled = True

    def _withdraw_conflicts(self, boundary: Records) -> None:
        """Forget each scan that a new wall runs through, and each wall that is seen to be gone."""
        box = bounding_box(boundary)
        if self.walls.withdraw(boundary, box):
            unmark_vanished(self.known.views.segments, boundary, box, self._robot.tolerance)
        is_outdated = outdated_scans(self.known.views, self.walls.segments, boundary)
        self._keep_only(np.flatnonzero(~is_outdated).tolist())

    def _keep_only(self, scans: list[int]) -> None:
        if len(scans) < len(self.poses):
            self.known.replace([self.known.boundary(scan).copy() for scan in scans])
            self.poses = [self.poses[scan] for scan in scans]
            self.walls.forget_guesses()
            self.revision += 1


def load_revision_kernels() -> None:
    """Load or compile what only a changing world or a noisy scan runs, before a robot moves."""
    robot = Footprint([[-1, -1], [2, 0], [-1, 1]])
    knowledge, here = Knowledge(robot, 0.0), Pose(0.0, 0.0, 0.0)
    for scale, noise in ((2, 0.0), (3, 0.0), (3, 0.1)):
        room = ring_segments(scale * robot.vertices, np.array([3]), np.ones(3, np.bool_))
        knowledge.add(room, here, np.zeros(2), noise)
    knowledge.settle()
