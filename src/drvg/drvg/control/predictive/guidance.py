"""Decides which part of a route the predictive controller makes for.

Mostly that is a point far ahead, to which the navigation function leads. Where the robot must
reverse, or has stalled, it drives the route's own poses one after another instead.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.path import arc_lengths, cut_at, nearest_on, step_lengths
from drvg.geometry.pose import Pose, wrap_angle

WIDEST_TURN = 1.5
"""Turns are split into parts of at most this many radians, so that each goes the planned way."""
NEAR_WAYPOINT = 0.25
"""A pose on the way may be missed to the side by this many robot radii."""
SMALL_TURN = 0.25
"""A turn of up to this many radians needs no stop."""
SHORTEST_REVERSAL = 0.5
"""A reversal of under this many robot radii is left to the controller."""


class Leg(NamedTuple):
    """A leg is the part of a route between the robot and the pose that it makes for."""

    path: Floats
    ends_at_pose: bool
    """Whether the robot is to take up the last pose. If not, it drives on through there."""
    is_straight: bool
    """Whether the robot is to keep to the path, which is then a single motion."""
    is_last: bool


class Guidance:
    """This follows the robot's progress along one route.

    Args:
        reverses: Whether a motion against the heading is a change of gear.
        tolerance: How far short of a pose on the way the robot may stop.
    """

    def __init__(self, path: Floats, radius: float, tolerance: float, *, reverses: bool) -> None:
        self.path, self._radius, self._tolerance = (
            _with_turns_split(path),
            radius,
            tolerance,
        )
        steps, headings = np.diff(self.path, axis=0), self.path[:-1, 2]
        ahead = steps[:, 0] * np.cos(headings) + steps[:, 1] * np.sin(headings)
        self._is_reversal = (ahead < -SHORTEST_REVERSAL * radius) & reverses
        self._marks = arc_lengths(self.path)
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
        """Return the leg from a pose on. With `exactly`, it ends at the route's next pose."""
        path, last = self.path, len(self.path) - 1
        if last == 0:
            return Leg(path, True, True, True)
        if not (self._is_placed and (exactly or self._is_reversal[self._row])):
            self._find_nearest(pose)
        while self._row < last - 1 and self._has_reached(pose, self._row + 1):
            self._row += 1
        row, self._on_route = self._row, nearest_on(path[self._row : self._row + 2], pose)[1]
        if exactly or self._is_reversal[row]:
            return Leg(np.array([self._on_route, path[row + 1]]), True, True, row + 1 == last)
        reversals = np.flatnonzero(self._is_reversal[row:])
        end = row + int(reversals[0]) if len(reversals) else last
        whole = np.vstack([self._on_route, path[row + 1 : end + 1]])
        part = cut_at(whole, look_ahead)
        return Leg(part, part is whole, False, part is whole and end == last)

    def _find_nearest(self, pose: Pose) -> None:
        """Move on to the nearest motion of those just ahead, for the route may double back."""
        first, end = self._row, len(self.path) - 1
        if self._is_placed:
            horizon = self._marks[-1] - self.remaining + 4 * self._radius
            is_beyond = (self._marks[first:-1] > horizon) | self._is_reversal[first:]
            end = first + max(int(np.append(is_beyond, True).argmax()), 1)
        self._row += nearest_on(self.path[first : end + 1], pose)[0]
        self._is_placed = True

    def _has_reached(self, pose: Pose, row: int) -> bool:
        end, near = self.path[row], NEAR_WAYPOINT * self._radius
        turn, gap = abs(wrap_angle(pose.theta - end[2])), math.dist(end[:2], pose[:2])
        if self._is_turn(row - 1):  # the rest of a turn is made on the way to the next pose
            return gap <= 2 * near and turn <= (
                WIDEST_TURN / 2 if self._is_turn(row) else SMALL_TURN
            )
        onward = min(row + self._is_turn(row), len(self.path) - 2)
        is_same_gear = self._is_reversal[row - 1] and self._is_reversal[onward]
        if is_same_gear and abs(self.path[onward, 2] - end[2]) <= SMALL_TURN:
            return gap <= 2 * near
        # Two wheels cannot close a gap to the side, so only the way along the motion must be done.
        left = math.dist(nearest_on(self.path[row - 1 : row + 1], pose)[1][:2], end[:2])
        return left <= self._tolerance and gap <= near and turn <= SMALL_TURN

    def _is_turn(self, row: int) -> bool:
        return bool(self._marks[row] == self._marks[row + 1])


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
