"""Removes bends from the path of a two-wheeled robot, which halts at each of them.

A searched path bends many times a little as it rounds a corner. Here two straight segments become
one wherever that stays in free space, and three become two by extending the outer ones until they
meet.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.path import NO_TURN
from drvg.geometry.pose import wrap_angle

DETOUR = 0.25
"""Sparing one stop may lengthen a path by at most this many robot radii."""

Row = list[float]


def straightened(path: Floats, radius: float, is_clear: Callable[[Floats, Floats], bool]) -> Floats:
    """Return a path with fewer turns between the same poses. Its new motions are all clear."""
    rows: list[Row] = path.tolist()
    at = 0
    while at < len(rows) - 3:
        for begin, end, between in _rewrites(rows, at, DETOUR * radius):
            poses = np.array([rows[begin], *between, rows[end]])
            if all(is_clear(a, b) for a, b in pairwise(poses)):
                rows[begin + 1 : end] = between
                at = max(at - 3, -1)
                break
        at += 1
    return np.array(rows)


def _rewrites(rows: list[Row], at: int, detour: float) -> Iterator[tuple[int, int, list[Row]]]:
    """Yield two rows and fewer poses to put between them, for the segments that start here."""
    gear = _gear(rows, at)
    if not (gear and _is_turn(rows, at + 1) and _gear(rows, at + 2) == gear):
        return
    x, y, heading = rows[at]
    begin, end = at - _is_turn(rows, at - 1), at + 3 + _is_turn(rows, at + 3)
    if end - begin > 3:
        to_x, to_y, _ = rows[end]
        direct = heading + wrap_angle(math.atan2(gear * (to_y - y), gear * (to_x - x)) - heading)
        yield begin, end, [[x, y, direct], [to_x, to_y, direct]]
    if _is_turn(rows, at + 3) and _gear(rows, at + 4) == gear:
        (x, y, _), (to_x, to_y, onward) = rows[at + 1], rows[at + 4]
        dx, dy, sine = gear * (to_x - x), gear * (to_y - y), math.sin(onward - heading)
        if abs(sine) > 1e-6:
            first = (dx * math.sin(onward) - dy * math.cos(onward)) / sine
            second = (dy * math.cos(heading) - dx * math.sin(heading)) / sine
            if min(first, second) > 0 and first + second - math.hypot(dx, dy) <= detour:
                x, y = x + gear * first * math.cos(heading), y + gear * first * math.sin(heading)
                yield at, at + 5, [[x, y, heading], [x, y, onward]]


def _gear(rows: list[Row], at: int) -> int:
    """Return 1 if the motion from a row is straight forward, -1 if straight backward, or else 0."""
    if at + 1 >= len(rows):
        return 0
    (x, y, heading), (to_x, to_y, onward) = rows[at : at + 2]
    ahead = (to_x - x) * math.cos(heading) + (to_y - y) * math.sin(heading)
    aside = (to_y - y) * math.cos(heading) - (to_x - x) * math.sin(heading)
    is_straight = abs(onward - heading) <= NO_TURN and abs(aside) < 1e-6 * abs(ahead)
    return int(math.copysign(1, ahead)) if is_straight else 0


def _is_turn(rows: list[Row], at: int) -> bool:
    return 0 <= at < len(rows) - 1 and rows[at][:2] == rows[at + 1][:2]
