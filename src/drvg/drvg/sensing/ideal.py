"""The paper's sensor: exact, and not hidden by the robot's own body."""

import math

import numpy as np
import shapely
from shapely.ops import nearest_points

from drvg.arrays import Floats
from drvg.geometry.footprint import Footprint
from drvg.geometry.grid import index_segments
from drvg.geometry.pose import Pose, place
from drvg.geometry.segments import SEGMENT, region_rings, ring_segments
from drvg.geometry.visibility import visibility_polygon
from drvg.sensing.scan import Scan, Sensor
from drvg.sensing.tidy import tidy_rings
from drvg.settings import Settings


def make_sensor(free_space: shapely.Geometry, robot: Footprint, settings: Settings) -> Sensor:
    """The simulated sensor that the settings call for."""
    if settings.needs_full_map:
        return FullMapSensor(free_space)
    centre = np.zeros((1, 2))
    eyes = centre if settings.sensing == "center" else np.vstack([centre, robot.vertices])
    return IdealSensor(free_space, robot, eyes, settings.range)


class FullMapSensor:
    """Sees the whole map from anywhere."""

    def __init__(self, free_space: shapely.Geometry) -> None:
        self._points, self._ring_ends = region_rings(free_space)

    def scan(self, pose: Pose) -> Scan:
        is_wall = np.ones(len(self._points), np.bool_)
        return Scan(pose, np.empty((0, 2)), self._points, self._ring_ends, is_wall)


class IdealSensor:
    """Sees all that is in line of sight of some points on the robot, its eyes, and within reach."""

    def __init__(
        self, free_space: shapely.Geometry, robot: Footprint, eyes: Floats, reach: float = math.inf
    ) -> None:
        points, ring_ends = region_rings(free_space)
        # Rays are cast near the origin, because a map may be in UTM.
        is_far = np.abs(points).max() > 1e3 * np.ptp(points, axis=0).max()
        self._origin = points[0] if is_far else np.zeros(2)
        walls = ring_segments(points - self._origin, ring_ends, np.ones(len(points), np.bool_))
        self._walls = index_segments(walls, robot.tolerance)
        self._tolerance = robot.tolerance
        self._free_space, self._boundary = free_space, shapely.boundary(free_space)
        shapely.prepare([self._free_space, self._boundary])
        self._eyes = eyes
        # A range that spans the map is no limit.
        self._reach = reach if reach < 2 * np.ptp(points, axis=0).max() else math.inf
        self._sunken_eyes = _sunk_into(robot, eyes)

    def scan(self, pose: Pose) -> Scan:
        # The robot may touch a wall, and an eye on a wall would not know which side it is on.
        eyes = place(self._eyes, pose)
        touching = shapely.dwithin(self._boundary, shapely.points(eyes), 2 * self._tolerance)
        eyes[touching] = place(self._sunken_eyes[touching], pose)
        eyes = eyes[shapely.contains_xy(self._free_space, *eyes.T)]
        views = [self._view(*eye) for eye in eyes - self._origin]
        points, ring_ends, is_wall = tidy_rings(
            *region_rings(shapely.union_all(views)), self._walls, self._tolerance / 16
        )
        return Scan(pose, eyes, points + self._origin, ring_ends, is_wall)

    def _view(self, x: float, y: float) -> shapely.Geometry:
        walls = self._walls.segments
        if math.isinf(self._reach):
            return shapely.make_valid(shapely.Polygon(visibility_polygon(walls, x, y)))
        along = (x - walls["ax"]) * walls["along_x"] + (y - walls["ay"]) * walls["along_y"]
        along = along.clip(0, walls["length"])
        dx, dy = (
            walls["ax"] + along * walls["along_x"] - x,
            walls["ay"] + along * walls["along_y"] - y,
        )
        near = walls[np.hypot(dx, dy) <= self._reach]
        # A frame that none of them crosses stops the rays that pass them all.
        size = 2 * (self._reach + near["length"].max(initial=0))
        corners = (x, y) + size * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
        frame = ring_segments(corners, np.array([4]), np.ones(4, np.bool_))
        ring = visibility_polygon(np.concatenate([near, frame], dtype=SEGMENT), x, y)
        # The polygon lies inside the circle, so nothing beyond the range is claimed.
        in_range = shapely.Point(x, y).buffer(self._reach, quad_segs=8)
        return shapely.intersection(shapely.make_valid(shapely.Polygon(ring)), in_range)


def _sunk_into(robot: Footprint, eyes: Floats) -> Floats:
    """The eyes, with those on the robot's outline moved just inside it."""
    inside = shapely.Polygon(robot.vertices).buffer(-3 * robot.tolerance)
    moved = np.array([nearest_points(inside, shapely.Point(eye))[0].coords[0] for eye in eyes])
    return np.where(np.hypot(*(moved - eyes).T)[:, None] < 50 * robot.tolerance, moved, eyes)
