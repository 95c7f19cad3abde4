"""Decides which part of a route the predictive controller makes for.

Mostly that is a point far ahead, to which the navigation function leads. Where the robot must
reverse, has stalled or steers like a car, it tracks the route, one gear at a time.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drvg.arrays import Bools, Floats
from drvg.control.predictive.track import RADIAN, locate
from drvg.geometry.path import arc_lengths, cut_at, nearest_on, step_lengths
from drvg.geometry.pose import Pose, wrap_angle

WIDEST_TURN = 1.5
"""Turns are split into parts of at most this many radians, so that each goes the planned way."""
NEAR_WAYPOINT = 0.25
"""A change of gear may be missed to the side by this many robot radii."""
SMALL_TURN = 0.25
"""Its heading may be missed by this many radians."""
SHORTEST_REVERSAL = 0.5
"""A reversal of under this many robot radii is left to the controller."""


class Leg(NamedTuple):
    """A leg is the part of a route between the robot and the pose that it makes for."""

    path: Floats
    ends_at_pose: bool
    """Whether the robot is to take up the last pose. If not, it drives on through there."""
    is_tracked: bool
    """Whether the robot is to keep to the path, or to make straight for it if it is one pose."""
    is_last: bool


class Guidance:
    """This follows the robot's progress along one route.

    Args:
        reverses: Whether a motion against the heading is a change of gear.
        tolerance: How far short of a pose on the way the robot may stop.
    """

    def __init__(self, path: Floats, radius: float, tolerance: float, *, reverses: bool) -> None:
        self.path, self._radius, self._tolerance = _with_turns_split(path), radius, tolerance
        self._marks = arc_lengths(self.path)
        is_backward = _is_backward(self.path) & reverses
        last = len(self.path) - 1
        cusps = np.flatnonzero(np.diff(is_backward)) + 1
        run = np.searchsorted(cusps, np.arange(last), side="right")
        self._gear_ends = np.append(cusps, last)[run]
        """For each motion, this is the row at which the next change of gear comes."""
        lengths = np.bincount(run, np.diff(self._marks))[run]
        self._is_reversal = is_backward & (lengths > SHORTEST_REVERSAL * radius)
        self._row = 0
        """The robot is on the motion that leaves this row."""
        self._on_route: Floats = self.path[0]
        self._is_placed = False

    @property
    def remaining(self) -> float:
        following = min(self._row + 1, len(self.path) - 1)
        gap = math.dist(self._on_route[:2], self.path[following, :2])
        return float(self._marks[-1] - self._marks[following] + gap)

    def leg(self, pose: Pose, look_ahead: float, *, exactly: bool) -> Leg:
        """Return the leg from a pose on. With `exactly`, it is to be tracked."""
        path, last = self.path, len(self.path) - 1
        if last == 0:
            return Leg(path, True, True, True)
        if not (self._is_placed and (exactly or self._is_reversal[self._row])):
            self._find_nearest(pose)
        while True:
            is_tracked = exactly or bool(self._is_reversal[self._row])
            if is_tracked:
                end = int(self._gear_ends[self._row])
                self._row, share, _ = locate(
                    path[: end + 1], RADIAN * self._radius, self._row, pose
                )
                self._on_route = path[self._row] + share * (path[self._row + 1] - path[self._row])
            else:
                end = self._row + int(np.append(self._is_reversal[self._row :], True).argmax())
            if end == last or not self._has_reached(pose, end):
                break
            self._row, self._on_route = end, path[end]
        whole = np.vstack([self._on_route, path[self._row + 1 : end + 1]])
        part = cut_at(whole, look_ahead)
        return Leg(part, part is whole, is_tracked, part is whole and end == last)

    def _find_nearest(self, pose: Pose) -> None:
        """Move on to the nearest motion of those just ahead, for the route may double back."""
        first, end = self._row, len(self.path) - 1
        if self._is_placed:
            horizon = self._marks[-1] - self.remaining + 4 * self._radius
            is_beyond = (self._marks[first:-1] > horizon) | self._is_reversal[first:]
            end = first + max(int(np.append(is_beyond, True).argmax()), 1)
        elif math.dist(pose[:2], self.path[0, :2]) <= self._radius:
            end = int(self._gear_ends[0])
        row, self._on_route = nearest_on(self.path[first : end + 1], pose)
        self._row, self._is_placed = first + row, True

    def _has_reached(self, pose: Pose, row: int) -> bool:
        """Return whether the robot may change gear. Wheels cannot close a gap to the side."""
        end, near = self.path[row], NEAR_WAYPOINT * self._radius
        left = self.remaining - (self._marks[-1] - self._marks[row])
        is_there = left <= self._tolerance and math.dist(end[:2], pose[:2]) <= near
        return bool(is_there and abs(wrap_angle(pose.theta - end[2])) <= SMALL_TURN)


def _is_backward(path: Floats) -> Bools:
    """Return which motions reverse. A turn on the spot does so between two that do."""
    steps, headings = np.diff(path, axis=0), path[:-1, 2]
    ahead = steps[:, 0] * np.cos(headings) + steps[:, 1] * np.sin(headings)
    travels = np.flatnonzero(ahead)
    gears, following = (
        np.append(ahead[travels] < 0, False),
        np.searchsorted(travels, range(len(ahead))),
    )
    is_backward: Bools = gears[following] & ((ahead != 0) | gears[following - 1])
    return is_backward


def arrival_direction(path: Floats) -> float:
    """Return the direction of a path's last translation, or its last heading if it has none."""
    moves = np.flatnonzero(step_lengths(path))
    if not len(moves):
        return float(path[-1, 2])
    dx, dy, _ = (path[moves[-1] + 1] - path[moves[-1]]).tolist()
    return math.atan2(dy, dx)


def _with_turns_split(path: Floats) -> Floats:
    parts = [
        np.linspace(a, b, math.ceil(abs(b[2] - a[2]) / WIDEST_TURN or 1) + 1)[1:]
        for a, b in pairwise(path)
    ]
    return np.vstack([path[:1], *parts])
