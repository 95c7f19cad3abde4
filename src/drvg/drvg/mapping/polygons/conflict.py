"""Finds where exact scans disagree: a wall of one runs through the free space of another."""

import numpy as np

from drvg.arrays import Bools, Records
from drvg.geometry.segments import Box, along_and_left, encloses, is_within, set_ends
from drvg.jit import FULL, helper, kernel
from drvg.mapping.free_space import FreeSpace

DEEP = 10.0
"""A wall contradicts a scan if it lies this many tolerances inside it."""


def outdated_scans(free_space: FreeSpace, walls: Records, boundary: Records) -> Bools:
    """Return which scans show free space where a newer scan has a new wall."""
    is_outdated = np.zeros(len(free_space.scans), np.bool_)
    _mark_outdated(free_space, walls, boundary, is_outdated)
    return is_outdated


@kernel
def _mark_outdated(
    free_space: FreeSpace, walls: Records, boundary: Records, is_outdated: Bools
) -> None:
    tolerance = free_space.tolerance
    for row in range(len(boundary)):
        if not boundary[row].is_wall:
            continue
        until, is_alongside = _next_meeting(boundary, row, tolerance, walls, tolerance)
        if is_alongside and until >= boundary[row].length - tolerance:
            continue
        for scan in range(len(free_space.scans)):
            region = free_space.scans[scan]
            older = free_space.segments[region.begin : region.end]
            box = region.left, region.bottom, region.right, region.top
            is_outdated[scan] |= _runs_through(boundary, row, older, box, tolerance)


@kernel
def unmark_vanished(segments: Records, boundary: Records, box: Box, tolerance: float) -> None:
    """Turn each wall that runs through a scan's free space into a frontier edge."""
    for row in range(len(segments)):
        if segments[row].is_wall and _runs_through(segments, row, boundary, box, tolerance):
            segments[row].is_wall = False


@kernel
def parts_left(
    walls: Records,
    boundary: Records,
    box: Box,
    tolerance: float,
    parts: Records,
) -> tuple[int, bool]:
    """Write the parts of the walls that lie outside a scan.

    Returns their count or `FULL`, and whether any wall was cut.
    """
    count, is_cut = 0, False
    for row in range(len(walls)):
        wall, since = walls[row], 0.0
        while since < wall.length - tolerance:
            begin, end = _next_part_inside(walls, row, since, boundary, box, tolerance)
            is_cut |= begin < end
            if count == len(parts):
                return FULL, True
            parts[count] = wall
            if since > 0 or begin < wall.length:
                ax, ay = wall.ax + since * wall.along_x, wall.ay + since * wall.along_y
                bx, by = wall.ax + begin * wall.along_x, wall.ay + begin * wall.along_y
                set_ends(parts, count, ax, ay, bx, by)
            count, since = count + (begin - since > tolerance), end
    return count, is_cut


@helper
def _runs_through(
    segments: Records,
    row: int,
    boundary: Records,
    box: Box,
    tolerance: float,
) -> bool:
    begin, end = _next_part_inside(segments, row, 0.0, boundary, box, tolerance)
    return begin < end


@helper
def _next_part_inside(
    segments: Records,
    row: int,
    since: float,
    boundary: Records,
    box: Box,
    tolerance: float,
) -> tuple[float, float]:
    """Return the distances along a segment between which it next lies inside a scan.

    Both are the segment's length if it never does.
    """
    s = segments[row]
    beside = max(box[0] - max(s.ax, s.bx), min(s.ax, s.bx) - box[2])
    if max(beside, max(box[1] - max(s.ay, s.by), min(s.ay, s.by) - box[3])) > 0:
        return s.length, s.length
    while since < s.length - tolerance:
        until, is_alongside = _next_meeting(segments, row, since + tolerance, boundary, tolerance)
        middle = (since + until) / 2
        x, y = s.ax + middle * s.along_x, s.ay + middle * s.along_y
        is_inside = not is_alongside and encloses(boundary, x, y)
        if is_inside and not _is_near(boundary, x, y, DEEP * tolerance):
            return since, until
        since = until
    return s.length, s.length


@helper
def _next_meeting(
    segments: Records, row: int, since: float, boundary: Records, tolerance: float
) -> tuple[float, bool]:
    """Return how far along a segment the boundary next meets it, or else the segment's length.

    If the boundary runs along it from `since`, return how far that goes on, and True.
    """
    until = float(segments[row].length)
    for index in range(len(boundary)):
        edge = boundary[index]
        a, a_left = along_and_left(segments, row, edge.ax, edge.ay)
        b, b_left = along_and_left(segments, row, edge.bx, edge.by)
        if abs(a_left) > tolerance:
            if a_left * b_left >= 0:
                continue
            a += (b - a) * a_left / (a_left - b_left)
        elif abs(b_left) <= tolerance and a <= since < b:
            return b, True
        if since < a < until:
            until = a
    return until, False


@helper
def _is_near(boundary: Records, x: float, y: float, distance: float) -> bool:
    row = 0
    while row < len(boundary) and not is_within(boundary, row, x, y, distance):
        row += 1
    return row < len(boundary)
