"""The state machine that takes a robot to a goal.

Its main cycle is the paper's Algorithm 1, from the measured pose: SENSING, PLANNING, FOLLOWING, and
again until a route ends at the goal. The other states plan on the move, and recover.
"""

import math
from dataclasses import replace
from enum import Enum, auto

from drvg.control.errors import Obstructed, OffRoute
from drvg.errors import DrvgError, NoPath
from drvg.geometry.path import joined
from drvg.geometry.pose import Pose
from drvg.mapping.recent_scans import RecentScans
from drvg.navigation.commands import (
    Ask,
    ClearMap,
    Command,
    Extend,
    Finish,
    Follow,
    Plan,
    Recover,
    Stop,
)
from drvg.navigation.errors import Cleared, Lost, StaleScan
from drvg.navigation.events import (
    Corrected,
    Event,
    Extended,
    Failed,
    MapCleared,
    NewGoal,
    Planned,
    Stopped,
)
from drvg.navigation.jumps import JumpDetector
from drvg.navigation.recovery import Recoveries
from drvg.navigation.scan_selector import ScanSelector
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan

NEAR_END = 3.5
"""Within this many robot radii of a route's end, the planner is asked for the way on."""
CORRECTION_LAG = 0.5
"""The executor may hear of a correction this many seconds before the navigator does."""
NO_SCAN = "no fresh scan has come on visible_region"


class State(Enum):
    IDLE = auto()
    CLEARING = auto()
    """The map is being cleared after a jump."""
    SENSING = auto()
    """The robot rests, and waits for a scan that was taken since it stopped."""
    PLANNING = auto()
    FOLLOWING = auto()
    PLANNING_AHEAD = auto()
    """The robot drives on while the planner takes a scan in, or while its route is extended."""
    STOPPING = auto()
    MAPPING = auto()
    """The robot rests while the planner takes in the scan that stopped it, or recent scans."""
    CHECKING_DEVIATION = auto()
    """The robot has left its route, and may go on only if the localiser explains that."""


class Navigator:
    """Takes events and returns commands. At most one `Plan`, `ClearMap` or `Extend` is unanswered.

    Args:
        radius: The robot's radius.
        margin: The clearance that routes keep.
        scan_timeout: The seconds to wait for a scan after a stop.
        blocked_timeout: The seconds to keep trying from one place.

    Attributes:
        route: The last route that the robot set off on, with all that was appended to it.
    """

    def __init__(
        self, radius: float, margin: float, *, scan_timeout: float, blocked_timeout: float
    ) -> None:
        self._radius, self._blocked_timeout = radius, blocked_timeout
        self._scans = ScanSelector(radius, scan_timeout)
        self._jumps = JumpDetector(radius, margin)
        self._recent_scans = RecentScans(radius)
        self.state = State.IDLE
        self._commands: list[Command] = []
        self._stop: Stopped | None = None
        """The end of the route, until it has been acted on."""
        self._changed_at = 0
        """The stamp of the last stop or jump, until a scan has been taken since."""
        self._reset(Pose(0.0, 0.0, 0.0))

    @property
    def awaits_scan(self) -> bool:
        return self.state in (State.SENSING, State.CHECKING_DEVIATION)

    def handle(self, event: Event, now: int) -> list[Command]:
        """Return what is to be done, in order. `now` is in nanoseconds, on the scans' clock."""
        self._scans.set_time(now)
        match event:
            case Scan():
                self._scans.add(event)
            case Corrected():
                self._jumps.add(event, now)
            case Stopped():
                self._stop = event
            case NewGoal(goal):
                self._reset(goal)
                self._sense()
            case MapCleared():
                self._on_map_cleared()
            case Planned(route):
                self._on_planned(route)
            case Extended(accepted):
                self._on_extended(accepted)
            case Failed(error):
                self._on_failed(error)
        self._advance(now)
        commands, self._commands = self._commands, []
        return commands

    def _reset(self, goal: Pose) -> None:
        self.goal = goal
        self.route: Route | None = None
        self.recoveries = Recoveries(self._radius, self._blocked_timeout)
        self._afresh, self._pause = True, 0.0
        self._extension: Route | None = None
        self._cause: DrvgError | None = None
        """Why the robot is STOPPING, MAPPING or CHECKING_DEVIATION."""

    def _enter(self, state: State, *commands: Command) -> None:
        self.state = state
        self._commands += commands

    def _advance(self, now: int) -> None:
        """Leave a state that waits for scans, corrections, a stop or time, if they have come."""
        if self.state in (State.FOLLOWING, State.STOPPING) and self._stop:
            self._on_stopped(self._stop)
        if self.state is State.FOLLOWING:
            if self._jumps.jumped_at is not None:
                self._stop_for(self._jumps.error())
            elif self._scans.has_moved_on():
                self._plan_ahead()
        elif self.state is State.CHECKING_DEVIATION:
            self._check_deviation(now)
        elif self.state is State.SENSING:
            if self._scans.has_expected():
                self._changed_at, scan = 0, self._scans.take()
                self._plan(State.PLANNING, scan, Ask.NEXT, scan.pose)
            elif self._scans.is_overdue():
                self._finish(StaleScan(NO_SCAN))

    def _sense(self, pause: float = 0.0) -> None:
        if self._jumps.jumped_at is None:
            self._scans.expect(self._changed_at, pause)
            self._enter(State.SENSING)
        else:  # old scans would show free space where walls are
            self._afresh, self._pause = True, pause
            self._enter(State.CLEARING, ClearMap())

    def _on_map_cleared(self) -> None:
        self._changed_at = max(self._changed_at, self._jumps.jumped_at or 0)
        self._recent_scans.add(self._jumps.take_jump())
        self._sense(self._pause)

    def _plan(self, state: State, scan: Scan, ask: Ask, start: Pose) -> None:
        self._recent_scans.add(scan)
        afresh, self._afresh = self._afresh, False
        self._enter(state, Plan(scan, ask, start, self.goal, afresh))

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
            self._commands.append(Extend(route))
        elif self._jumps.jumped_at is not None:
            self._recover(self._jumps.error())
        else:
            self.route = route
            self._enter(State.FOLLOWING, Follow(route))

    def _on_extended(self, accepted: bool) -> None:
        assert self.route is not None
        assert self._extension is not None
        if accepted:
            path = joined(self.route.path, self._extension.path)
            self.route = Route(path, self._extension.reaches_goal)
        self._enter(State.FOLLOWING)

    def _on_failed(self, error: DrvgError) -> None:
        if self.state in (State.FOLLOWING, State.PLANNING_AHEAD):
            self._stop_for(error)
        elif self.state is State.STOPPING:
            self._cause = error
        elif self.state in (State.PLANNING, State.MAPPING):
            self._recover(error)
        elif self.state is not State.IDLE:
            self._finish(error)

    def _stop_for(self, cause: DrvgError) -> None:
        self._cause = cause
        self._enter(State.STOPPING, Stop())

    def _on_stopped(self, stop: Stopped) -> None:
        assert self.route is not None
        self._stop = None
        if stop.stamp is None:
            self._finish(stop.error)
            return
        self._changed_at = stop.stamp
        if self.state is State.STOPPING:
            assert self._cause is not None
            self._recover(self._cause)
        elif self._jumps.jumped_at is not None:
            self._recover(self._jumps.error())
        elif stop.obstruction and self._scans.is_worth_adding(stop.obstruction):
            self._map(stop.obstruction, stop.error)
        elif stop.error:
            self._recover(stop.error)
        elif self.route.reaches_goal:
            self._finish(None)
        else:
            self._sense()

    def _map(self, scan: Scan, cause: DrvgError | None) -> None:
        """Give the planner a scan, and then recover from the cause, if there is one."""
        self._cause = cause
        self._plan(State.MAPPING, scan, Ask.NOTHING, scan.pose)

    def _recover(self, cause: DrvgError) -> None:
        """Choose what to do once the robot is at rest after a failure."""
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

    def _check_deviation(self, now: int) -> None:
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
            scans.has_expected() and jumps.explains(self.route.path, scans.newest.pose, now)
        ):
            self._retry(self._cause)
        elif scans.has_expected(later_by=CORRECTION_LAG):
            self._finish(self._cause)
        elif scans.is_overdue():
            self._finish(StaleScan(NO_SCAN))

    def _retry(self, cause: DrvgError) -> None:
        pose = self._scans.newest.pose
        if (pause := self.recoveries.pause_after(cause, pose)) is None:
            self._finish(cause)
        else:
            self._commands.append(Recover(cause, pose))
            self._sense(pause)

    def _finish(self, error: DrvgError | None) -> None:
        self._enter(State.IDLE, Finish(error))
