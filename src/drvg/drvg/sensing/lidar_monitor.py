"""Tells a lidar in an open field from one that has failed: both report no return on any beam.

The monitor remembers where returns were. It accepts a scan without a return only if none of those
should have been seen again. Points are complex numbers in the global frame, and lengths are metres.
"""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from drvg.arrays import Bools, Floats
from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.sensing.lidar import COARSEST_STEP, OWN_SCATTER, Beams, LidarPerception, Mount, Sweep

Points = NDArray[np.complex128]

CELL = 0.1
"""Neighbouring returns in one square of this side are remembered as one."""
MOST_REMEMBERED = 4000
SURE_RANGE = 0.8
"""A working lidar is expected to see a surface again within this share of `range_max`."""
SURE_WIDTH = 1.5
"""A surface cannot slip between the beams if it is this many times as wide as their gap."""
MANY_RETURNS = 10
"""This many thin obstacles do not all slip between the beams, nor are this many returns noise."""
FEWEST_RETURNS = 3
"""A lidar counts as having worked once a scan has had this many returns."""
WALKER_STEP, WALKER_SIZE = 0.5, 1.5
"""A moving obstacle travels at most this far between two scans, and is at most this large."""
WIDEST_EDGE = math.radians(30)
"""The edge of the field of view, by which a moving obstacle may leave, is at most this wide."""
_HAS_FAILED = (
    "the lidar has no return although obstacles were seen within its range, so it may have "
    "failed. Check it: its scans are used again as soon as it sees something"
)


class LidarMonitor:
    """Refuses the scans of a lidar that seems to have failed. Show it every scan that is used.

    Args:
        start_in_open_field: Whether to accept scans without a return before any return was seen.
    """

    def __init__(self, perception: LidarPerception, start_in_open_field: bool = False) -> None:
        self._perception = perception
        self._body = shapely.Polygon(perception.robot.vertices).buffer(
            OWN_SCATTER * perception.noise
        )
        shapely.prepare(self._body)
        self._has_worked = start_in_open_field
        self._last_had_returns = self._is_keeping_missing = False
        self._points: Points = np.empty(0, np.complex128)
        self._widths: Floats = np.empty(0)
        """For each point, the least width of the surface that it lies on."""

    def __len__(self) -> int:
        """Return the number of remembered returns."""
        return len(self._points)

    def check(self, sweep: Sweep, mount: Mount, pose: Pose) -> Beams:
        """Compare a sweep with earlier ones, remember its returns, and return its beams.

        Raises:
            BadInput: The sweep is malformed, or it has no return and should have one.
        """
        beams, step = self._perception.beams(sweep, mount), abs(sweep.angle_increment)
        position, heading = complex(pose.x, pose.y), np.exp(1j * pose.theta)
        lidar = complex(mount.x, mount.y)
        offsets = (self._points - position) / heading - lidar
        distances = np.abs(offsets)
        directions = np.angle(offsets) % math.tau
        insets, field_of_view = _insets(directions, beams.bearings)
        is_in_view = (insets >= 0) & (distances <= sweep.range_max)
        edge = min(WIDEST_EDGE, field_of_view / 4)
        is_at_side = insets < np.minimum(np.arctan2(WALKER_STEP, distances), edge)
        is_due = is_in_view & ~is_at_side & (distances < SURE_RANGE * sweep.range_max)
        is_sure = is_due & (self._widths > SURE_WIDTH * step * distances)

        ends = lidar + beams.lengths[beams.hits] * np.exp(1j * beams.bearings[beams.hits])
        is_outside = ~shapely.intersects_xy(self._body, ends.real, ends.imag)
        returns = position + heading * ends[is_outside]
        self._has_worked |= len(returns) >= FEWEST_RETURNS
        if not self._has_worked:
            raise BadInput(
                "the lidar has had no return since the start, so it may have failed. Check it, "
                "or set start_in_open_field to true if nothing is within its range"
            )
        if len(returns):
            beam = np.searchsorted(beams.bearings, directions) % len(beams.bearings)
            is_missing = is_sure & ~beams.hits[beam] & ~beams.hits[beam - 1]
            self._replace(is_in_view, is_missing, returns, _widths(beams, step)[is_outside])
            return beams

        have_returns_just_ceased, self._last_had_returns = self._last_had_returns, False
        if is_sure.any() or is_due.sum() >= MANY_RETURNS:
            raise BadInput(_HAS_FAILED)
        if have_returns_just_ceased:
            is_at_far_end = distances > sweep.range_max - WALKER_STEP
            self._forget_walker(is_in_view & (is_at_side | is_at_far_end))
        return beams

    def _replace(
        self, is_in_view: Bools, is_missing: Bools, returns: Points, widths: Floats
    ) -> None:
        """Remember a scan's returns in place of those in its view, unless it looks like a failure.

        Args:
            is_missing: Which remembered points had to be seen again, and now have no return.

        Raises:
            BadInput: The scan has a few stray returns, and misses what they cannot account for.
        """
        missing = self._points[is_missing]
        if len(returns) < MANY_RETURNS:
            if (np.abs(missing[:, None] - returns).min(axis=1) > WALKER_SIZE).any():
                raise BadInput(_HAS_FAILED)
            self._is_keeping_missing = False
        else:
            # A lidar may fail in the middle of a sweep, so only the next scan confirms a loss.
            self._is_keeping_missing = not (self._is_keeping_missing or _fits_a_walker(missing))
        self._keep(~is_in_view | (is_missing & self._is_keeping_missing))
        self._add(returns, widths)
        self._last_had_returns = True

    def _forget_walker(self, is_at_edge: Bools) -> None:
        """Forget the returns at the edge of the view, if they fit an obstacle that has left it."""
        if _fits_a_walker(self._points[is_at_edge]):
            self._keep(~is_at_edge)

    def _keep(self, is_kept: Bools) -> None:
        self._points, self._widths = self._points[is_kept], self._widths[is_kept]

    def _add(self, points: Points, widths: Floats) -> None:
        cells = np.round(points / CELL)
        is_new = np.append(True, cells[1:] != cells[:-1])
        self._points = np.append(self._points, points[is_new])[-MOST_REMEMBERED:]
        self._widths = np.append(self._widths, widths[is_new])[-MOST_REMEMBERED:]


def _fits_a_walker(points: Points) -> bool:
    return bool(np.abs(points - points[:1]).max(initial=0) <= WALKER_SIZE)


def _insets(directions: Floats, bearings: Floats) -> tuple[Floats, float]:
    """Return how far each direction lies inside the field of view, and that field's width.

    Both are in radians. A direction in a blind sector has a negative inset.
    """
    gaps = np.diff(bearings, append=bearings[0] + math.tau)
    is_blind = gaps > COARSEST_STEP * 1.001
    past = (directions[:, None] - bearings[is_blind]) % math.tau
    insets = np.minimum(past - gaps[is_blind], math.tau - past).min(axis=1, initial=math.inf)
    return insets, float(gaps[~is_blind].sum())


def _widths(beams: Beams, step: float) -> Floats:
    """Return, for each return, the width of the row of neighbouring returns that it is in."""
    bearings = beams.bearings[beams.hits]
    rows = np.append(0, np.cumsum(np.diff(bearings) > 1.5 * step))
    widths: Floats = (np.bincount(rows)[rows] - 1) * step * beams.lengths[beams.hits]
    return widths
