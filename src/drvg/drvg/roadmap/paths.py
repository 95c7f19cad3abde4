"""From a chain of roadmap poses to a path worth driving."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drvg.arrays import Bools, Floats, Records
from drvg.geometry.envelope import Envelope
from drvg.geometry.motion import Motion, motion_between
from drvg.jit import helper, inlined, kernel
from drvg.sensing.known import Views, seen_until

NO_TURN = 1e-9
"""Radians."""


class SeenPart(NamedTuple):
    """A path up to where it would leave known space."""

    path: Floats
    onward: Floats | None
    """The pose that it was making for there; None if it is all seen."""


@inlined
def angle_between(a: float, b: float) -> float:
    """The smaller angle between two headings."""
    return abs(a - b - math.tau * math.floor((a - b) / math.tau + 0.5))


def unwrapped(path: Floats, period: float) -> Floats:
    """The path with whole periods added to its headings, so that each turn is the short one."""
    _unwrap(path, period)
    return path


@kernel
def _unwrap(path: Floats, period: float) -> None:
    for row in range(1, len(path)):
        path[row, 2] += period * math.floor((path[row - 1, 2] - path[row, 2]) / period + 0.5)


def with_turns_joined(path: Floats) -> Floats:
    """The same path with one motion for each turn on the spot, and none that does nothing."""
    moves = (path[1:, :2] != path[:-1, :2]).any(axis=1)
    keep = np.ones(len(path), np.bool_)
    keep[1:-1] = moves[:-1] | moves[1:]
    path = path[keep]
    changes: Bools = np.append(True, (path[1:] != path[:-1]).any(axis=1))
    return path[changes]


def with_runs_joined(path: Floats, tolerance: float) -> Floats:
    """A path of turns and runs, less the poses at which it just drives on the same way."""
    kept = [path[0]]
    for pose, following in pairwise(path[1:]):
        (dx, dy, turn), (next_dx, next_dy, next_turn) = pose - kept[-1], following - pose
        length = math.hypot(dx + next_dx, dy + next_dy)
        bends = abs(dx * next_dy - dy * next_dx) > tolerance * length
        is_idle = max(abs(dx), abs(dy)) <= tolerance and abs(turn) <= NO_TURN
        goes_on = dx * next_dx + dy * next_dy >= 0 and max(abs(turn), abs(next_turn)) <= NO_TURN
        if not is_idle and (bends or not goes_on):
            kept.append(pose)
    return np.array([*kept, path[-1]][: len(path)])


def shortened(path: Floats, views: Views, body: Records) -> Floats:
    """Some of the path's poses, between which the body moves straight through known space."""
    path = path.copy()
    return path[: _shorten(path, views, body)]


def seen_part(path: Floats, views: Views, envelope: Envelope) -> SeenPart:
    """Of an RVG path, judged by its envelope."""
    return _cut(path, *_seen_extent(path, views, envelope))


def seen_body_part(path: Floats, views: Views, body: Records) -> SeenPart:
    """Of any path, judged by the body."""
    return _cut(path, *_seen_body_extent(path, views, body))


def _cut(path: Floats, row: int, fraction: float) -> SeenPart:
    if row == len(path) - 1:
        return SeenPart(path, None)
    seen, onward = path[: row + 1], path[row + 1]
    if fraction > 0:
        seen = np.vstack([seen, path[row] + fraction * (onward - path[row])])
    return SeenPart(seen, onward)


@inlined
def layer_slide(path: Floats, row: int, envelope: Envelope) -> tuple[int, Motion]:
    """The layer in which an RVG path leaves a pose, and the slide of that layer's outline."""
    layer = math.floor(path[row + 1, 2] / envelope.layer_angle) % len(envelope.outlines)
    x, y = path[row, 0], path[row, 1]
    return layer, Motion(x, y, 0.0, path[row + 1, 0] - x, path[row + 1, 1] - y, 0.0)


@kernel
def _seen_extent(path: Floats, views: Views, envelope: Envelope) -> tuple[int, float]:
    for row in range(len(path) - 2):  # the last turn stays within its layer
        layer, slide = layer_slide(path, row, envelope)
        until = seen_until(views, envelope.outlines[layer], slide)
        if until < 1:
            return row, until
    return len(path) - 1, 0.0


@kernel
def _seen_body_extent(path: Floats, views: Views, body: Records) -> tuple[int, float]:
    for row in range(len(path) - 1):
        until = seen_until(views, body, motion_between(path[row], path[row + 1]))
        if until < 1:
            return row, until
    return len(path) - 1, 0.0


@kernel
def _shorten(path: Floats, views: Views, body: Records) -> int:
    """Move the poses that are kept to the front, and count them."""
    count, before = len(path), len(path) + 1
    while count < before:
        before, count, row = count, 1, 0
        while row < before - 1:
            row = _farthest_shortcut(path[:before], row, views, body)
            for column in range(3):
                path[count, column] = path[row, column]
            count += 1
    return count


@helper
def _farthest_shortcut(path: Floats, row: int, views: Views, body: Records) -> int:
    """A late pose that one motion reaches. The next pose always does: that motion was checked."""
    reached, blocked, trial = row + 1, len(path), len(path) - 1
    while trial > reached:
        if seen_until(views, body, motion_between(path[row], path[trial])) == 1:
            reached = trial
        else:
            blocked = trial
        trial = (reached + blocked) // 2
    return reached
