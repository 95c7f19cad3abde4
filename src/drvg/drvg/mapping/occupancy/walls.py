"""Reconciles a scan's walls with those of the occupancy grid. Lengths are in cells.

Two scans seldom put a wall in the same place, because their poses are off, and more so from afar.
Keeping both would thicken it. So the newest view replaces the older ones, unless one of those was
from much nearer and the two differ by no more than the doubt of the new one.
"""

import math
from typing import NamedTuple

from drvg.arrays import Bools, Floats, Records
from drvg.geometry.segments import along_and_left, norm, signed_distance
from drvg.jit import helper, inlined, kernel
from drvg.mapping.occupancy.tiles import (
    BLOCK,
    FIRMEST,
    FREE,
    NEAR,
    UNSEEN,
    WALL,
    Tiles,
    cell_at,
    grade_at,
    hold,
    is_held,
    set_cell,
    set_grade,
)

THICKNESS = 1.5
"""A wall is drawn at least this thick and this long, so that it covers a cell at any angle."""
GRADE_RATIO = 1.5
"""Each grade reaches this many times as far as the one before."""
HEADING_DOUBT = math.radians(1.5)
"""The headings of two scans may be this far off each other."""

_NO_GRADE = 256


class View(NamedTuple):
    """This says where a scan was taken from, and how far it is trusted."""

    x: float
    y: float
    near: float
    """Views from within this distance are all of the best grade."""
    least_doubt: float
    """Two scans from near may put a wall this far apart."""
    half_width: float
    """The doubt is never more than this half width of the robot."""
    margin: float
    """The ground within this distance of the robot is never forgotten."""
    nearness: float
    """A thin wall at a distance d counts `nearness / d` more, since a far scan can miss it."""
    padding: float
    """Walls are drawn this much nearer than they are seen."""


@inlined
def _grade(view: View, distance: float) -> int:
    grade, reach = NEAR, view.near
    while distance > reach:
        grade, reach = grade + 1, reach * GRADE_RATIO
    return grade


@inlined
def _doubt(view: View, distance: float) -> float:
    return min(view.least_doubt + HEADING_DOUBT * distance, view.half_width)


@inlined
def _point(boundary: Records, row: int, along: float, behind: float) -> tuple[float, float]:
    edge = boundary[row]
    x = edge.ax + along * edge.along_x + behind * edge.along_y
    return x, edge.ay + along * edge.along_y - behind * edge.along_x


@kernel
def hold_nearer_walls(tiles: Tiles, boundary: Records, view: View) -> None:
    """Hold the blocks where a scan's outline passes a wall that has been seen from nearer.

    That must have been from the same side, so the ground in front of the outline must be known.
    """
    for row in range(len(boundary)):
        steps = math.ceil(boundary[row].length / (2 * BLOCK))
        for step in range(steps + 1):
            along = boundary[row].length * step / steps
            x, y = _point(boundary, row, along, 0.0)
            grade, reach = _grade(view, norm(x - view.x, y - view.y)), _doubt_in_blocks(view, x, y)
            front_x, front_y = _point(boundary, row, along, -float(reach))
            if grade == NEAR or cell_at(tiles, round(front_x), round(front_y)) == UNSEEN:
                continue
            if _best_grade_around(tiles, x, y, view) < grade:
                for j in range(round(y) - reach, round(y) + reach + 1, BLOCK):
                    for i in range(round(x) - reach, round(x) + reach + 1, BLOCK):
                        hold(tiles, i, j)


@kernel
def find_appeared(tiles: Tiles, boundary: Records, view: View, out: Bools) -> None:
    """Mark the walls that have free ground behind them, and no old wall that they could be."""
    for row in range(len(boundary)):
        middle = boundary[row].length / 2
        x, y = _point(boundary, row, middle, 0.0)
        out[row] = (
            boundary[row].is_wall
            and _free_depth(tiles, boundary, row, middle, view.half_width) >= view.half_width
            and _best_grade_around(tiles, x, y, view) == _NO_GRADE
        )


@inlined
def _doubt_in_blocks(view: View, x: float, y: float) -> int:
    """Return the doubt at a point, rounded up to whole blocks."""
    return math.ceil(_doubt(view, norm(x - view.x, y - view.y)) / BLOCK) * BLOCK


@inlined
def _best_grade_around(tiles: Tiles, x: float, y: float, view: View) -> int:
    """Return the best grade of the walls within the doubt of a point, or `_NO_GRADE`."""
    reach, best = _doubt_in_blocks(view, x, y), _NO_GRADE
    for j in range(round(y) - reach, round(y) + reach + 1, BLOCK):
        for i in range(round(x) - reach, round(x) + reach + 1, BLOCK):
            best = min(best, grade_at(tiles, i, j) or _NO_GRADE)
    return best


@helper
def _free_depth(tiles: Tiles, boundary: Records, row: int, along: float, most: float) -> float:
    """Return how far the cells behind a point of a wall are free, and not held."""
    depth = 1.0
    while depth < most:
        x, y = _point(boundary, row, along, depth)
        if cell_at(tiles, round(x), round(y)) != FREE or is_held(tiles, round(x), round(y)):
            return depth
        depth += 1
    return most


@kernel
def forget_older_views(
    tiles: Tiles, boundary: Records, depths: Floats, view: View, body: Records
) -> None:
    """Mark as unknown what older scans have left just out of a scan's sight.

    That is the free ground behind its walls, unless they are to be drawn over it, and the far
    views of walls round the corners that it looks past.
    """
    for row in range(len(boundary)):
        edge = boundary[row]
        to_a = norm(edge.ax - view.x, edge.ay - view.y)
        to_b = norm(edge.bx - view.x, edge.by - view.y)
        if edge.is_wall and depths[row] <= THICKNESS:
            _forget_ground_behind(tiles, boundary, row, view, body)
        elif not edge.is_wall and abs(to_a - to_b) > view.half_width:
            x, y = (edge.ax, edge.ay) if to_a < to_b else (edge.bx, edge.by)
            _forget_far_walls(tiles, x, y, _doubt(view, min(to_a, to_b)))


@helper
def _forget_ground_behind(
    tiles: Tiles, boundary: Records, row: int, view: View, body: Records
) -> None:
    """Forget the free cells from a wall back to where it was before, but none near the body."""
    length = boundary[row].length
    # A short edge may be a corner that only noise has moved, with the open floor behind it.
    most = view.half_width if length > BLOCK else min(view.least_doubt, view.half_width)
    steps = math.ceil(length / BLOCK)
    for step in range(steps):
        begin, end = length * step / steps, length * (step + 1) / steps
        depth = _free_depth(tiles, boundary, row, (begin + end) / 2, most)
        if depth <= 1 or (depth == most and length <= BLOCK):
            continue
        for behind in range(0, math.ceil(depth) + 2, 2):
            x, y = _point(boundary, row, (begin + end) / 2, float(behind))
            if signed_distance(body, x, y) < view.margin + BLOCK / 2:
                depth = behind - 3.0
                break
        _cover(tiles, boundary, row, (begin, end, 0.0, depth + 1), UNSEEN, 0)


@helper
def _forget_far_walls(tiles: Tiles, x: float, y: float, reach: float) -> None:
    for j in range(math.ceil(y - reach), math.ceil(y + reach)):
        for i in range(math.ceil(x - reach), math.ceil(x + reach)):
            is_wall = cell_at(tiles, i, j) >= WALL
            if is_wall and grade_at(tiles, i, j) != NEAR and not is_held(tiles, i, j):
                set_cell(tiles, i, j, UNSEEN)


@kernel
def draw_walls(
    tiles: Tiles, boundary: Records, depths: Floats, lengths: Floats, view: View
) -> None:
    """Draw each wall to its depth, straight back from its face, so that its ends stay put.

    The lengths are those of the unbroken pieces of wall that the edges belong to.
    """
    for row in range(len(boundary)):
        if not boundary[row].is_wall:
            continue
        cap, is_thin = view.padding, lengths[row] <= view.half_width
        if lengths[row] < 2 * THICKNESS:
            cap = max(cap, (THICKNESS - boundary[row].length) / 2)
        # An inner corner is drawn through, or older free ground behind it would stay joined on.
        length = boundary[row].length + 2 * cap + THICKNESS * _ends_in_inner_corner(boundary, row)
        steps = math.ceil(length / BLOCK)
        for step in range(steps):
            begin, end = length * step / steps - cap, length * (step + 1) / steps - cap
            x, y = _point(boundary, row, (begin + end) / 2, 0.0)
            distance = max(norm(x - view.x, y - view.y), 1.0)
            value = WALL + (int(min(view.nearness / distance, FIRMEST)) if is_thin else 0)
            strip = begin, end, -view.padding, depths[row]
            _cover(tiles, boundary, row, strip, value, _grade(view, distance))


@inlined
def _ends_in_inner_corner(boundary: Records, row: int) -> bool:
    edge, after = boundary[row], boundary[(row + 1) % len(boundary)]
    is_joined = after.is_wall and after.ax == edge.bx and after.ay == edge.by
    turns_left = edge.along_x * after.along_y > edge.along_y * after.along_x
    return bool(is_joined and turns_left and after.length > THICKNESS)


@helper
def _cover(
    tiles: Tiles,
    boundary: Records,
    row: int,
    strip: tuple[float, float, float, float],
    value: int,
    grade: int,
) -> None:
    """Raise cells to a wall's value, or set the free ones to `UNSEEN`.

    The strip is where they begin and end along an edge, and then behind it.
    """
    begin, end, front, back = strip
    x, y = _point(boundary, row, (begin + end) / 2, (front + back) / 2)
    cos, sin = abs(boundary[row].along_x), abs(boundary[row].along_y)
    half_x = (cos * (end - begin) + sin * (back - front)) / 2
    half_y = (sin * (end - begin) + cos * (back - front)) / 2
    for j in range(math.floor(y - half_y), math.floor(y + half_y) + 2):
        for i in range(math.floor(x - half_x), math.floor(x + half_x) + 2):
            along, left = along_and_left(boundary, row, float(i), float(j))
            if not (begin <= along <= end and front <= -left <= back) or is_held(tiles, i, j):
                continue
            old = cell_at(tiles, i, j)
            if old == FREE or old < value:
                set_cell(tiles, i, j, value)
            if value >= WALL:
                set_grade(tiles, i, j, grade)
