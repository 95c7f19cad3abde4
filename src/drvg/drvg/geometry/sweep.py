"""Tests by separating axes whether an outline that translates along a line cuts a segment.

Contact is allowed: "cuts" means deeper than the tolerance.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Ints, Records
from drvg.geometry.grid import Grid, Line, columns_near, members_near
from drvg.geometry.segments import SEGMENT, along_and_left, direction, encloses, is_within, norm
from drvg.jit import helper, inlined


class Corridor(NamedTuple):
    """A corridor lists the segments near one line, for all layers' sweeps along it to share."""

    segments: Records
    stamps: Ints
    """For each segment of the grid, this numbers the last gathering. The count comes last."""


def make_corridor(grid: Grid) -> Corridor:
    count = len(grid.segments)
    return Corridor(np.empty(count + 1, SEGMENT), np.zeros(count + 1, np.int64))


@helper
def gather(grid: Grid, corridor: Corridor, line: Line, reach: float) -> int:
    """Fill the corridor with the segments within reach of a line, and a few more. Counts them."""
    ax, ay, bx, by = line
    ux, uy, length = direction(bx - ax, by - ay)
    stamp = corridor.stamps[-1] = corridor.stamps[-1] + 1
    count = 0
    for column in columns_near(grid, line, reach):
        for member in members_near(grid, column, line, reach):
            row = grid.members[member]
            box = -reach, length + reach, -reach, reach
            near = _enters_box(grid.segments, row, ax, ay, ux, uy, box)
            if length == 0:
                near = is_within(grid.segments, row, ax, ay, reach)
            corridor.segments[count] = grid.segments[row]
            count += near & (corridor.stamps[row] != stamp)
            corridor.stamps[row] = stamp
    return count


@inlined
def sweep_is_clear(
    corridor: Corridor, count: int, outline: Records, line: Line, tolerance: float
) -> bool:
    """Return whether an outline cuts no gathered segment along a line, which may be a point.

    A segment that blocks one layer mostly blocks the next, so it is moved to the front.
    """
    x, y, dx, dy = line[0], line[1], line[2] - line[0], line[3] - line[1]
    ux, uy, length = direction(dx, dy)
    if length == 0:
        ux, uy = outline[0].normal_x, outline[0].normal_y
    back = right = math.inf
    front = left = -math.inf
    for index in range(len(outline)):
        vertex = outline[index]
        along, side = vertex.x * ux + vertex.y * uy, vertex.y * ux - vertex.x * uy
        back, front = min(back, along), max(front, along)
        right, left = min(right, side), max(left, side)
    box = back + tolerance, front + length - tolerance, right + tolerance, left - tolerance
    segments = corridor.segments
    for row in range(count):
        if _enters_box(segments, row, x, y, ux, uy, box) and _sweep_cuts(
            outline, x, y, dx, dy, segments, row, tolerance
        ):
            _move_to_front(segments, count, row)
            return False
    return True


@inlined
def way_between_is_clear(
    corridor: Corridor, count: int, outline: Records, line: Line, tolerance: float
) -> bool:
    """Return what `sweep_is_clear` does, for an outline that is known to be free at both ends.

    Between its ends a convex piece covers only the parallelogram that its widest chord sweeps.
    """
    x, y, segments = line[0], line[1], corridor.segments
    ux, uy, length = direction(line[2] - x, line[3] - y)
    right, left, rightmost, leftmost = math.inf, -math.inf, 0, 0
    for index in range(len(outline)):
        side = outline[index].y * ux - outline[index].x * uy
        rightmost, right = index if side < right else rightmost, min(right, side)
        leftmost, left = index if side > left else leftmost, max(left, side)
        if not outline[index].closes_piece:
            continue
        a, b = outline[rightmost], outline[leftmost]
        chord = x + a.x, y + a.y, x + b.x, y + b.y
        for row in range(count):
            if _chord_cuts(chord, ux, uy, length, segments, row, tolerance):
                _move_to_front(segments, count, row)
                return False
        right, left = math.inf, -math.inf
    return True


@inlined
def _chord_cuts(
    chord: Line, ux: float, uy: float, length: float, segments: Records, row: int, tolerance: float
) -> bool:
    """Return whether a chord, from right to left, cuts a segment as it moves a length along u."""
    s, (x, y, left_x, left_y) = segments[row], chord
    px, py, qx, qy, cx, cy = s.ax - x, s.ay - y, s.bx - x, s.by - y, left_x - x, left_y - y
    p, q, width = py * ux - px * uy, qy * ux - qx * uy, cy * ux - cx * uy
    if (min(p, q) >= width - tolerance) | (max(p, q) <= tolerance):
        return False
    p, q, slack = px * cy - py * cx, qx * cy - qy * cx, tolerance * norm(cx, cy)
    between_ends = (min(p, q) < length * width - slack) & (max(p, q) > slack)
    line, across = py * s.along_x - px * s.along_y, cy * s.along_x - cx * s.along_y
    closing = length * (uy * s.along_x - ux * s.along_y)
    low, high = min(across, 0.0) + min(closing, 0.0), max(across, 0.0) + max(closing, 0.0)
    return bool(between_ends & (low + tolerance < line) & (line < high - tolerance))


@inlined
def _move_to_front(segments: Records, count: int, row: int) -> None:
    if row > 0:
        segments[count] = segments[row]
        segments[row] = segments[1]
        segments[1] = segments[0]
        segments[0] = segments[count]


@inlined
def _enters_box(
    segments: Records,
    row: int,
    x: float,
    y: float,
    ux: float,
    uy: float,
    box: tuple[float, float, float, float],
) -> bool:
    """Return whether a segment may enter a box about (x, y) that faces along u."""
    s = segments[row]
    px, py, qx, qy = s.ax - x, s.ay - y, s.bx - x, s.by - y
    p, q = py * ux - px * uy, qy * ux - qx * uy
    if (min(p, q) >= box[3]) | (max(p, q) <= box[2]):
        return False
    p, q = px * ux + py * uy, qx * ux + qy * uy
    return bool((min(p, q) < box[1]) & (max(p, q) > box[0]))


@inlined
def _sweep_cuts(
    outline: Records,
    x: float,
    y: float,
    dx: float,
    dy: float,
    segments: Records,
    row: int,
    tolerance: float,
) -> bool:
    """Return whether the outline cuts one segment on its way from (x, y) to (x + dx, y + dy)."""
    segment = segments[row]
    px, py, qx, qy = segment.ax - x, segment.ay - y, segment.bx - x, segment.by - y
    # The outline must straddle the segment's line, and the segment must enter the swept strip.
    line = py * segment.along_x - px * segment.along_y
    closing = dy * segment.along_x - dx * segment.along_y
    line_low, line_high = line - max(closing, 0.0) + tolerance, line - min(closing, 0.0) - tolerance
    p_side, q_side = py * dx - px * dy, qy * dx - qx * dy
    side_tolerance = tolerance * math.sqrt(dx * dx + dy * dy)
    side_low, side_high = min(p_side, q_side) + side_tolerance, max(p_side, q_side) - side_tolerance

    past_line = short_of_line = False
    past_side = short_of_side = still = side_tolerance == 0
    within_faces = True
    for index in range(len(outline)):
        vertex = outline[index]
        height = vertex.y * segment.along_x - vertex.x * segment.along_y
        past_line |= height > line_low
        short_of_line |= height < line_high
        side = vertex.y * dx - vertex.x * dy
        past_side |= side > side_low
        short_of_side |= side < side_high
        nx, ny = vertex.normal_x, vertex.normal_y
        nearest = min(nx * px + ny * py, nx * qx + ny * qy) - max(nx * dx + ny * dy, 0.0)
        within_faces &= nearest < vertex.offset - tolerance
        if vertex.closes_piece:
            if past_line & short_of_line & past_side & short_of_side & within_faces:
                return True
            past_line = short_of_line = False
            past_side = short_of_side = still
            within_faces = True
    return False


@inlined
def crosses_wall(grid: Grid, line: Line, tolerance: float) -> bool:
    """Return whether a line passes through a wall. Grazing does not count."""
    ax, ay, bx, by = line
    ux, uy, _ = direction(bx - ax, by - ay)
    for column in columns_near(grid, line, 0.0):
        for member in members_near(grid, column, line, 0.0):
            row = grid.members[member]
            s = grid.segments[row]
            p, q = (s.ay - ay) * ux - (s.ax - ax) * uy, (s.by - ay) * ux - (s.bx - ax) * uy
            if min(max(p, q), -min(p, q)) <= tolerance:
                continue
            a = along_and_left(grid.segments, row, ax, ay)[1]
            b = along_and_left(grid.segments, row, bx, by)[1]
            if s.is_wall & (min(max(a, b), -min(a, b)) > tolerance):
                return True
    return False


@helper
def pieces_are_enclosed(
    segments: Records, outline: Records, x: float, y: float, heading: float
) -> bool:
    """Return whether each piece's middle is inside the rings, as all of an uncut piece then is."""
    cos, sin = math.cos(heading), math.sin(heading)
    sum_x = sum_y = count = 0.0
    for index in range(len(outline)):
        sum_x, sum_y, count = sum_x + outline[index].x, sum_y + outline[index].y, count + 1
        if outline[index].closes_piece:
            mx, my = sum_x / count, sum_y / count
            if not encloses(segments, x + cos * mx - sin * my, y + sin * mx + cos * my):
                return False
            sum_x = sum_y = count = 0.0
    return True
