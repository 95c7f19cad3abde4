"""The occupancy grid, which fuses noisy scans. Where they disagree, the newest is right.

No two noisy scans show the same corners, so keeping each would pile up walls without end. They
update a fine grid instead, whose outline is handed to the roadmap as if it were one exact scan.
Inside this module, lengths are in cells.
"""

from collections import deque

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Bools, Floats, Records
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, place
from drvg.geometry.segments import region_rings, ring_segments, segment_ends
from drvg.mapping.occupancy.contour import FINE_SLACK, Detail
from drvg.mapping.occupancy.raster import Raster
from drvg.mapping.occupancy.update import DEPTH, FIRMEST, FREE, PAD, SAME, UNSEEN, Update
from drvg.mapping.shadow import shadow

FINEST_CELL = 1 / 64
"""No cell is narrower than this many robot radii."""
NEARNESS = 40.0
"""This is `Update.nearness`, in robot radii."""
LOSS = PAD + 1 + FINE_SLACK
"""Updating and tracing take up to this many cells from a shape beside the robot."""
HAIR = 0.1
"""A shadow is padded by this many cells, because that of a wall seen end on has no area."""
MOST_DYNAMIC_OBSTACLES = 256


class OccupancyGrid:
    """The grid's cells are half the noise wide, unless that is needlessly fine for the robot."""

    def __init__(self, robot: Footprint, margin: float, noise: float) -> None:
        self.cell = max(noise / 2, FINEST_CELL * robot.radius)
        self._body = shapely.Polygon(robot.vertices / self.cell)
        self._radius, self._margin = robot.radius / self.cell, margin / self.cell
        self._half_width = robot.half_width / self.cell
        core = self._body.buffer(-min(LOSS, self._half_width / 2))
        self._core = shapely.get_coordinates(core.segmentize(DEPTH))
        """These points are free wherever the body stands, although the outline is not exact."""
        self._raster = Raster()
        self._dynamic_obstacles: deque[BaseGeometry] = deque(maxlen=MOST_DYNAMIC_OBSTACLES)
        """These are the places where obstacles have appeared on free ground."""
        self._pose = Pose(0.0, 0.0, 0.0)
        self._newest: Update | None = None

    def add(self, boundary: Records, pose: Pose, eye: Floats) -> None:
        """Update the grid with a scan that the robot took at a pose.

        Raises:
            BadInput: The scan is vast beside the robot.
        """
        boundary, (x, y) = _scaled(boundary, 1 / self.cell), (eye / self.cell).tolist()
        self._pose = Pose(pose.x / self.cell, pose.y / self.cell, pose.theta)
        if len(appeared := self._on_free_ground(boundary[boundary["is_wall"]])):
            # Such an obstacle hides how far back it goes.
            self._dynamic_obstacles.append(shadow(appeared, eye / self.cell, self._radius, HAIR))
            self._raster.apply(
                _region_update(self._dynamic_obstacles[-1].buffer(PAD, quad_segs=1), UNSEEN)
            )
        is_thin = _is_thin(boundary, self._half_width)
        self._apply_scan(Update(boundary, is_thin, x, y, 1.0, NEARNESS * self._radius))

    def clear_dynamic_obstacles(self) -> bool:
        """Mark as unknown the obstacles that appeared on free ground, unless they are in view.

        Returns whether any has ever appeared.
        """
        if not (self._dynamic_obstacles and self._newest):
            return False
        for obstacle in self._dynamic_obstacles:
            update = _region_update(obstacle.buffer(PAD + 2 * DEPTH, quad_segs=2), SAME)
            self._raster.apply(update._replace(least=FIRMEST + 2.0, cleared=UNSEEN))
        self._apply_scan(self._newest)
        return True

    def boundary(self) -> Records:
        """Return the outline of all free space, as segments in no order."""
        detail = Detail(self._pose.x, self._pose.y, self._radius + self._margin, self._half_width)
        return _scaled(self._raster.outline(detail), self.cell)

    def _apply_scan(self, scan: Update) -> None:
        """Apply a scan, and free the ground under the robot.

        That ground is freed only where it must be, or else the robot could creep on blind.
        """
        underfoot = self._raster.cells_at(place(self._core, self._pose))
        self._raster.apply(scan)
        self._newest = scan
        body = shapely.transform(self._body, lambda points: place(points, self._pose))
        walls = segment_ends(scan.boundary[scan.boundary["is_wall"]])
        gaps = shapely.distance(body, shapely.linestrings(walls))
        under = body.buffer(LOSS, quad_segs=2)
        if (underfoot == UNSEEN).any():  # a lidar seldom sees all round the robot
            reach = 1.1 * self._margin + LOSS
            eye = np.array([scan.eye_x, scan.eye_y])
            hidden = shadow(walls[gaps < reach], eye, self._radius, HAIR)
            self._raster.apply(
                _region_update((body.buffer(reach, quad_segs=4) - hidden) | under, FREE)
            )
        # Where a wall runs out of view, all its depth spills round its end.
        if (underfoot > FREE).any() or (gaps < LOSS + DEPTH).any():
            self._raster.apply(_region_update(under, SAME)._replace(least=FIRMEST + 2.0))

    def _on_free_ground(self, walls: Records) -> Floats:
        """Return the end points of those walls that have free ground behind them."""
        ends = segment_ends(walls)
        backward = np.column_stack([walls["along_y"], -walls["along_x"]])
        depths = np.arange(0, self._half_width, DEPTH / 2)
        probes = ends.mean(axis=1)[:, None] + depths[:, None] * backward[:, None]
        is_free = self._raster.cells_at(probes.reshape(-1, 2)).reshape(probes.shape[:2]) == FREE
        return ends.compress(is_free.all(axis=1), axis=0)


def _region_update(region: BaseGeometry, ground: int) -> Update:
    """Return an update that sets the cells of a region, and adds no walls."""
    points, ring_ends = region_rings(region)
    no = np.zeros(len(points), np.bool_)
    return Update(ring_segments(points, ring_ends, no), no, ground=ground)


def _scaled(segments: Records, factor: float) -> Records:
    scaled = segments.copy()
    for name in ("ax", "ay", "bx", "by", "length"):
        scaled[name] *= factor
    return scaled


def _is_thin(boundary: Records, longest: float) -> Bools:
    """Return which edges belong to a piece of wall no longer than the given length."""
    piece = np.cumsum(~boundary["is_wall"])
    lengths = np.bincount(piece, boundary["length"] * boundary["is_wall"])
    is_thin: Bools = lengths[piece] <= longest
    return is_thin
