"""The predictive controller, which drives curves at speed and may leave its route to do so.

At each pose it improves a plan of twists for the next seconds, and hands the first to the safety
monitor. A robot that stalls first tries a departure, and then the route's own poses.
"""

import math
from collections.abc import Callable

import numpy as np

from drvg.control.controller import RobotState
from drvg.control.dynamics import BaseState, Response, TwistLimits, blended, braking_time, limited
from drvg.control.errors import NoProgress, Obstructed
from drvg.control.estimator import ResponseEstimator
from drvg.control.limits import GoalTolerance, Limits
from drvg.control.predictive.departure import DepartureSearch
from drvg.control.predictive.guidance import NEAR_WAYPOINT, Guidance, Leg
from drvg.control.predictive.local_planner import LocalPlanner, horizon
from drvg.control.predictive.local_view import LocalView
from drvg.control.predictive.recovery import MOST_BLIND_DEPARTURES, StallRecovery
from drvg.control.progress import GoalChecker, ProgressChecker, StallDetector, longest_step
from drvg.control.safety import HELD_PERIODS, SafetyMonitor, Surroundings
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import joined, require_finite, transformed
from drvg.geometry.pose import ORIGIN, Pose, composed, frame_between
from drvg.kinematics.twist import STOP, Twist, advance
from drvg.mapping.moving import MovingObstacles
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

PLANNING_PERIOD = 0.04
"""However fast the poses come, the plan is improved at most this often, in seconds."""
CREEP = 0.4
"""A blind departure is driven at this share of the speeds."""
YIELDING = 1.2
"""A robot within this many metres of a moving obstacle is waiting for it, and has not stalled."""
LINING_UP = 4.0
"""Wheels keep to the route from this many robot radii before a narrow place."""
PATIENCE = 4
"""A robot that waits is given this many times `progress_timeout`."""


class PredictiveController:
    """This `Controller` works in the odometry frame, and carries its route there at each step.

    Args:
        blind_limit: How far the robot may creep into unknown space to set off.
        warn: This is told when it does.
    """

    obstruction = None

    def __init__(
        self,
        robot: Footprint,
        limits: Limits,
        twist_limits: TwistLimits,
        goal_tolerance: GoalTolerance,
        blind_limit: float,
        warn: Callable[[str], None],
    ) -> None:
        self._robot, self._limits, self._warn = robot, twist_limits, warn
        self._goal_tolerances = (
            goal_tolerance.narrowed(robot.radius, limits.margin),
            goal_tolerance.after_stall(robot.radius, limits.margin),
        )
        self._progress_timeout = max(
            limits.progress_timeout, 2 * longest_step(robot.radius, twist_limits)
        )
        reach = horizon(robot.radius, twist_limits) * twist_limits.forward + 2.5 * robot.radius
        self._view = LocalView(robot, max(reach, 4 * robot.radius) + limits.margin)
        grid = self._view.grid
        self._monitor = SafetyMonitor(robot, limits.margin, twist_limits, grid.cell)
        margin = self._monitor.outline.margin
        if margin > 1.5 * limits.margin and margin > robot.radius / 10:
            warn(
                f"the robot keeps {margin:.2g} from walls, and not its margin, because it needs so "
                "long to brake that its grid is coarse: lower max_linear_speed to pass nearer"
            )
        self._planner = LocalPlanner(robot, margin, twist_limits, grid.window)
        self._departures = DepartureSearch(robot, self._monitor, twist_limits, blind_limit)
        self._estimator = ResponseEstimator(twist_limits)
        self._sensing_tolerance = GoalTolerance(margin, min(margin / robot.radius, 0.1))
        self._state, self._to_odom = RobotState(ORIGIN, ORIGIN, 0), ORIGIN
        self._period = 0.0
        self._late_by = 0
        self.follow(Route(np.zeros((1, 3)), reaches_goal=False))

    @property
    def twist(self) -> Twist:
        return self._estimator.command

    @property
    def distance_remaining(self) -> float:
        return self._guidance.remaining

    def observe(self, state: RobotState) -> None:
        self._state, self._to_odom = state, frame_between(state.pose, state.odom)
        self._estimator.observe(state.odom, state.stamp)
        if self._estimator.has_jumped:  # nothing that was placed in the odometry frame holds now
            self._view.forget()
            self._start_afresh()
        self._view.observe(state)

    def see(self, scan: Scan) -> None:
        self._view.see(scan)

    def see_moving(self, obstacles: MovingObstacles) -> None:
        self._view.see_moving(obstacles)

    def follow(self, route: Route) -> None:
        self._take(route)
        self._is_braking = False
        self._start_afresh()

    def extend(self, route: Route) -> bool:
        require_finite(route.path)
        return self.replace(Route(joined(self._guidance.path, route.path), route.reaches_goal))

    def replace(self, route: Route) -> bool:
        if not self._is_braking:
            self._take(route)
        return not self._is_braking

    def brake(self) -> None:
        self._is_braking = True

    def restart(self) -> None:
        self._estimator.note_sent(STOP, self._state.stamp)

    def twist_without_pose(self, waited: float) -> Twist | None:
        if self.twist == STOP or waited <= HELD_PERIODS * self._period:
            return None
        twist = self._monitor.braked(self.twist, waited)
        self._late_by += round(waited * SECOND)
        self._estimator.note_sent(twist, self._state.stamp + self._late_by)
        return twist

    def next_twist(self, period: float) -> Twist | None:
        estimator, optimizer = self._estimator, self._planner.optimizer
        self._period, self._late_by = max(period, estimator.period), 0
        base = estimator.forecast(), estimator.response
        arrival = self._state.stamp + round(estimator.response.delay * SECOND)
        surroundings = Surroundings(self._recovery.window(), self._view.moving_at(arrival))
        is_yielding = self._is_yielding(surroundings.moving)
        optimizer.advance(period)
        if not self._is_braking:
            self._require_progress(period / PATIENCE if is_yielding else period)
        if self._is_braking or self._has_arrived(*base, is_stalled=self._recovery.stalls > 0):
            left = braking_time(self.twist, self._limits)
            wanted = self.twist.scaled(1 - period / left) if left > period else STOP
            if wanted == STOP and (self._is_braking or self._stalls.stands(estimator.velocity)):
                self.restart()
                return None
        else:
            leg = self._leg()
            self._line_up_for_narrows(leg)
            wanted = self._plan(leg, base, surroundings, period)
            self._watch_for_stall(leg, base, period, is_yielding=is_yielding)
        twist = self._monitor.vet(wanted, optimizer.plan, base, surroundings, period, self._period)
        estimator.note_sent(twist, self._state.stamp)
        return twist

    def _start_afresh(self) -> None:
        radius = self._robot.radius
        self._goal_checker, self._progress = GoalChecker(), ProgressChecker(radius)
        self._stalls = StallDetector(radius, self._limits)
        self._recovery = StallRecovery(radius, self._view, self._departures)
        self._unplanned_for, self._ignored_for = math.inf, 0.0
        self._planner.optimizer.hold(STOP)
        self._planner.forget_leg()

    def _take(self, route: Route) -> None:
        require_finite(route.path)
        radius, margin = self._robot.radius, self._monitor.outline.margin
        self._guidance = Guidance(route.path, radius, margin, reverses=not self._limits.sideways)
        self._tolerances = (
            self._goal_tolerances if route.reaches_goal else (self._sensing_tolerance,) * 2
        )
        self._planner.forget_leg()

    def _has_arrived(self, state: BaseState, response: Response, *, is_stalled: bool) -> bool:
        """Return whether braking now would end the route."""
        if self._recovery.is_departing or self._guidance.remaining > self._planner.look_ahead:
            return False
        rest = advance(
            _rolled_on(state, response),
            state.command,
            braking_time(state.command, self._limits) / 2,
        )
        goal = composed(self._to_odom, Pose.of(self._guidance.path[-1]))
        return self._goal_checker.is_reached(
            rest, goal, self._tolerances[is_stalled], is_stalled=is_stalled
        )

    def _leg(self) -> Leg:
        """Return the leg to drive, in the odometry frame."""
        is_car = self._limits.turning_radius > 0
        exactly = is_car or self._recovery.is_exact
        leg = self._guidance.leg(self._state.pose, self._planner.look_ahead, exactly=exactly)
        path = transformed(leg.path, self._to_odom)
        if (position := self._goal_checker.position) and leg.is_last and not is_car:
            path = np.array([(*position, path[-1, 2])])
            return Leg(path, ends_at_pose=True, is_tracked=True, is_last=True)
        return leg._replace(path=path)

    def _line_up_for_narrows(self, leg: Leg) -> None:
        """Keep to the route, because the navigation function would lead to a door at a slant."""
        radius = self._robot.radius
        if not (self._limits.sideways or self._recovery.stalls):
            narrows = self._planner.narrows_within(leg, LINING_UP * radius)
            if narrows is not None:
                self._recovery.keep_to_route(narrows + radius)

    def _plan(
        self, leg: Leg, base: tuple[BaseState, Response], surroundings: Surroundings, period: float
    ) -> Twist:
        """Improve the plan if that is due, and return the twist that it begins with."""
        limits = self._limits.slowed(CREEP) if self._recovery.is_blind else self._limits
        self._unplanned_for += period
        optimizer = self._planner.optimizer
        if departing := self._recovery.twist(_rolled_on(*base), limits):
            departing = limited(departing, self.twist, limits, period)
            optimizer.hold(departing)
            return departing
        if self._unplanned_for >= PLANNING_PERIOD:
            near = self._tolerances[0].xy if leg.is_last else NEAR_WAYPOINT * self._robot.radius
            turn_within = near if self._goal_checker.position else near / 2
            self._planner.improve(leg, turn_within, base, limits, surroundings, self._unplanned_for)
            self._unplanned_for = 0.0
        wanted = blended(self.twist, optimizer.first_twist, min(period / optimizer.plan.step, 1.0))
        return limited(wanted, self.twist, limits, period)

    def _is_yielding(self, moving: MovingObstacles) -> bool:
        gaps = np.hypot(*(moving.positions - self._state.odom[:2]).T) - moving.radii
        return bool((gaps < self._robot.radius + YIELDING).any())

    def _watch_for_stall(
        self, leg: Leg, base: tuple[BaseState, Response], period: float, *, is_yielding: bool
    ) -> None:
        pose, plan = self._state.odom, self._planner.optimizer.plan
        if is_yielding:
            self._stalls.reset()
        elif self._stalls.has_stalled(pose, self._estimator.velocity, plan.twists, period):
            if self._has_arrived(*base, is_stalled=True):
                self._recovery.stalls += 1
                return
            departure = self._recovery.recover(pose, leg, self._planner.way_on(leg, pose))
            if departure and departure.blind_reach:
                self._warn(
                    "the robot sees no way to set off, and creeps up to "
                    f"{departure.blind_reach:.2g} into unseen space. "
                    "max_blind_distance: 0 forbids that"
                )
                if self._recovery.stalls <= MOST_BLIND_DEPARTURES:
                    self._progress = ProgressChecker(self._robot.radius)

    def _require_progress(self, period: float) -> None:
        seconds = self._progress.seconds_without(self._state.odom, period)
        sent, driven = (
            braking_time(x, self._limits) for x in (self.twist, self._estimator.velocity)
        )
        self._ignored_for = min(self._ignored_for + period * (sent > 2 * driven + period), seconds)
        if self._recovery.is_futile:
            raise Obstructed(f"the robot keeps coming to a halt near {self._state.pose}")
        if seconds <= self._progress_timeout:
            return
        where = f"at {self._state.pose} for {self._progress_timeout:g} s"
        if self._ignored_for > seconds / 2:
            raise NoProgress(f"the robot has been stuck {where}")
        if creep := self._recovery.needed_creep:
            raise Obstructed(
                f"to set off, the robot would have to creep {creep:.2g} into unseen "
                "space: raise max_blind_distance above that, or move the robot clear"
            )
        raise Obstructed(f"the robot has seen no free way on {where}")


def _rolled_on(state: BaseState, response: Response) -> Pose:
    """Return where the base's lag alone would carry it."""
    return advance(Pose(*state[:3]), state.velocity, response.lag)
