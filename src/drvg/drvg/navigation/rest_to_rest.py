"""The navigator for the rest-to-rest controller, which is safe only on a checked route.

So the robot stops at each sensing goal unless its route can be extended, and a localiser's jump
clears the map.
"""

import math
from dataclasses import replace

from drvg.control.errors import Obstructed, OffRoute
from drvg.errors import DrvgError, NoPath
from drvg.geometry.path import joined
from drvg.geometry.pose import Pose
from drvg.mapping.recent_scans import RecentScans
from drvg.navigation.commands import Ask, ClearMap, Extend
from drvg.navigation.errors import Cleared, Lost, StaleScan
from drvg.navigation.events import Stopped
from drvg.navigation.navigator import NO_SCAN, Navigator, State
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan

NEAR_END = 3.5
"""Within this many robot radii of a route's end, the planner is asked for the way on."""
CORRECTION_LAG = 0.5
"""The executor may hear of a correction this many seconds before the navigator does."""


class RestToRestNavigator(Navigator):
    def __init__(
        self, radius: float, margin: float, *, scan_timeout: float, blocked_timeout: float
    ) -> None:
        super().__init__(radius, margin, margin, scan_timeout, blocked_timeout)
        self._recent_scans = RecentScans(radius)
        self._pause = 0.0
        self._extension: Route | None = None

    def _advance(self) -> None:
        super()._advance()
        if self.state is State.CHECKING_DEVIATION:
            self._check_deviation()

    def _plan_from_rest(self, scan: Scan) -> None:
        self._plan(State.PLANNING, scan, Ask.NEXT, scan.pose)

    def _while_following(self) -> None:
        if self._jumps.jumped_at is not None:
            self._stop_for(self._jumps.error())
        elif self._scans.has_moved_on():
            self._plan_ahead()

    def _sense(self, pause: float = 0.0) -> None:
        if self._jumps.jumped_at is None:
            super()._sense(pause)
        else:  # old scans would show free space where walls are
            self._afresh, self._pause = True, pause
            self._enter(State.CLEARING, ClearMap())

    def _on_map_cleared(self) -> None:
        self._changed_at = max(self._changed_at, self._jumps.jumped_at or 0)
        self._recent_scans.add(self._jumps.take_jump())
        self._sense(self._pause)

    def _plan(self, state: State, scan: Scan, ask: Ask, start: Pose) -> None:
        self._recent_scans.add(scan)
        super()._plan(state, scan, ask, start)

    def _plan_ahead(self) -> None:
        """Map on the move and, near the route's end, ask for a way on that spares a stop."""
        assert self.route is not None
        scan, end = self._scans.take(), self.route.end
        is_near = math.dist(scan.pose[:2], end[:2]) < NEAR_END * self._radius
        ask = Ask.ONWARD if is_near and not self.route.reaches_goal else Ask.NOTHING
        self._plan(State.PLANNING_AHEAD, scan, ask, end)

    def _on_planned(self, route: Route | None) -> None:
        if self.state is State.MAPPING:
            if self._cause:
                self._recover(self._cause)
            else:
                self._sense()
        elif route is None:
            self._enter(State.FOLLOWING)
        elif self.state is State.PLANNING_AHEAD:
            self._extension = route
            self._commands.append(Extend(self._for_controller(route)))
        elif self._jumps.jumped_at is not None:
            self._recover(self._jumps.error())
        else:
            self._follow(route)

    def _for_controller(self, route: Route) -> Route:
        """A pose that stands in for the goal has spent the tolerances, and is met exactly."""
        if route.reaches_goal and self._miss(route.end, self.goal) > self._margin / 10:
            return Route(route.path, reaches_goal=False)
        return route

    def _on_extended(self, accepted: bool) -> None:
        assert self.route is not None
        assert self._extension is not None
        if accepted:
            path = joined(self.route.path, self._extension.path)
            self.route = Route(path, self._extension.reaches_goal)
        self._enter(State.FOLLOWING)

    def _on_route_ended(self, stop: Stopped) -> None:
        if self._jumps.jumped_at is not None:
            self._recover(self._jumps.error())
        elif stop.obstruction and self._scans.is_worth_adding(stop.obstruction):
            self._map(stop.obstruction, stop.error)
        else:
            super()._on_route_ended(stop)

    def _map(self, scan: Scan, cause: DrvgError | None) -> None:
        """Give the planner a scan, and then recover from the cause, if there is one."""
        self._cause = cause
        self._plan(State.MAPPING, scan, Ask.NOTHING, scan.pose)

    def _recover(self, cause: DrvgError) -> None:
        self._afresh = True  # the planner may count a sensing goal as reached that was not
        has_set_off, scan = self.route is not None, self._scans.newest
        if isinstance(cause, Cleared):
            self._recent_scans.note_loss(keep=isinstance(cause, Lost))
            self._sense()
        elif isinstance(cause, NoPath) and (ground := self._recent_scans.recall(scan.pose)):
            self._map(replace(ground, stamp=scan.stamp), None)
        elif isinstance(cause, OffRoute) and has_set_off:
            self._cause = cause
            self._scans.expect(self._changed_at, 0.0)
            self._enter(State.CHECKING_DEVIATION)
        elif isinstance(cause, OffRoute) or (
            has_set_off and isinstance(cause, NoPath | Obstructed)
        ):
            self._retry(cause)  # a way that looked open may be shut for a moment only
        elif type(cause) is NoPath and not scan.is_exact:
            self._retry(cause)  # it can take several noisy scans to show that an obstacle has gone
        else:
            self._finish(cause)

    def _check_deviation(self) -> None:
        """Go on only after small corrections.

        A base that strays by itself would stray a little farther at each try, and whoever has
        carried a robot does not expect it to drive off.
        """
        assert self.route is not None
        assert self._cause is not None
        scans, jumps = self._scans, self._jumps
        if jumps.is_large:
            self._finish(jumps.error())
        elif jumps.jumped_at is not None or (
            scans.has_expected() and jumps.explains(self.route.path, scans.newest.pose, self._now)
        ):
            self._retry(self._cause)
        elif scans.has_expected(later_by=CORRECTION_LAG):
            self._finish(self._cause)
        elif scans.is_overdue():
            self._finish(StaleScan(NO_SCAN))
