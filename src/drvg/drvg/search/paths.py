"""From a chain of roadmap poses to a path worth driving."""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.envelope import Envelope
from drvg.geometry.motion import Motion, motion_between
from drvg.jit import helper, inlined, kernel
from drvg.mapping.free_space import FreeSpace, seen_until


class SeenPart(NamedTuple):
    """A path up to where it would leave known space."""

    path: Floats
    onward: Floats | None
    """The pose that it was making for there; None if it is all seen."""


def shortened(path: Floats, views: FreeSpace, body: Records) -> Floats:
    """Some of the path's poses, between which the body moves straight through known space."""
    path = path.copy()
    return path[: _shorten(path, views, body)]


def seen_part(path: Floats, views: FreeSpace, envelope: Envelope) -> SeenPart:
    """Of an RVG path, judged by its envelope."""
    return _cut(path, *_seen_extent(path, views, envelope))


def seen_body_part(path: Floats, views: FreeSpace, body: Records) -> SeenPart:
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
def _seen_extent(path: Floats, views: FreeSpace, envelope: Envelope) -> tuple[int, float]:
    for row in range(len(path) - 2):  # the last turn stays within its layer
        layer, slide = layer_slide(path, row, envelope)
        until = seen_until(views, envelope.outlines[layer], slide)
        if until < 1:
            return row, until
    return len(path) - 1, 0.0


@kernel
def _seen_body_extent(path: Floats, views: FreeSpace, body: Records) -> tuple[int, float]:
    for row in range(len(path) - 1):
        until = seen_until(views, body, motion_between(path[row], path[row + 1]))
        if until < 1:
            return row, until
    return len(path) - 1, 0.0


@kernel
def _shorten(path: Floats, views: FreeSpace, body: Records) -> int:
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
def _farthest_shortcut(path: Floats, row: int, views: FreeSpace, body: Records) -> int:
    """A late pose that one motion reaches. The next pose always does: that motion was checked."""
    reached, blocked, trial = row + 1, len(path), len(path) - 1
    while trial > reached:
        if seen_until(views, body, motion_between(path[row], path[trial])) == 1:
            reached = trial
        else:
            blocked = trial
        trial = (reached + blocked) // 2
    return reached
