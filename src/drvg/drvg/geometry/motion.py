"""Finds how far an outline can go when it translates and turns at once.

While the heading changes by an angle a, a point at radius r strays at most r * a^2 / 8 from the
straight line between where it starts and ends. So an axis that separates both ends of a step from
a segment by that much separates the whole step. Steps are halved until such an axis is found.
"""

import math
from typing import NamedTuple

from drvg.arrays import Floats, Records
from drvg.geometry.segments import along_and_left, direction, norm
from drvg.jit import helper, inlined

FINEST_STEP = 1e-3
"""A motion that cannot be cleared in steps of this many outline radii counts as blocked."""


class Motion(NamedTuple):
    """A motion is a pose, and the change that is added to it evenly as time runs from 0 to 1."""

    x: float
    y: float
    heading: float
    dx: float
    dy: float
    turn: float


@inlined
def motion_between(start: Floats, end: Floats) -> Motion:
    x, y, heading = start[0], start[1], start[2]
    return Motion(x, y, heading, end[0] - x, end[1] - y, end[2] - heading)


@helper
def safe_until(
    segments: Records, outline: Records, motion: Motion, since: float, tolerance: float
) -> tuple[float, bool]:
    """Return the time up to which the outline cuts no segment, and whether a wall stops it.

    The time is 1 if nothing does.
    """
    radius = 0.0
    for index in range(len(outline)):
        radius = max(radius, norm(outline[index].x, outline[index].y))
    ux, uy, length = direction(motion.dx, motion.dy)
    finest = FINEST_STEP * radius / max(length + radius * abs(motion.turn), tolerance)
    until, by_wall = 1.0, False
    for row in range(len(segments)):
        s = segments[row]
        px, py, qx, qy = s.ax - motion.x, s.ay - motion.y, s.bx - motion.x, s.by - motion.y
        p_side, q_side = py * ux - px * uy, qy * ux - qx * uy
        p_along, q_along = px * ux + py * uy, qx * ux + qy * uy
        near = (min(p_side, q_side) < radius) & (max(p_side, q_side) > -radius)
        near &= min(p_along, q_along) < until * length + radius
        near &= max(p_along, q_along) > since * length - radius
        if not near:
            continue
        begin = 0
        for end in range(1, len(outline) + 1):
            if not outline[end - 1].closes_piece:
                continue
            piece, time, step = outline[begin:end], since, until - since
            while time < until:
                later = min(time + step, until)
                if _gap(piece, radius, motion, time, later, segments, row) >= -tolerance:
                    time, step = later, 2 * (later - time)
                elif later - time > finest:
                    step = (later - time) / 2
                else:
                    until, by_wall = time, s.is_wall
            begin = end
    return until, by_wall


@inlined
def _gap(
    piece: Records,
    radius: float,
    motion: Motion,
    early: float,
    late: float,
    segments: Records,
    row: int,
) -> float:
    """Return a lower bound on how far a segment stays from a piece between two times."""
    s = segments[row]
    x, y = motion.x + early * motion.dx, motion.y + early * motion.dy
    dx, dy = (late - early) * motion.dx, (late - early) * motion.dy
    here = along_and_left(segments, row, x, y)[1]
    there = along_and_left(segments, row, x + dx, y + dy)[1]
    if min(here, there) >= radius or max(here, there) <= -radius:
        return 0.0

    first, second = motion.heading + early * motion.turn, motion.heading + late * motion.turn
    cos1, sin1, cos2, sin2 = math.cos(first), math.sin(first), math.cos(second), math.sin(second)
    ux, uy, _ = direction(dx, dy)
    gap = -math.inf
    for axis in range(len(piece) + 2):
        if axis < len(piece):
            face = piece[axis]
            nx = cos1 * face.normal_x - sin1 * face.normal_y
            ny = sin1 * face.normal_x + cos1 * face.normal_y
        elif axis == len(piece):
            nx, ny = -s.along_y, s.along_x
        else:
            nx, ny = -uy, ux
        low, high = math.inf, -math.inf
        for index in range(len(piece)):
            vx, vy = piece[index].x, piece[index].y
            before = nx * (cos1 * vx - sin1 * vy) + ny * (sin1 * vx + cos1 * vy)
            after = nx * (cos2 * vx - sin2 * vy + dx) + ny * (sin2 * vx + cos2 * vy + dy)
            low, high = min(low, min(before, after)), max(high, max(before, after))
        p, q = nx * (s.ax - x) + ny * (s.ay - y), nx * (s.bx - x) + ny * (s.by - y)
        gap = max(gap, max(min(p, q) - high, low - max(p, q)))
    return gap - radius * (second - first) ** 2 / 8
