"""The observed free space.

No union is ever formed. A motion is in free space if one scan after another contains it, so a check
costs what the nearby scans cost, however much has been mapped.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records, grown, record
from drvg.geometry.motion import Motion, safe_until
from drvg.geometry.segments import SEGMENT, bounds, encloses
from drvg.geometry.sweep import pieces_are_enclosed
from drvg.jit import helper, kernel

REGION = record(
    begin=np.int64,  # its rows in the table of segments
    end=np.int64,
    left=np.float64,
    bottom=np.float64,
    right=np.float64,
    top=np.float64,
)

MOST_SCANS_TRIED = 16
"""A motion that this many overlapping scans cannot carry further counts as unseen."""


class FreeSpace(NamedTuple):
    """Observed free space is a list of regions, one for each scan, in a form that kernels take."""

    scans: Records
    segments: Records
    tolerance: float

    def boundary(self, scan: int) -> Records:
        """Return the segments that enclose one scan's region."""
        region = self.scans[scan]
        return self.segments[region.begin : region.end]

    def scans_near(self, x: float, y: float, distance: float) -> list[int]:
        """Return the scans whose bounding boxes come that near to a point."""
        beside = np.maximum(self.scans["left"] - x, x - self.scans["right"])
        above = np.maximum(self.scans["bottom"] - y, y - self.scans["top"])
        return list(np.flatnonzero(np.maximum(beside, above) <= distance))

    def contains(self, point: Floats, first_scan: int = 0) -> bool:
        """Return whether a point lies in the region of the given scan or of a later one."""
        return _contains(self.scans[first_scan:], self.segments, point[0], point[1])


class FreeSpaceBuilder:
    """A builder appends regions to `free_space`. Earlier values of that attribute stay valid."""

    def __init__(self, tolerance: float) -> None:
        self._scans, self._segments = np.zeros(16, REGION), np.zeros(1024, SEGMENT)
        self.free_space = FreeSpace(self._scans[:0], self._segments[:0], tolerance)

    def add(self, boundary: Records) -> None:
        """Append the region that some segments enclose."""
        scans, segments, tolerance = self.free_space
        count, end = len(scans) + 1, len(segments) + len(boundary)
        self._scans, self._segments = grown(self._scans, count), grown(self._segments, end)
        self.free_space = FreeSpace(self._scans[:count], self._segments[:end], tolerance)
        _store_last(self.free_space, boundary)

    def unshared_segments(self) -> Records:
        """Return the segments as a table that can be edited without changing earlier values."""
        self._segments = self.free_space.segments.copy()
        self.free_space = self.free_space._replace(segments=self._segments)
        return self._segments


@kernel
def _store_last(free_space: FreeSpace, boundary: Records) -> None:
    region = free_space.scans[len(free_space.scans) - 1]
    region.begin, region.end = len(free_space.segments) - len(boundary), len(free_space.segments)
    region.left, region.bottom, region.right, region.top = bounds(boundary)
    for row in range(len(boundary)):
        free_space.segments[region.begin + row] = boundary[row]


@kernel
def _contains(scans: Records, segments: Records, x: float, y: float) -> bool:
    for scan in range(len(scans)):
        region = scans[scan]
        in_box = (region.left < x < region.right) and (region.bottom < y < region.top)
        if in_box and encloses(segments[region.begin : region.end], x, y):
            return True
    return False


@helper
def seen_until(free_space: FreeSpace, outline: Records, motion: Motion) -> float:
    """Return the time up to which an outline stays in free space, or 1 if it always does."""
    time, untried, tried = 0.0, len(free_space.scans), 0
    scan = len(free_space.scans)
    while untried > 0 and tried < MOST_SCANS_TRIED:
        scan = (scan if scan else len(free_space.scans)) - 1
        untried -= 1
        region = free_space.scans[scan]
        x, y = motion.x + time * motion.dx, motion.y + time * motion.dy
        heading = motion.heading + time * motion.turn
        outside = max(
            max(region.left - x, x - region.right), max(region.bottom - y, y - region.top)
        )
        if outside > math.fabs(outline[0].x) + math.fabs(outline[0].y) + free_space.tolerance:
            continue
        boundary = free_space.segments[region.begin : region.end]
        if not pieces_are_enclosed(boundary, outline, x, y, heading):
            continue
        until, by_wall = safe_until(boundary, outline, motion, time, free_space.tolerance)
        if until == 1 or by_wall:
            return until
        tried += 1
        if until > time:
            time, untried, tried = until, len(free_space.scans) - 1, 0
    return time
