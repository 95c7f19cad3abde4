"""Measuring, cutting and joining paths.

A path is an (n, 3) array of x, y and heading. Its headings are unwrapped, so the motion between
neighbouring rows is linear in all three.
"""

import math
from itertools import pairwise

import numpy as np

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.pose import Pose, place, wrap_angle
from drvg.jit import inlined, kernel

NO_TURN = 1e-9
"""A turn of up to this many radians counts as none."""
CHORD_TURN = 0.05
"""An arc is a row of chords, each of which turns by at most this many radians."""


def require_finite(path: Floats) -> None:
    if not (len(path) and np.isfinite(path).all()):
        raise BadInput("a route needs at least one pose, and only finite numbers")


def step_lengths(path: Floats) -> Floats:
    """Return how far the rotation centre travels in each motion."""
    steps = path[1:] - path[:-1]
    lengths: Floats = np.hypot(steps[:, 0], steps[:, 1])
    return lengths


def path_length(path: Floats) -> float:
    """Return how far the rotation centre travels in all."""
    return float(step_lengths(path).sum())


def arc_lengths(path: Floats) -> Floats:
    """Return how far the rotation centre has travelled at each pose, starting with 0."""
    travelled = np.zeros(len(path))
    step_lengths(path).cumsum(out=travelled[1:])
    return travelled


def ahead_and_left(a: Floats, b: Floats) -> tuple[float, float]:
    """Return a motion's travel along its mean heading and across it. An arc has none across."""
    (dx, dy, turn), heading = (b - a).tolist(), float(a[2])
    cos, sin = math.cos(heading + turn / 2), math.sin(heading + turn / 2)
    return cos * dx + sin * dy, cos * dy - sin * dx


def cut_at(path: Floats, length: float) -> Floats:
    """Return the path up to the given arc length, or all of it if it is no longer."""
    travelled = arc_lengths(path)
    if travelled[-1] <= length:
        return path
    if length <= 0:
        return path[:1]
    row = int(travelled.searchsorted(length))
    share = (length - travelled[row - 1]) / (travelled[row] - travelled[row - 1])
    return up_to(path, row - 1, share)


def up_to(path: Floats, row: int, share: float) -> Floats:
    """Return the path up to a fraction of the motion that leaves a row."""
    if share == 0:
        return path[: row + 1]
    part = path[: row + 2].astype(np.float64)
    part[-1] = path[row] + share * (path[row + 1] - path[row])
    return part


def nearest_on(path: Floats, pose: Pose) -> tuple[int, Floats]:
    """Return the first pose of a path that lies nearest to a position, and the row before it."""
    row, share = _nearest_motion(np.ascontiguousarray(path), float(pose.x), float(pose.y))
    return row, path[row] + share * (path[row + 1] - path[row])


@kernel
def _nearest_motion(path: Floats, x: float, y: float) -> tuple[int, float]:
    least, nearest = math.inf, (0, 0.0)
    for row in range(len(path) - 1):
        dx, dy = path[row + 1, 0] - path[row, 0], path[row + 1, 1] - path[row, 1]
        to_x, to_y = x - path[row, 0], y - path[row, 1]
        share = min(max((to_x * dx + to_y * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
        square = (to_x - share * dx) ** 2 + (to_y - share * dy) ** 2
        if square < least:
            least, nearest = square, (row, share)
    return nearest


def joined(first: Floats, second: Floats) -> Floats:
    """Return one path made of two, of which the second begins where the first ends."""
    return np.vstack([first, second[1:]])


def transformed(path: Floats, frame: Pose) -> Floats:
    """Return a path that is given relative to a frame, in the coordinates that the frame is in."""
    return np.column_stack([place(path[:, :2], frame), path[:, 2] + frame.theta])


def turned(pose: Floats, heading: float) -> Floats:
    """Return the pose after the shorter turn to a heading."""
    return np.append(pose[:2], pose[2] + wrap_angle(heading - pose[2]))


@inlined
def turn_between(heading: float, to: float) -> float:
    """Return the shorter turn from one heading to another, anticlockwise."""
    return to - heading - math.tau * math.floor((to - heading) / math.tau + 0.5)


@inlined
def angle_between(a: float, b: float) -> float:
    """Return the smaller angle between two headings."""
    return abs(turn_between(b, a))


def unwrapped(path: Floats, period: float) -> Floats:
    """Add whole periods to the headings, in place, so that each turn is the short one."""
    _unwrap(path, period)
    return path


@kernel
def _unwrap(path: Floats, period: float) -> None:
    for row in range(1, len(path)):
        path[row, 2] += period * math.floor((path[row - 1, 2] - path[row, 2]) / period + 0.5)


def with_turns_joined(path: Floats) -> Floats:
    """Return the path with one motion for each turn on the spot, and none that does nothing."""
    path = np.array(path, np.float64, order="C")
    return path[: _join_turns(path)]


@kernel
def _join_turns(path: Floats) -> int:
    """Move the poses that are kept to the front, and count them."""
    count = min(len(path), 1)
    for row in range(1, len(path)):
        x, y, heading, last = path[row, 0], path[row, 1], path[row, 2], path[count - 1]
        has_moved = x != last[0] or y != last[1]
        ends_turn = row + 1 == len(path) or x != path[row + 1, 0] or y != path[row + 1, 1]
        if has_moved or (ends_turn and heading != last[2]):
            path[count, 0], path[count, 1], path[count, 2] = x, y, heading
            count += 1
    return count


def with_straights_joined(path: Floats, tolerance: float) -> Floats:
    """Return a path of turns and straight segments without the poses inside a straight segment."""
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
