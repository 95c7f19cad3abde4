"""The predictive controller, which drives curves at speed and may leave its route to do so.

At each pose it improves a plan of twists for the next seconds, and hands the first to the safety
monitor. A robot that stalls first tries a departure, and then the route's own poses.
"""

import math
from collections.abc import Callable

import numpy as np

from drvg.arrays import Floats
from drvg.control.controller import State
from drvg.control.dynamics import BaseState, Response, TwistLimits, blended, braking_time, limited
from drvg.control.errors import NoProgress, Obstructed
from drvg.control.estimator import ResponseEstimator
from drvg.control.limits import GoalTolerance, Limits
from drvg.control.predictive.departure import Departure, DepartureSearch
from drvg.control.predictive.guidance import NEAR_WAYPOINT, Guidance, Leg
from drvg.control.predictive.local_planner import LocalPlanner, horizon
from drvg.control.predictive.local_view import LocalView
from drvg.control.progress import GoalChecker, ProgressChecker, StallDetector
from drvg.control.safety import HELD_PERIODS, SafetyMonitor, Surroundings
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import joined, require_finite, transformed
from drvg.geometry.pose import ORIGIN, Pose, composed, frame_between
from drvg.kinematics.twist import STOP, Twist, advance
from drvg.mapping.local_grid import Window
from drvg.mapping.moving import MovingObstacles
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

PLANNING_PERIOD = 0.04
"""However fast the poses come, the plan is improved at most this often, in seconds."""
EXACT_TRAVEL = 2.0
"""After a stall the robot drives the route's own poses for this many of its radii."""
SETTING_OFF = 3.0
"""A robot that has driven this many radii has a track to back along, and may not creep blind."""
MOST_DEPARTURES = 4
"""This many blind departures in a row each get the whole `progress_timeout`."""
CREEP = 0.4
"""A blind departure is driven at this share of the speeds."""
YIELDING, PATIENCE = 1.2, 4
"""A robot within this many metres of a moving obstacle is waiting, and not stalled. It is given
that many times `progress_timeout`."""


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
        self._progress_timeout, self._goal_tolerance = limits.progress_timeout, goal_tolerance
        reach = horizon(robot.radius, twist_limits) * twist_limits.forward + 2.5 * robot.radius
        self._view = LocalView(robot, max(reach, 4 * robot.radius) + limits.margin)
        grid = self._view.grid
        self._monitor = SafetyMonitor(robot, limits.margin, twist_limits, grid.cell)
        margin = self._monitor.outline.margin
        self._planner = LocalPlanner(robot, margin, twist_limits, grid.window)
        gears = (1, -1) if twist_limits.backward else (1,)
        self._departures = DepartureSearch(robot, self._monitor, gears, blind_limit)
        self._estimator = ResponseEstimator(twist_limits)
        self._sensing_tolerance = GoalTolerance(margin, min(margin / robot.radius, 0.1))
        self._state, self._period = State(ORIGIN, ORIGIN, 0), 0.0
        self._opened: tuple[Window, Window] | None = None
        """This is the last window, and its copy with the ground of a blind departure freed."""
        self._is_blind = False
        self.follow(Route(np.zeros((1, 3)), reaches_goal=False))

    @property
    def twist(self) -> Twist:
        return self._estimator.command

    @property
    def distance_remaining(self) -> float:
        return self._guidance.remaining

    def observe(self, state: State) -> None:
        self._state = state
        self._estimator.observe(state.odom, state.stamp)
        self._view.observe(state)

    def see(self, scan: Scan) -> None:
        self._view.see(scan)

    def see_moving(self, obstacles: MovingObstacles) -> None:
        self._view.see_moving(obstacles)

    def follow(self, route: Route) -> None:
        self._take(route)
        self._goal_checker = GoalChecker(self._tolerance)
        self._progress = ProgressChecker(self._robot.radius)
        self._departure: Departure | None = None
        self._departure_guidance: Guidance | None = None
        """This leads the first part of the departure, before the route takes over."""
        self._needed_creep = 0.0
        """This is how far the robot would have to creep to set off, if it may not."""
        self._final_position: tuple[float, float] | None = None
        """This is where in the odometry frame the robot is to stop, once that is near enough."""
        self._is_braking = False
        self._stall_detector = StallDetector(self._robot.radius, self._limits)
        self._stalls, self._exact_until = 0, -math.inf
        self._unplanned_for = math.inf
        self._planner.optimizer.reset()

    def extend(self, route: Route) -> bool:
        require_finite(route.path)
        return self.replace(Route(joined(self._guidance.path, route.path), route.reaches_goal))

    def replace(self, route: Route) -> bool:
        if not self._is_braking:
            self._take(route)
            self._goal_checker.tolerance = self._tolerance
        return not self._is_braking

    def brake(self) -> None:
        self._is_braking = True

    def restart(self) -> None:
        self._estimator.note_sent(STOP, self._state.stamp)

    def twist_without_pose(self, waited: float) -> Twist | None:
        if self.twist == STOP or waited <= HELD_PERIODS * self._period:
            return None
        twist = self._slower(waited)
        self._estimator.note_sent(twist, self._state.stamp + round(waited * SECOND))
        return twist

    def next_twist(self, period: float) -> Twist | None:
        self._period, optimizer = period, self._planner.optimizer
        base, surroundings = (
            (self._estimator.forecast(), self._estimator.response),
            self._surroundings(),
        )
        optimizer.advance(period)
        if not self._is_braking:
            self._require_progress(
                period / (PATIENCE if self._is_yielding(surroundings.moving) else 1)
            )
        if self._is_braking or self._has_arrived(*base):
            wanted, is_rolling = (
                self._slower(period),
                not self._stall_detector.stands(self._estimator.velocity),
            )
            if wanted == STOP and (self._is_braking or not is_rolling):
                self.restart()
                return None
        else:
            limits = self._plan(base, surroundings, period)
            share = min(period / optimizer.plan.step, 1.0)
            wanted = limited(
                blended(self.twist, optimizer.first_twist, share), self.twist, limits, period
            )
        twist = self._monitor.vet(wanted, optimizer.plan, base, surroundings, period)
        self._estimator.note_sent(twist, self._state.stamp)
        return twist

    def _take(self, route: Route) -> None:
        require_finite(route.path)
        self._guidance = self._guide_along(route.path)
        self._tolerance = self._goal_tolerance if route.reaches_goal else self._sensing_tolerance
        self._planner.forget_leg()

    def _guide_along(self, path: Floats) -> Guidance:
        reverses = not self._limits.sideways
        return Guidance(path, self._robot.radius, self._monitor.outline.margin, reverses=reverses)

    def _slower(self, seconds: float) -> Twist:
        """Return the last twist after braking along its arc for some seconds."""
        left = braking_time(self.twist, self._limits)
        return self.twist.scaled(1 - seconds / left) if left > seconds else STOP

    def _surroundings(self) -> Surroundings:
        window = self._view.grid.window
        if (departure := self._departure) and departure.blind_reach:
            if self._opened is None or self._opened[0] is not window:
                copy = window.copied()
                self._opened, self._is_blind = (window, copy), bool(departure.open_up(copy))
            window = self._opened[1]
        arrival = self._state.stamp + round(self._estimator.response.delay * SECOND)
        return Surroundings(window, self._view.moving_at(arrival))

    def _has_arrived(self, state: BaseState, response: Response) -> bool:
        """Return whether braking now would end the route."""
        if self._departure_guidance or self._guidance.remaining > self._planner.look_ahead:
            return False
        rest = advance(Pose(*state[:3]), state.velocity, response.lag)
        rest = advance(rest, state.command, braking_time(state.command, self._limits) / 2)
        in_map = composed(frame_between(self._state.odom, self._state.pose), rest)
        goal, checker = Pose.of(self._guidance.path[-1]), self._goal_checker
        has_arrived = checker.is_reached(in_map, goal, is_stalled=self._stalls > 0)
        self._final_position = (
            (self._final_position or rest[:2]) if checker.is_at_position else None
        )
        return has_arrived

    def _plan(
        self, base: tuple[BaseState, Response], surroundings: Surroundings, period: float
    ) -> TwistLimits:
        """Improve the plan if that is due, and return the limits that hold now."""
        leg, limits, turn_within = self._leg(), self._limits, NEAR_WAYPOINT * self._robot.radius / 2
        if leg.is_last and not self._departure_guidance:
            turn_within = self._tolerance.xy / 2
            if self._final_position:
                leg = Leg(np.array([(*self._final_position, leg.path[-1, 2])]), True, True, True)
        if self._departure and self._departure.blind_reach and self._is_blind:
            limits = limits.slowed(CREEP)
        self._unplanned_for += period
        if self._unplanned_for >= PLANNING_PERIOD:
            self._planner.improve(leg, turn_within, base, limits, surroundings, self._unplanned_for)
            self._unplanned_for = 0.0
        if self._has_stalled(surroundings.moving, period):
            self._recover(leg)
        return limits

    def _leg(self) -> Leg:
        """Return the leg to drive, in the odometry frame."""
        state, look_ahead = self._state, self._planner.look_ahead
        if departure := self._departure:
            if self._departure_guidance and not departure.is_driven(state.odom):
                return self._departure_guidance.leg(state.odom, look_ahead, exactly=True)
            self._departure_guidance = None
            if departure.is_left(state.odom):
                self._departure, self._stalls = None, 0
        exactly = self._view.travel < self._exact_until
        leg = self._guidance.leg(state.pose, look_ahead, exactly=exactly)
        return leg._replace(path=transformed(leg.path, frame_between(state.pose, state.odom)))

    def _is_yielding(self, moving: MovingObstacles) -> bool:
        gaps = np.hypot(*(moving.positions - self._state.odom[:2]).T) - moving.radii
        return bool((gaps < self._robot.radius + YIELDING).any())

    def _has_stalled(self, moving: MovingObstacles, period: float) -> bool:
        if self._is_yielding(moving):
            self._stall_detector.reset()
            return False
        plan, velocity = self._planner.optimizer.plan, self._estimator.velocity
        return self._stall_detector.has_stalled(self._state.odom, velocity, plan.twists, period)

    def _recover(self, leg: Leg) -> None:
        """Try the next way out of a stall. Departures and the route's own poses take turns."""
        pose, radius, last = self._state.odom, self._robot.radius, self._departure
        is_setting_off = self._view.travel < SETTING_OFF * radius
        # A blind departure may have shown the wall that has stopped it.
        has_seen_more = bool(last and last.blind_reach and self._stalls < MOST_DEPARTURES)
        self._departure = self._departure_guidance = self._opened = None
        self._stalls += 1
        if self._stalls % 2 or has_seen_more:
            window, heading = self._view.grid.window, self._planner.way_on(leg, pose)
            found = self._departures.find(window, pose, heading, may_be_blind=is_setting_off)
            if found and found.blind_reach > self._departures.blind_limit:
                self._needed_creep = found.blind_reach
            elif found and (found.blind_reach or not found.is_driven(pose)):
                self._depart(found)
                return
        is_exact = self._view.travel < self._exact_until
        self._exact_until = -math.inf if is_exact else self._view.travel + EXACT_TRAVEL * radius

    def _depart(self, departure: Departure) -> None:
        self._departure, self._departure_guidance = departure, self._guide_along(departure.route())
        if departure.blind_reach:
            self._warn(
                f"the robot sees no way to set off, and creeps up to {departure.blind_reach:.2g} "
                "into unseen space. max_blind_distance: 0 forbids that"
            )
            if self._stalls <= MOST_DEPARTURES:
                self._progress = ProgressChecker(self._robot.radius)

    def _require_progress(self, period: float) -> None:
        if self._progress.seconds_without(self._state.odom, period) <= self._progress_timeout:
            return
        where = f"at {self._state.pose} for {self._progress_timeout:g} s"
        if (
            braking_time(self.twist, self._limits)
            > 2 * braking_time(self._estimator.velocity, self._limits) + period
        ):
            raise NoProgress(f"the robot has been stuck {where}")
        if self._needed_creep:
            raise Obstructed(
                f"to set off, the robot would have to creep {self._needed_creep:.2g} into unseen "
                "space: raise max_blind_distance above that, or move the robot clear"
            )
        raise Obstructed(f"the robot has seen no free way on {where}")
