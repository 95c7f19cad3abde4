"""Does an outline that slides along a line cut a segment? Decided by separating axes.

Contact is allowed: "cuts" means deeper than the tolerance.
"""

import math

from drvg.arrays import Records
from drvg.geometry.grid import Grid, columns_under, members_in_column, members_near
from drvg.geometry.segments import along_and_left, direction, encloses
from drvg.jit import helper, inlined

CLEAR = -1
"""In place of the row of a blocking segment."""


@inlined
def sweep_cuts(
    outline: Records,
    x: float,
    y: float,
    dx: float,
    dy: float,
    segments: Records,
    row: int,
    tolerance: float,
) -> bool:
    """Whether the outline cuts one segment on its way from (x, y) to (x + dx, y + dy)."""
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


@helper
def blocker_at(
    grid: Grid, outline: Records, x: float, y: float, tolerance: float, suspect: int
) -> int:
    """A segment that the outline cuts where it stands, or `CLEAR`. The suspect is tried first."""
    if suspect != CLEAR and sweep_cuts(outline, x, y, 0.0, 0.0, grid.segments, suspect, tolerance):
        return suspect
    for member in members_near(grid, x, y):
        row = grid.members[member]
        if sweep_cuts(outline, x, y, 0.0, 0.0, grid.segments, row, tolerance):
            return int(row)
    return CLEAR


@helper
def sweep_blocker(
    grid: Grid, outline: Records, ax: float, ay: float, bx: float, by: float, tolerance: float
) -> int:
    """A segment that the outline cuts on its way from a to b, or `CLEAR`."""
    dx, dy = bx - ax, by - ay
    ux, uy, _ = direction(dx, dy)
    right, left = math.inf, -math.inf
    for index in range(len(outline)):
        side = (ay + outline[index].y) * ux - (ax + outline[index].x) * uy
        right, left = min(right, side + tolerance), max(left, side - tolerance)
    for column in columns_under(grid, ax, bx):
        for member in members_in_column(grid, column, ax, ay, bx, by):
            row = grid.members[member]
            s = grid.segments[row]
            a_side, b_side = s.ay * ux - s.ax * uy, s.by * ux - s.bx * uy
            in_strip = (min(a_side, b_side) < left) & (max(a_side, b_side) > right)
            if in_strip and sweep_cuts(outline, ax, ay, dx, dy, grid.segments, row, tolerance):
                return int(row)
    return CLEAR


@helper
def line_is_clear(grid: Grid, ax: float, ay: float, bx: float, by: float, tolerance: float) -> bool:
    """Whether no segment crosses the line from a to b. Grazing does not count."""
    ux, uy, _ = direction(bx - ax, by - ay)
    for column in columns_under(grid, ax, bx):
        for member in members_in_column(grid, column, ax, ay, bx, by):
            row = grid.members[member]
            s = grid.segments[row]
            p, q = (s.ay - ay) * ux - (s.ax - ax) * uy, (s.by - ay) * ux - (s.bx - ax) * uy
            if (min(p, q) < -tolerance) & (max(p, q) > tolerance):
                a = along_and_left(grid.segments, row, ax, ay)[1]
                b = along_and_left(grid.segments, row, bx, by)[1]
                if (min(a, b) < -tolerance) & (max(a, b) > tolerance):
                    return False
    return True


@helper
def pieces_are_enclosed(
    segments: Records, outline: Records, x: float, y: float, heading: float
) -> bool:
    """Whether the middle of every piece is inside the rings. If none is cut, all lie inside."""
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
