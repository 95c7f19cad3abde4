"""The space that has been seen to be free.

No union is ever formed. A motion is in known space if one scan after another contains it, so a
check costs what the nearby scans cost, however much has been mapped.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records, grown, record
from drvg.geometry.motion import Motion, motion_between, safe_until
from drvg.geometry.segments import SEGMENT, bounds, encloses
from drvg.geometry.sweep import pieces_are_enclosed
from drvg.jit import helper, kernel

VIEW = record(
    begin=np.int64,  # its rows in the table of segments
    end=np.int64,
    left=np.float64,
    bottom=np.float64,
    right=np.float64,
    top=np.float64,
)

MOST_VIEWS_TRIED = 16
"""A motion that this many overlapping scans cannot carry further counts as unseen."""


class FreeSpace(NamedTuple):
    """Known space as kernels take it."""

    scans: Records
    segments: Records
    tolerance: float


class KnownSpace:
    """The boundaries of all scans so far, numbered from 0."""

    def __init__(self, tolerance: float) -> None:
        self._scans = np.zeros(16, VIEW)
        self._segments = np.zeros(1024, SEGMENT)
        self.views = FreeSpace(self._scans[:0], self._segments[:0], tolerance)

    def __len__(self) -> int:
        return len(self.views.scans)

    def add(self, boundary: Records) -> None:
        count, begin = len(self) + 1, len(self.views.segments)
        end = begin + len(boundary)
        self._scans, self._segments = grown(self._scans, count), grown(self._segments, end)
        self.views = self.views._replace(scans=self._scans[:count], segments=self._segments[:end])
        _store_last(self.views, boundary)

    def replace(self, boundaries: list[Records]) -> None:
        self.views = self.views._replace(scans=self._scans[:0], segments=self._segments[:0])
        for boundary in boundaries:
            self.add(boundary)

    def boundary(self, scan: int) -> Records:
        view = self._scans[scan]
        return self._segments[view.begin : view.end]

    def scans_near(self, x: float, y: float, distance: float) -> list[int]:
        """The scans whose bounding boxes come that near to a point."""
        scans = self.views.scans
        beside = np.maximum(scans["left"] - x, x - scans["right"])
        above = np.maximum(scans["bottom"] - y, y - scans["top"])
        return list(np.flatnonzero(np.maximum(beside, above) <= distance))

    def holds(self, point: Floats, first_scan: int = 0) -> bool:
        return _holds(self.views._replace(scans=self.views.scans[first_scan:]), point[0], point[1])

    def covers(self, outline: Records, start: Floats, end: Floats) -> bool:
        """Whether an outline stays in known space from one pose to another."""
        return _covers(self.views, outline, start, end)


@kernel
def _store_last(views: FreeSpace, boundary: Records) -> None:
    view = views.scans[len(views.scans) - 1]
    view.begin, view.end = len(views.segments) - len(boundary), len(views.segments)
    view.left, view.bottom, view.right, view.top = bounds(boundary)
    for row in range(len(boundary)):
        views.segments[view.begin + row] = boundary[row]


@kernel
def _holds(views: FreeSpace, x: float, y: float) -> bool:
    for scan in range(len(views.scans)):
        view = views.scans[scan]
        in_box = (view.left < x < view.right) and (view.bottom < y < view.top)
        if in_box and encloses(views.segments[view.begin : view.end], x, y):
            return True
    return False


@kernel
def _covers(views: FreeSpace, outline: Records, start: Floats, end: Floats) -> bool:
    return seen_until(views, outline, motion_between(start, end)) == 1


@helper
def seen_until(views: FreeSpace, outline: Records, motion: Motion) -> float:
    """The time up to which an outline stays in known space: 1 for the whole motion."""
    time, untried, tried = 0.0, len(views.scans), 0
    scan = len(views.scans)
    while untried > 0 and tried < MOST_VIEWS_TRIED:
        scan = (scan if scan else len(views.scans)) - 1
        untried -= 1
        view = views.scans[scan]
        x, y = motion.x + time * motion.dx, motion.y + time * motion.dy
        heading = motion.heading + time * motion.turn
        outside = max(max(view.left - x, x - view.right), max(view.bottom - y, y - view.top))
        if outside > math.fabs(outline[0].x) + math.fabs(outline[0].y) + views.tolerance:
            continue
        boundary = views.segments[view.begin : view.end]
        if not pieces_are_enclosed(boundary, outline, x, y, heading):
            continue
        until, by_wall = safe_until(boundary, outline, motion, time, views.tolerance)
        if until == 1 or by_wall:
            return until
        tried += 1
        if until > time:
            time, untried, tried = until, len(views.scans) - 1, 0
    return time
