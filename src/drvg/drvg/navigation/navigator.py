"""The state machine that takes a robot to a goal, less what depends on the controller.

Its main cycle is the paper's Algorithm 1, from the measured pose: SENSING, PLANNING, FOLLOWING, and
again until a route ends at the goal. The other states plan on the move, and recover.
"""

import math
from abc import ABC, abstractmethod
from enum import Enum, auto

from drvg.errors import DrvgError
from drvg.geometry.pose import ORIGIN, Pose, wrap_angle
from drvg.mapping.moving import NOTHING_MOVES, MovingObstacles
from drvg.navigation.commands import Ask, Command, Finish, Follow, Plan, Recover, Stop
from drvg.navigation.coverage import Coverage
from drvg.navigation.errors import StaleScan
from drvg.navigation.events import (
    Corrected,
    Event,
    Extended,
    Failed,
    GoalMoved,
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

MOST_ARRIVALS = 3
"""A goal that has moved while the robot drove to it is driven to at most this often."""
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
    """The robot drives on while the planner takes a scan in, or while its route is changed."""
    STOPPING = auto()
    MAPPING = auto()
    """The robot rests while the planner takes in the scan that stopped it, or recent scans."""
    CHECKING_DEVIATION = auto()
    """The robot has left its route, and may go on only if the localiser explains that."""


class Navigator(ABC):
    """Takes events and returns commands. At most one command that needs an answer is unanswered.

    Args:
        radius: The robot's radius.
        margin: The clearance that routes keep.
        jump: The least correction by a localiser that counts as a jump.
        scan_timeout: The seconds to wait for a scan after a stop.
        blocked_timeout: The seconds to keep trying from one place.

    Attributes:
        route: The route that the robot is driving, or drove last.
    """

    def __init__(
        self, radius: float, margin: float, jump: float, scan_timeout: float, blocked_timeout: float
    ) -> None:
        self._radius, self._margin, self._blocked_timeout = radius, margin, blocked_timeout
        self._scans = ScanSelector(radius, scan_timeout)
        self._jumps = JumpDetector(radius, jump)
        self.state = State.IDLE
        self._commands: list[Command] = []
        self._stop: Stopped | None = None
        """The end of the route, until it has been acted on."""
        self._changed_at = 0
        """The stamp of the last stop or jump, until a scan has been taken since."""
        self._now = 0
        self._moving = NOTHING_MOVES
        self._reset(ORIGIN)

    @property
    def awaits_scan(self) -> bool:
        return self.state in (State.SENSING, State.CHECKING_DEVIATION)

    def handle(self, event: Event, now: int) -> list[Command]:
        """Return what is to be done, in order. `now` is in nanoseconds, on the scans' clock."""
        self._scans.set_time(now)
        self._now = now
        match event:
            case Scan():
                self._scans.add(self._for_map(event))
            case MovingObstacles():
                self._moving = event
            case Corrected():
                self._jumps.add(event, now)
            case Stopped():
                self._stop = event
            case NewGoal(goal):
                self._reset(goal)
                self._sense()
            case GoalMoved(goal):
                self._newest_goal = goal
            case MapCleared():
                self._on_map_cleared()
            case Planned(route):
                self._on_planned(route)
            case Extended(accepted):
                self._on_extended(accepted)
            case Failed(error):
                self._on_failed(error)
        self._advance()
        commands, self._commands = self._commands, []
        return commands

    @abstractmethod
    def _plan_from_rest(self, scan: Scan) -> None: ...

    @abstractmethod
    def _while_following(self) -> None: ...

    @abstractmethod
    def _on_planned(self, route: Route | None) -> None: ...

    @abstractmethod
    def _on_extended(self, accepted: bool) -> None: ...

    @abstractmethod
    def _on_map_cleared(self) -> None: ...

    @abstractmethod
    def _recover(self, cause: DrvgError) -> None:
        """Choose what to do once the robot is at rest after a failure."""

    def _for_map(self, scan: Scan) -> Scan:
        """Return a scan as the planner is to get it."""
        return scan

    def _for_controller(self, route: Route) -> Route:
        """Return a route as the controller is to get it."""
        return route

    def _reset(self, goal: Pose) -> None:
        self.goal = self._newest_goal = self._routes_goal = goal
        self.route: Route | None = None
        self.recoveries = Recoveries(self._radius, self._blocked_timeout)
        self._coverage = Coverage(self._radius)
        self._afresh, self._arrivals = True, 0
        self._cause: DrvgError | None = None
        """Why the robot is STOPPING, MAPPING or CHECKING_DEVIATION."""

    def _enter(self, state: State, *commands: Command) -> None:
        self.state = state
        self._commands += commands

    def _advance(self) -> None:
        """Leave a state that waits for scans, a stop or time, if they have come."""
        if self.state in (State.FOLLOWING, State.STOPPING) and self._stop:
            stop, self._stop = self._stop, None
            self._on_stopped(stop)
        if self.state is State.FOLLOWING:
            self._while_following()
        elif self.state is State.SENSING:
            if self._scans.has_expected():
                self._changed_at = 0
                self._plan_from_rest(self._scans.take())
            elif self._scans.is_overdue():
                self._finish(StaleScan(NO_SCAN))

    def _sense(self, pause: float = 0.0) -> None:
        self._scans.expect(self._changed_at, pause)
        self._enter(State.SENSING)

    def _plan(self, state: State, scan: Scan, ask: Ask, start: Pose) -> None:
        afresh, self._afresh = self._afresh, False
        is_on_new_ground = self._coverage.is_new(scan.pose)
        self._enter(state, Plan(scan, ask, start, self.goal, afresh, is_on_new_ground))

    def _follow(self, route: Route) -> None:
        self.route, self._routes_goal = route, self.goal
        self._enter(State.FOLLOWING, Follow(self._for_controller(route)))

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
        if stop.stamp is None:
            self._finish(stop.error)
            return
        self._changed_at = stop.stamp
        if self.state is State.STOPPING:
            assert self._cause is not None
            self._recover(self._cause)
        else:
            self._on_route_ended(stop)

    def _on_route_ended(self, stop: Stopped) -> None:
        assert self.route is not None
        if stop.error:
            self._recover(stop.error)
        elif not self.route.reaches_goal:
            self._sense()
        elif self._arrivals < MOST_ARRIVALS - 1 and self._is_off_goal(
            self._routes_goal, self._margin
        ):
            self.goal, self._arrivals = self._newest_goal, self._arrivals + 1
            self._sense()
        else:
            self._finish(None)

    def _is_off_goal(self, pose: Pose, distance: float) -> bool:
        """Return whether a pose puts some point of the robot that far from the present goal."""
        return self._miss(pose, self._newest_goal) > distance

    def _miss(self, pose: Pose, goal: Pose) -> float:
        turn = abs(wrap_angle(goal.theta - pose.theta))
        return max(math.dist(pose[:2], goal[:2]), self._radius * turn)

    def _retry(self, cause: DrvgError) -> None:
        pose = self._scans.newest.pose
        if (pause := self.recoveries.pause_after(cause, pose)) is None:
            self._finish(cause)
        else:
            self._commands.append(Recover(cause, pose))
            self._sense(pause)

    def _finish(self, error: DrvgError | None) -> None:
        self._enter(State.IDLE, Finish(error))
