"""The `Map` for noisy scans, which fuses them in an occupancy grid."""

from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.mapping.free_space import FreeSpaceBuilder
from drvg.mapping.map import LocalScan
from drvg.mapping.obstacle_edges import ObstacleEdges
from drvg.mapping.occupancy.grid import OccupancyGrid
from drvg.mapping.snapshot import MapSnapshot

POSES_KEPT = 1000
"""This many of the latest poses are remembered from one goal to the next."""
ERROR_NOISES, ERROR_RADII = 6.0, 3 / 16
"""From afar, a wall may look nearer by this many times the noise, or this many robot radii."""


class OccupancyMap:
    """This `Map` has one region of free space, which is the outline of the grid's free cells.

    Unlike a `PolygonMap` it needs the footprint, to size its cells and to free the ground under
    the robot, which a lidar cannot see.
    """

    def __init__(self, robot: Footprint, margin: float, noise: float) -> None:
        self.poses: list[Pose] = []
        self.revision = 0
        self._grid, self._tolerance = OccupancyGrid(robot, margin, noise), robot.tolerance
        self._wall_error = max(ERROR_NOISES * noise, ERROR_RADII * robot.radius)
        self._snapshot: MapSnapshot | None = None

    def add(self, scan: LocalScan) -> None:
        self._grid.add(scan.boundary, scan.pose, scan.eye)
        self.poses.append(scan.pose)
        self._note_change()

    def snapshot(self) -> MapSnapshot:
        # The outline is traced only on demand, because many scans may come between two queries.
        if self._snapshot is None:
            outline = self._grid.outline()
            regions, walls = FreeSpaceBuilder(self._tolerance), ObstacleEdges(self._tolerance)
            regions.add(outline.boundary)
            walls.add(outline.walls)
            self._snapshot = MapSnapshot(
                regions.free_space, walls.segments, walls.guesses, self._wall_error
            )
        return self._snapshot

    def compact(self) -> None:
        del self.poses[:-POSES_KEPT]

    def clear_dynamic_obstacles(self) -> bool:
        if has_cleared := self._grid.clear_dynamic_obstacles():
            self._note_change()
        return has_cleared

    def _note_change(self) -> None:
        self.revision, self._snapshot = self.revision + 1, None
