"""Directed boundary segments, with free space on their left."""

import math

import numpy as np
import shapely

from drvg.arrays import Bools, Floats, Ints, Records, for_kernel, record
from drvg.jit import helper, inlined, kernel

SEGMENT = record(
    ax=np.float64,
    ay=np.float64,
    bx=np.float64,
    by=np.float64,
    along_x=np.float64,  # the unit vector from a to b
    along_y=np.float64,
    length=np.float64,
    is_wall=np.bool_,  # an obstacle, not the edge of view
)

Box = tuple[float, float, float, float]


def region_rings(region: shapely.Geometry) -> tuple[Floats, Ints]:
    """Return the points and ring ends of a region's polygons, with the region on the left."""
    polygons = shapely.get_parts(shapely.get_parts(region))
    rings = shapely.get_rings(shapely.orient_polygons(polygons))
    closings = shapely.get_num_coordinates(rings).astype(np.int64).cumsum() - 1
    points = np.delete(shapely.get_coordinates(rings), closings, axis=0)
    return points, closings - np.arange(len(closings))


def ring_segments(points: Floats, ring_ends: Ints, is_wall: Bools) -> Records:
    """Return the edges of closed rings, leaving out those of no length."""
    segments = np.empty(len(points), SEGMENT)
    count = _fill_ring_segments(
        for_kernel(points, np.float64),
        for_kernel(ring_ends, np.int64),
        for_kernel(is_wall, np.bool_),
        segments,
    )
    return segments[:count]


def polygon_segments(vertices: Floats) -> Records:
    """Return the edges of one ring, none of them a wall."""
    return ring_segments(vertices, np.array([len(vertices)]), np.zeros(len(vertices), np.bool_))


def segment_ends(segments: Records) -> Floats:
    """Return the two end points of each segment, as an (n, 2, 2) array."""
    return np.column_stack([segments[name] for name in ("ax", "ay", "bx", "by")]).reshape(-1, 2, 2)


@kernel
def _fill_ring_segments(points: Floats, ring_ends: Ints, is_wall: Bools, out: Records) -> int:
    count = begin = 0
    for end in ring_ends:
        for a in range(begin, end):
            b = a + 1 if a + 1 < end else begin
            set_ends(out, count, points[a, 0], points[a, 1], points[b, 0], points[b, 1])
            out[count].is_wall = is_wall[a]
            count += out[count].length > 0
        begin = end
    return count


@helper
def set_ends(segments: Records, row: int, ax: float, ay: float, bx: float, by: float) -> None:
    segment = segments[row]
    segment.ax, segment.ay, segment.bx, segment.by = ax, ay, bx, by
    segment.along_x, segment.along_y, segment.length = direction(bx - ax, by - ay)


@inlined
def norm(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)  # several times quicker than hypot


@inlined
def direction(x: float, y: float) -> tuple[float, float, float]:
    """Return a vector's unit vector and length. The zero vector points along x."""
    length = norm(x, y)
    if length == 0:
        return 1.0, 0.0, 0.0
    return x / length, y / length, length


@inlined
def along_and_left(segments: Records, row: int, x: float, y: float) -> tuple[float, float]:
    """Return a point in the frame of a segment."""
    segment = segments[row]
    dx, dy = x - segment.ax, y - segment.ay
    return dx * segment.along_x + dy * segment.along_y, dy * segment.along_x - dx * segment.along_y


@inlined
def distance_to(segments: Records, row: int, x: float, y: float) -> float:
    along, left = along_and_left(segments, row, x, y)
    return norm(max(0.0, max(-along, along - segments[row].length)), left)


@helper
def signed_distance(segments: Records, x: float, y: float) -> float:
    """Return the distance from a point to closed rings, which is negative inside them."""
    least = math.inf
    for row in range(len(segments)):
        least = min(least, distance_to(segments, row, x, y))
    return -least if encloses(segments, x, y) else least


@inlined
def is_within(segments: Records, row: int, x: float, y: float, distance: float) -> bool:
    """Return whether a point is no farther than that from a segment."""
    along, left = along_and_left(segments, row, x, y)
    beyond = max(0.0, max(-along, along - segments[row].length))
    return bool(beyond * beyond + left * left <= distance * distance)


@helper
def encloses(segments: Records, x: float, y: float) -> bool:
    """Return whether a point is inside the closed rings that the segments form."""
    inside = False
    for row in range(len(segments)):
        segment = segments[row]
        if (segment.ay > y) != (segment.by > y):
            inside ^= (along_and_left(segments, row, x, y)[1] > 0) == (segment.by > y)
    return inside


@kernel
def bounding_box(segments: Records) -> Box:
    return bounds(segments)


@helper
def bounds(segments: Records) -> Box:
    """Return the least x and y of the segments, then the greatest."""
    if len(segments) == 0:
        return 0.0, 0.0, 0.0, 0.0
    left = bottom = math.inf
    right = top = -math.inf
    for row in range(len(segments)):
        s = segments[row]
        left, right = min(left, min(s.ax, s.bx)), max(right, max(s.ax, s.bx))
        bottom, top = min(bottom, min(s.ay, s.by)), max(top, max(s.ay, s.by))
    return left, bottom, right, top
