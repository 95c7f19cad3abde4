"""Chooses the scans that a planner is given: one after each stop, and noisy ones on the way too."""

import math

from drvg.geometry.pose import Pose, wrap_angle
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND, is_late

NEW_VIEW_TURN = 0.5
"""A turn of this many radians gives a new view, as does one robot radius of travel."""


def has_new_view(before: Pose, here: Pose, radius: float) -> bool:
    """Return whether a robot of that radius has moved far enough for a scan to tell it more."""
    turn = abs(wrap_angle(here.theta - before.theta))
    return math.dist(here[:2], before[:2]) >= radius or turn >= NEW_VIEW_TURN


class ScanSelector:
    """Keeps the newest scan, and tells when the one that is expected has come or is overdue.

    Args:
        timeout: The seconds after which an expected scan is overdue.
    """

    def __init__(self, radius: float, timeout: float) -> None:
        self._radius, self._timeout = radius, timeout * SECOND
        self._newest: Scan | None = None
        self._taken: Scan | None = None
        self._outdated: Scan | None = None
        self._now = self._expected_after = 0

    @property
    def newest(self) -> Scan:
        """The last scan that came in order. There must have been one."""
        assert self._newest is not None
        return self._newest

    @property
    def last_taken(self) -> Scan:
        """The last scan that the planner was given. There must have been one."""
        assert self._taken is not None
        return self._taken

    def add(self, scan: Scan) -> None:
        if self._newest is None or not is_late(scan.stamp, self._newest.stamp):
            self._newest = scan

    def set_time(self, now: int) -> None:
        """Follow the clock. If it jumps, the wait for a scan goes on as if it had not."""
        if not 0 <= now - self._now <= self._timeout:
            self._expected_after += now - self._now
        self._now = now

    def expect(self, after: int, pause: float) -> None:
        """Expect a new scan that is taken a pause after both a stamp and the present."""
        # The clock may lag behind that stamp, but by more than the timeout only if it was set back.
        start = after if 0 < after - self._now < self._timeout else self._now
        self._outdated, self._expected_after = self._newest, start + round(pause * SECOND)

    def has_expected(self, later_by: float = 0.0) -> bool:
        """Return whether the newest scan is late enough, with that many seconds to spare."""
        if self._newest is self._outdated:
            return False
        return self.newest.stamp > self._expected_after + round(later_by * SECOND)

    def is_overdue(self) -> bool:
        return self._now - self._expected_after > self._timeout

    def take(self) -> Scan:
        """Return the newest scan, which then counts as given to the planner."""
        self._taken = self.newest
        return self._taken

    def is_worth_adding(self, scan: Scan) -> bool:
        """Judge a scan taken on the move. Noisy ones gain from being many, but exact ones don't."""
        return not scan.is_exact and (self._taken is None or scan.stamp != self._taken.stamp)

    def has_news(self) -> bool:
        """Return whether the planner has yet to be given the newest scan."""
        return self._taken is not self._newest

    def has_moved_on(self) -> bool:
        """Return whether the newest scan is worth adding, and gives a new view."""
        if self._taken is None or not self.is_worth_adding(self.newest):
            return False
        return has_new_view(self._taken.pose, self.newest.pose, self._radius)
