"""Convex pieces: how a robot is cut into them, and how they are grown.

Every piece is an (n, 2) array, counter-clockwise, with no collinear vertices.
"""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Floats, Records
from drvg.geometry.segments import norm, polygon_segments, signed_distance
from drvg.jit import helper, kernel

_STRAIGHT = 1e-9
"""A turn of fewer radians than this is no turn."""


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def edges(ring: Floats) -> Floats:
    """Return the vector that leaves each vertex."""
    return _rolled(ring, -1) - ring


def outward_normals(ring: Floats) -> Floats:
    """Return the unit normal of the edge that leaves each vertex."""
    dx, dy = edges(ring).T
    normals: Floats = np.column_stack([dy, -dx]) / np.hypot(dx, dy)[:, None]
    return normals


def turns(ring: Floats) -> Floats:
    """Return the angle by which the outline turns left at each vertex."""
    leaving = edges(ring)
    arriving = _rolled(leaving, 1)
    angles: Floats = np.arctan2(cross(arriving, leaving), (arriving * leaving).sum(axis=1))
    return angles


def hull(points: Floats) -> Floats:
    """Return the convex piece around some points."""
    ring: Floats = shapely.get_coordinates(shapely.LineString(points).convex_hull)[:0:-1]
    # Points that differ only by rounding would make an edge that points anywhere.
    ring = ring[np.hypot(*edges(ring).T) > _STRAIGHT * np.abs(ring).max()]
    return np.compress(turns(ring) > _STRAIGHT, ring, axis=0)


def is_star_shaped(ring: Floats) -> bool:
    """Return whether the origin sees the whole polygon from inside it."""
    distances = (outward_normals(ring) * ring).sum(axis=1)
    return bool(distances.min() >= -_STRAIGHT * np.abs(ring).max())


def convex_pieces(ring: Floats) -> list[Floats]:
    """Return a few pieces that make up a simple polygon.

    If it is star-shaped, every piece contains the origin, so that whatever is grown from the
    pieces is star-shaped too.
    """
    if turns(ring).min() >= -_STRAIGHT:
        return [hull(ring)]
    if is_star_shaped(ring):
        fan = np.stack([np.zeros_like(ring), ring, _rolled(ring, -1)], axis=1)
        triangles = np.asarray(shapely.polygons(fan))
    else:
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(shapely.Polygon(ring)))
    negligible = 1e-12 * shapely.Polygon(ring).area
    pieces: list[BaseGeometry] = []
    for piece in triangles[shapely.area(triangles) > negligible]:
        for other in pieces[::-1]:
            both = shapely.GeometryCollection([piece, other]).convex_hull
            if both.area - piece.area - other.area <= negligible:
                pieces.remove(other)
                piece = both
        pieces.append(piece)
    return [hull(shapely.get_coordinates(piece)) for piece in pieces]


def padded(piece: Floats, margin: float, slack: float) -> Floats:
    """Return a piece that covers this one and its margin, and reaches at most `slack` beyond."""
    if margin == 0:
        return piece
    widest = 2 * math.acos(margin / (margin + slack))
    arriving = _rolled(outward_normals(piece), 1)
    first = np.arctan2(arriving[:, 1], arriving[:, 0])
    arcs = zip(piece, first, turns(piece), strict=True)
    return hull(np.vstack([at + margin * around_arc(a, turn, widest) for at, a, turn in arcs]))


def swept(piece: Floats, angle: float) -> Floats:
    """Return a piece around all that this one covers as it turns from -angle / 2 to angle / 2."""
    arc = around_arc(-angle / 2, angle, math.pi / 4)
    ends = [[math.cos(angle / 2), sign * math.sin(angle / 2)] for sign in (-1, 1)]
    points = np.outer(piece @ [1, 1j], np.vstack([arc, ends]) @ [1, 1j]).ravel()
    return hull(np.column_stack([points.real, points.imag]))


def around_arc(first: float, angle: float, widest: float) -> Floats:
    """Return the corners of a polyline that touches an arc of the unit circle from outside."""
    count = math.ceil(angle / widest)
    middles = first + angle * (np.arange(count) + 0.5) / count
    corners: Floats = np.column_stack([np.cos(middles), np.sin(middles)])
    return corners / math.cos(angle / count / 2)


def sharpened(piece: Floats, shortest: float, slack: float) -> Floats:
    """Return a piece around this one with fewer vertices, none more than `slack` outside it.

    An edge below the `shortest` length goes by extending its neighbours until they meet.
    """
    points = np.array(piece, np.float64, order="C")
    return points[: _sharpen(points, polygon_segments(piece), float(shortest), float(slack))]


@kernel
def _sharpen(points: Floats, original: Records, shortest: float, slack: float) -> int:
    """Remove the edge whose tip juts out least, again and again, and count the vertices left."""
    for count in range(len(points), 3, -1):
        best, least, tip = -1, math.inf, (0.0, 0.0)
        for row in range(count):
            x, y = _tip(points[:count], row, shortest)
            excess = signed_distance(original, x, y) if x < math.inf else math.inf
            if excess < least:
                best, least, tip = row, excess, (x, y)
        if least > slack:
            return count
        points[best, 0], points[best, 1] = tip
        for row in range((best + 1) % count, count - 1):
            points[row, 0], points[row, 1] = points[row + 1, 0], points[row + 1, 1]
    return 3


@helper
def _tip(ring: Floats, row: int, shortest: float) -> tuple[float, float]:
    """Return where the neighbours of a short edge meet, or else a point at infinity."""
    p, a, b, q = ring[row - 1], ring[row], ring[(row + 1) % len(ring)], ring[(row + 2) % len(ring)]
    in_x, in_y, out_x, out_y = a[0] - p[0], a[1] - p[1], q[0] - b[0], q[1] - b[1]
    dx, dy, meeting = b[0] - a[0], b[1] - a[1], in_x * out_y - in_y * out_x
    if meeting <= 0 or norm(dx, dy) >= shortest:
        return math.inf, math.inf
    share = (dx * out_y - dy * out_x) / meeting
    return a[0] + share * in_x, a[1] + share * in_y


def _rolled(rows: Floats, shift: int) -> Floats:
    return np.concatenate([rows[-shift:], rows[:-shift]])  # ten times quicker than np.roll
