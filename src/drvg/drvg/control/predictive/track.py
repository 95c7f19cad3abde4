"""Tracking a path's own poses: where on it the robot is, and the motion that keeps it there.

Distances count position and heading alike, with a radian worth a given length.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats
from drvg.control.dynamics import TwistLimits
from drvg.geometry.path import step_lengths, turn_between
from drvg.geometry.pose import Pose
from drvg.jit import helper, inlined, kernel
from drvg.kinematics.twist import Twist

RADIAN = 0.7
"""A radian is worth this many robot radii."""
OFF_TRACK = 2.5
"""Each unit of distance from the path takes as long to make good as this many along it."""


class Track(NamedTuple):
    """A track is a path in one gear, of which no motion turns by half a turn or more."""

    path: Floats
    times: Floats
    """These are the seconds from each pose to the last, at top speed."""
    radian: float


class Place(NamedTuple):
    """A place is a share of the motion that leaves a row, and the robot's distance from there."""

    row: int
    share: float
    distance: float


def make_track(path: Floats, radius: float, limits: TwistLimits) -> Track:
    seconds = np.maximum(
        step_lengths(path) / limits.forward, abs(np.diff(path[:, 2])) / limits.turn
    )
    return Track(path, seconds.sum() - np.append(0.0, seconds.cumsum()), RADIAN * radius)


@kernel
def locate(path: Floats, radian: float, row: int, pose: Pose) -> Place:
    """Do as `nearest_place`, for Python."""
    return nearest_place(path, radian, row, pose)


@helper
def nearest_place(path: Floats, radian: float, row: int, pose: Pose) -> Place:
    """Return the first place, from a row on, at which the path stops coming nearer to a pose."""
    place = _place_on(path, radian, row, pose)
    for onward in range(row + 1, len(path) - 1):
        other = _place_on(path, radian, onward, pose)
        if other.distance > place.distance * (1 + 1e-9):
            break
        place = other
    return place


@inlined
def _place_on(path: Floats, radian: float, row: int, pose: Pose) -> Place:
    dx, dy, turn = _step(path, row)
    x, y = pose.x - path[row, 0], pose.y - path[row, 1]
    arc, own = (
        radian * turn,
        radian * (turn_between(path[row, 2] + turn / 2, pose.theta) + turn / 2),
    )
    share = (x * dx + y * dy + own * arc) / max(dx * dx + dy * dy + arc * arc, 1e-300)
    share = min(max(share, 0.0), 1.0)
    square = (x - share * dx) ** 2 + (y - share * dy) ** 2 + (own - share * arc) ** 2
    return Place(row, share, math.sqrt(square))


@inlined
def _step(path: Floats, row: int) -> tuple[float, float, float]:
    a, b = path[row], path[row + 1]
    return b[0] - a[0], b[1] - a[1], b[2] - a[2]


@inlined
def time_left(track: Track, place: Place, limits: TwistLimits) -> float:
    early, late = track.times[place.row], track.times[place.row + 1]
    return float(early + place.share * (late - early) + OFF_TRACK * place.distance / limits.forward)


@helper
def pursuit(
    track: Track, place: Place, pose: Pose, look_ahead: float, limits: TwistLimits
) -> Twist:
    """Return the motion that follows the track for a distance, and closes the error meanwhile."""
    path, row, share, left = track.path, place.row, place.share, look_ahead
    here = _pose_at(path, row, share)
    while True:
        dx, dy, turn = _step(path, row)
        length = math.sqrt(dx * dx + dy * dy + (track.radian * turn) ** 2)
        if left <= (1 - share) * length or row + 2 == len(path):
            break
        row, share, left = row + 1, 0.0, left - (1 - share) * length
    there = _pose_at(path, row, min(share + left / max(length, 1e-300), 1.0))
    cos, sin = math.cos(pose.theta), math.sin(pose.theta)
    dx, dy, error = there.x - pose.x, there.y - pose.y, turn_between(pose.theta, here.theta)
    ahead, turn = cos * dx + sin * dy, there.theta - here.theta + error
    if limits.sideways:
        return Twist(ahead, cos * dy - sin * dx, turn)
    # Over a distance d, a turn of 2 * error + beside / d closes both without swinging past.
    beside = math.cos(here.theta) * (here.y - pose.y) - math.sin(here.theta) * (here.x - pose.x)
    moving = ahead * ahead / (ahead * ahead + (track.radian / 5) ** 2)
    return Twist(ahead, 0.0, turn + moving * (error + beside / ahead) if ahead else turn)


@inlined
def _pose_at(path: Floats, row: int, share: float) -> Pose:
    dx, dy, turn = _step(path, row)
    return Pose(path[row, 0] + share * dx, path[row, 1] + share * dy, path[row, 2] + share * turn)
