"""The occupancy grid, which fuses noisy scans. The newest is right, unless it is from farther off.

No two noisy scans show the same corners, so keeping each would pile up walls without end. They
update a fine grid instead, whose outline is handed to the roadmap as if it were one exact scan.
Inside this module, lengths are in cells.
"""

from collections import deque

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Floats, Records
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, place
from drvg.geometry.segments import (
    bounding_box,
    polygon_segments,
    region_rings,
    ring_segments,
    segment_ends,
)
from drvg.mapping.occupancy.contour import FINE_SLACK, Detail
from drvg.mapping.occupancy.fill import ANY_WALL, Paint, fill
from drvg.mapping.occupancy.raster import Outline, Raster
from drvg.mapping.occupancy.tiles import BLOCK, FREE, UNSEEN
from drvg.mapping.occupancy.walls import (
    THICKNESS,
    View,
    draw_walls,
    find_appeared,
    forget_older_views,
    hold_nearer_walls,
)
from drvg.mapping.shadow import DEPTH, shadow, shadow_outlines

FINEST_CELL = 1 / 128
"""No cell is narrower than this many robot radii."""
NEARNESS = 40.0
"""This is `View.nearness`, in robot radii."""
NEAR_NOISES, NEAR_RADII = 200.0, 3.0
"""A wall is seen from near within this many times the noise, or this many robot radii."""
LEAST_DOUBT = 4.0
"""This is `View.least_doubt`, in units of noise."""
SETBACK = 2.0
"""Corners that are seen only from afar are set back by this much, in units of noise."""
LEAST_MARGIN = 2.5
"""Walls are padded by what the margin falls short of this, in units of noise."""
LOSS = 1 + FINE_SLACK
"""Filling and tracing take up to this many cells from a shape beside the robot."""
OVERLAP = 8.0
"""A wall that touches the robot is drawn this much thicker, so that some outlasts the cutting."""
HAIR = 0.1
"""A shadow is padded by this many cells, because that of a wall seen end on has no area."""
MOST_DYNAMIC_OBSTACLES = 256


class OccupancyGrid:
    """The grid's cells are half the noise wide, unless that is needlessly fine for the robot."""

    def __init__(self, robot: Footprint, margin: float, noise: float) -> None:
        self.cell = max(noise / 2, FINEST_CELL * robot.radius)
        self._vertices = robot.vertices / self.cell
        self._radius, self._margin = robot.radius / self.cell, margin / self.cell
        self._half_width, noise = robot.half_width / self.cell, noise / self.cell
        core = shapely.Polygon(self._vertices).buffer(-min(LOSS, self._half_width / 2))
        self._core = shapely.get_coordinates(core.segmentize(4.0))
        """These points are free wherever the body stands, although the outline is not exact."""
        self._view = View(
            x=0.0,
            y=0.0,
            near=max(NEAR_NOISES * noise, NEAR_RADII * self._radius),
            least_doubt=LEAST_DOUBT * noise,
            half_width=self._half_width,
            margin=self._margin + LOSS,
            nearness=NEARNESS * self._radius,
            padding=max(LEAST_MARGIN * noise - self._margin, 0.0),
        )
        self._raster = Raster(SETBACK * noise)
        self._dynamic_obstacles: deque[tuple[Floats, Floats]] = deque(maxlen=MOST_DYNAMIC_OBSTACLES)
        """These are the walls that have appeared on free ground, and where they were seen from."""
        self._pose = Pose(0.0, 0.0, 0.0)
        self._newest: Records | None = None

    def add(self, boundary: Records, pose: Pose, eye: Floats) -> None:
        """Update the grid with a scan that the robot took at a pose.

        Raises:
            BadInput: The scan is vast beside the robot.
        """
        self._pose = Pose(pose.x / self.cell, pose.y / self.cell, pose.theta)
        x, y = (eye / self.cell).tolist()
        self._view = self._view._replace(x=x, y=y)
        self._apply_scan(_scaled(boundary.copy(), 1 / self.cell))

    def clear_dynamic_obstacles(self) -> bool:
        """Mark as unknown the obstacles that appeared on free ground, unless they are in view.

        Returns whether any has ever appeared.
        """
        if not self._dynamic_obstacles or self._newest is None:
            return False
        padding = self._view.padding + self._view.least_doubt + OVERLAP
        for walls, eye in self._dynamic_obstacles:
            hidden = shadow_outlines(walls, eye, self._radius, padding)
            self._fill(hidden, Paint(cleared=UNSEEN, evidence=ANY_WALL))
        self._apply_scan(self._newest)
        return True

    def outline(self) -> Outline:
        """Return the outline of all free space."""
        detail = Detail(self._pose.x, self._pose.y, self._radius + self._margin, self._half_width)
        return Outline(*(_scaled(part, self.cell) for part in self._raster.outline(detail)))

    def _apply_scan(self, scan: Records) -> None:
        """Apply a scan, and free the ground under the robot.

        That ground is freed only where it must be, or else the robot could creep on blind.
        """
        underfoot = self._raster.cells_at(place(self._core, self._pose))
        body = shapely.Polygon(place(self._vertices, self._pose))
        ends, gaps = segment_ends(scan), np.full(len(scan), np.inf)
        gaps[scan["is_wall"]] = shapely.distance(body, shapely.linestrings(ends[scan["is_wall"]]))
        is_touching = gaps < LOSS + THICKNESS + self._view.padding
        self._draw(scan, THICKNESS + OVERLAP * is_touching)
        self._newest = scan
        if (underfoot == UNSEEN).any():  # a lidar seldom sees all round the robot
            reach, eye = 1.1 * self._margin + LOSS, np.array(self._view[:2])
            hidden = shadow(ends[gaps < reach], eye, self._radius, HAIR)
            ground = (body.buffer(reach, quad_segs=4) - hidden) | body.buffer(LOSS, quad_segs=2)
            self._fill(_outline_of(ground), Paint(unseen=FREE))
        if (underfoot > FREE).any() or is_touching.any():
            self._fill(_outline_of(body.buffer(LOSS, quad_segs=2)), Paint(evidence=ANY_WALL))

    def _draw(self, scan: Records, depths: Floats) -> None:
        """Draw a scan's free space, and its walls to the given depths."""
        view, has_appeared = self._view, np.empty(len(scan), np.bool_)
        body = polygon_segments(place(self._vertices, self._pose))
        reach = view.half_width + view.padding + OVERLAP + 2 * BLOCK
        with self._raster.editing(bounding_box(scan), reach + DEPTH * self._radius) as tiles:
            hold_nearer_walls(tiles, scan, view)
            find_appeared(tiles, scan, view, has_appeared)
            forget_older_views(tiles, scan, depths, view, body)
            if has_appeared.any():  # such an obstacle hides how far back it goes
                walls, eye = segment_ends(scan)[has_appeared], np.array(view[:2])
                self._dynamic_obstacles.append((walls, eye))
                fill(tiles, shadow_outlines(walls, eye, self._radius, 1.0), Paint(free=UNSEEN))
            fill(tiles, scan, Paint(FREE, FREE, FREE, 1.0, view.nearness, view.x, view.y))
            draw_walls(tiles, scan, depths, _wall_lengths(scan), view)

    def _fill(self, boundary: Records, paint: Paint) -> None:
        with self._raster.editing(bounding_box(boundary), BLOCK) as tiles:
            fill(tiles, boundary, paint)


def _outline_of(region: BaseGeometry) -> Records:
    points, ring_ends = region_rings(region)
    return ring_segments(points, ring_ends, np.zeros(len(points), np.bool_))


def _scaled(segments: Records, factor: float) -> Records:
    """Scale segments in place, and return them."""
    for name in ("ax", "ay", "bx", "by", "length"):
        segments[name] *= factor
    return segments


def _wall_lengths(boundary: Records) -> Floats:
    """Return the length of the unbroken piece of wall that each edge belongs to."""
    piece = np.cumsum(~boundary["is_wall"])
    lengths: Floats = np.bincount(piece, boundary["length"] * boundary["is_wall"])[piece]
    return lengths
