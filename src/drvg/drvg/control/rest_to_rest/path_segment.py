"""Cuts a path into segments at the corners where the robot has to stop.

A point is (x, y, radius * heading). In those units no point of the robot is farther from where it
should be than the error in position plus the error in heading.
"""

import math
from itertools import pairwise

import numpy as np

from drvg.arrays import Floats

SHARPEST_BEND = 0.5
"""The largest change of unit direction that is driven through: about 29 degrees."""


def reach(offset: Floats) -> float:
    """Return the farthest that an offset in pose moves any point of the robot."""
    return math.hypot(offset[0], offset[1]) + abs(float(offset[2]))


class PathSegment:
    """Straight legs that are driven from rest to rest, and how far along them the robot is.

    Attributes:
        corners: (n + 1, 3) points, no two neighbours the same.
        directions: (n, 3) a unit vector for each leg.
        marks: The distance from the first corner to each.
        leg: The leg that the robot is on.
        done: The distance that it has come.
    """

    def __init__(self, corners: Floats) -> None:
        self.leg = 0
        self.done = 0.0
        self._lay_out(corners)

    def lengthen(self, onward: "PathSegment") -> bool:
        """Append a segment that begins where this one ends, unless the robot would have to stop."""
        if math.dist(self.directions[-1], onward.directions[0]) > SHARPEST_BEND:
            return False
        self._lay_out(np.vstack([self.corners, onward.corners[1:]]))
        return True

    def _lay_out(self, corners: Floats) -> None:
        self.corners = corners
        legs = np.diff(corners, axis=0)
        lengths = np.linalg.norm(legs, axis=1)
        self.directions: Floats = legs / lengths[:, None]
        self.marks: list[float] = [0.0, *lengths.cumsum().tolist()]

    @property
    def remaining(self) -> float:
        return self.marks[-1] - self.done

    def locate(self, point: Floats) -> Floats:
        """Move on to the place nearest to a point, and return it. No leg is gone back to."""
        while True:
            along = float((point - self.corners[self.leg]) @ self.directions[self.leg])
            begin, end = self.marks[self.leg : self.leg + 2]
            if begin + along < end or self.leg + 1 == len(self.directions):
                self.done = min(begin + max(along, 0.0), end)
                return self.ahead(0.0)
            self.leg += 1

    def ahead(self, distance: float) -> Floats:
        """Return the point that is that much farther on, or else the end."""
        leg, mark = self.leg, min(self.done + distance, self.marks[-1])
        while mark > self.marks[leg + 1]:
            leg += 1
        point: Floats = self.corners[leg] + (mark - self.marks[leg]) * self.directions[leg]
        return point


def split_at_corners(corners: Floats, negligible: float) -> list[PathSegment]:
    """Cut a path at its sharp corners, leaving out motions that are not worth a stop."""
    kept = [corners[0]]
    for corner in corners[1:]:
        if reach(corner - kept[-1]) > negligible:
            kept.append(corner)
    if len(kept) == 1:
        return []
    whole = PathSegment(np.array(kept))
    bends = np.linalg.norm(np.diff(whole.directions, axis=0), axis=1)
    stops = [0, *(np.flatnonzero(bends > SHARPEST_BEND) + 1).tolist(), len(kept) - 1]
    return [PathSegment(whole.corners[begin : end + 1]) for begin, end in pairwise(stops)]
