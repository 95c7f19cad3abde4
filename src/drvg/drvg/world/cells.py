"""From a grid of free cells to polygons with few corners, which never free a blocked cell.

Lengths are in cells, and cell `[row, column]` spans x from `column` and y from `row`. Corners are
whole numbers, so the tests of a chord are exact.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from drvg import limits
from drvg.arrays import Bools, Floats, Ints, Shapes

_Point = tuple[int, int]
_GRID = 2.0**-10
"""Chords that cross meet on this grid, which leaves no feature small enough to round away."""
_WALL = 20
"""A straight wall stays where it is if it is as long as this, or as the robot."""
_CRACK = 5
"""A robot this thick cannot pass where a block of 3 x 3 cells cannot, at any angle."""


def trace_free_space(free: Bools, robot: shapely.Polygon) -> shapely.MultiPolygon:
    """The free cells, less a rim of at most one cell that makes ragged walls straight.

    The robot, in cells, only says which details are too small to matter: short walls, cracks,
    and enclosed pieces of free space of less than its area, which are left out.

    Raises:
        BadInput: The outline has too many corners.
    """
    wall_length = min(_WALL, 2 * float(shapely.minimum_bounding_radius(robot)))
    least_area = 0.99 * robot.area
    if 2 * shapely.maximum_inscribed_circle(robot).length >= _CRACK:
        free = _without_cracks(free)
    if not free.any():
        return shapely.MultiPolygon()
    pieces = _pieces(free)
    pieces = shapely.orient_polygons(pieces[shapely.area(pieces) >= least_area])
    dents = [
        shapely.Polygon(dent)
        for ring in shapely.get_rings(pieces)
        for dent in _dents(shapely.get_coordinates(ring)[:-1].astype(np.int64), wall_length)
    ]
    # Whatever the dents are, taking them away cannot add free space.
    filling = shapely.union_all(
        shapely.make_valid(dents, method="structure", keep_collapsed=False), grid_size=_GRID
    )
    rest = shapely.get_parts(shapely.MultiPolygon(pieces).difference(filling, grid_size=_GRID))
    return shapely.MultiPolygon([p for p in rest if p.area >= least_area])


def simple_rings(region: shapely.Geometry) -> Iterator[Floats]:
    """Polygons without holes that tile the region. They have no corner that it has not."""
    for polygon in shapely.get_parts(shapely.simplify(region, 0)):
        if polygon.interiors:
            yield from _tiles(shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)))
        else:
            yield shapely.get_coordinates(polygon)


def _tiles(triangles: Shapes) -> Iterator[Floats]:
    """Unite the triangles, and halve any part that closes around a hole."""
    centres = shapely.get_coordinates(shapely.centroid(triangles))
    for part in shapely.get_parts(shapely.union_all(triangles)):
        if not part.interiors:
            yield shapely.get_coordinates(part)
            continue
        inside = np.flatnonzero(shapely.contains_xy(part, *centres.T))
        longer_side = np.ptp(centres[inside], axis=0).argmax()
        for half in np.array_split(inside[centres[inside, longer_side].argsort()], 2):
            yield from _tiles(triangles[half])


def _without_cracks(free: Bools) -> Bools:
    """The cells of the free 3 x 3 blocks. They leave the same space a cell away from any wall."""
    for combine in (np.logical_and, np.logical_or):
        cells = np.pad(free, 1)
        cells = combine(combine(cells[:-2], cells[1:-1]), cells[2:])
        free = combine(combine(cells[:, :-2], cells[:, 1:-1]), cells[:, 2:])
    return free


def _pieces(free: Bools) -> Shapes:
    """The exact outline of each group of free cells that are joined by their sides."""
    sides = np.concatenate([_level_sides(free), _level_sides(free.T)[..., ::-1]])
    faces = shapely.get_parts(shapely.polygonize(np.asarray(shapely.linestrings(sides))))
    columns, rows = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(np.int64).T
    pieces: Shapes = faces[free[rows, columns]]
    return pieces


def _level_sides(free: Bools) -> Ints:
    """(n, 2, 2) the horizontal sides of the outline, each from one corner to the next."""
    facing = np.diff(np.pad(free, 1).view(np.int8), axis=0)
    bends = np.diff(facing, axis=1)
    advice = "clear the specks from the map, or crop it"
    limits.require_at_most(
        limits.CELL_CORNERS, int(np.count_nonzero(bends)), "corners round the free cells", advice
    )
    y, x = np.nonzero(bends)
    corners = np.column_stack([x, y])
    return np.stack([corners[facing[y, x + 1] != 0], corners[facing[y, x] != 0]], axis=1)


def _dents(ring: Ints, wall_length: float) -> Iterator[list[_Point]]:
    """Return the parts of a ring, which has free space on its left, that a chord may close off."""
    sides = np.roll(ring, -1, axis=0) - ring
    before, after = np.roll(sides, 1, axis=0), np.roll(sides, -1, axis=0)
    lengths = np.abs(sides).sum(axis=1)
    # One of the treads of a wall that is nearly level: both its risers climb by one cell.
    is_stair = (before == after).all(axis=1) & (np.roll(lengths, 1) == 1) & (wall_length > 1)
    stays = (lengths >= wall_length) & ~is_stair
    stops = np.flatnonzero(stays | np.roll(stays, 1)).tolist()
    stops = stops or [int(np.lexsort(ring.T)[0])]  # A corner of the hull is needed anyway.
    points = [(x, y) for x, y in ring.tolist()] * 2
    for first, last in pairwise([*stops, stops[0] + len(ring)]):
        while first < last:
            end = _longest_chord(points, first, last)
            if end > first + 1:
                yield points[first : end + 1]
            first = end


def _longest_chord(points: list[_Point], first: int, last: int) -> int:
    """The farthest point whose chord has all those before it on its right, within one cell.

    Each point passed narrows the directions that are left for a chord, from `low` to `high`.
    """
    x, y = points[first]
    best, low, high = first + 1, None, None
    for index in range(first + 1, last + 1):
        to = (points[index][0] - x, points[index][1] - y)
        if to == (0, 0):
            break
        if low is None or _cross(low, to) >= 0:
            if high is not None and _cross(to, high) < 0:
                break
            best, low = index, to
        if max(abs(to[0]), abs(to[1])) > 1:
            limit = _leftmost_neighbour(to)
            if high is None or _cross(limit, high) > 0:
                high = limit
            if _cross(low, high) < 0:
                break
    return best


def _leftmost_neighbour(point: _Point) -> _Point:
    """The diagonal neighbour that lies farthest to the left, as seen from the origin."""
    x, y = point
    best = point
    for corner in ((x - 1, y - 1), (x + 1, y - 1), (x + 1, y + 1), (x - 1, y + 1)):
        if _cross(best, corner) > 0:
            best = corner
    return best


def _cross(a: _Point, b: _Point) -> int:
    return a[0] * b[1] - a[1] * b[0]
