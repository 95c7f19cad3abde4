"""Follow a route, and give it up rather than stray from it."""

import math
from bisect import bisect_left
from collections import deque

import numpy as np

from drvg.arrays import Floats
from drvg.control.drives import Aim, Drive
from drvg.control.limits import GoalTolerance, Limits
from drvg.control.path_segment import SHARPEST_BEND, reach, stretches
from drvg.control.velocity_profile import VelocityProfile
from drvg.control.yaw_bias import YawBias
from drvg.errors import BadInput, DrvgError
from drvg.geometry.path import path_length
from drvg.geometry.pose import Pose, wrap_angle
from drvg.kinematics.twist import STOP, Twist


class OffRoute(DrvgError):
    """The robot has strayed too far for the margin to keep it safe, or has missed its goal."""


class NoProgress(DrvgError):
    """The robot does not move as it is told to."""


class Obstructed(DrvgError):
    """A scan shows an obstacle on the route."""


class RestToRestController:
    """Drives one stretch after another, from rest to rest, so that no corner is cut.

    Args:
        path: (n, 3) poses with headings unwrapped.
        radius: The distance from the rotation centre to the robot's farthest point.
        goal: Given if the route ends at a goal. The first stop that is this near ends it.

    Attributes:
        twist: The last one given.

    Raises:
        BadInput: The path is empty or not finite.
        Undrivable: It is not one for this drive.
    """

    def __init__(
        self,
        path: Floats,
        radius: float,
        limits: Limits,
        drive: Drive,
        goal: GoalTolerance | None = None,
    ) -> None:
        self._radius, self._limits, self._drive = radius, limits, drive
        self._aim_for(goal)
        given = self._scaled(path)
        corners = drive.admit(given, radius, limits)
        self._stretches = deque(stretches(corners, self._tolerance / 4))
        self._start: Floats | None = corners[0]
        self._end: Floats = corners[-1]
        self._bound = limits.max_error + reach(corners[0] - given[0]) / 2
        self._here: Floats = given[0]
        self._last_advance: Floats = self._here
        self._stuck_for = 0.0
        self._braking = False
        self._pace: VelocityProfile | None = None
        self._veer = YawBias(radius)
        self.twist = STOP

    @property
    def distance_remaining(self) -> float:
        """How far the rotation centre has yet to travel."""
        ahead = np.vstack([self._here, *(s.corners[s.leg + 1 :] for s in self._stretches)])
        return path_length(ahead)

    def ahead(self, distance: float) -> Floats:
        """The poses of the route from where the robot is, for a distance as `stretch` has it."""
        points: list[Floats] = []
        for stretch in self._stretches:
            last = bisect_left(stretch.marks, stretch.done + distance)
            corners = stretch.corners[stretch.leg + 1 : last]
            points += [stretch.ahead(0.0), *corners, stretch.ahead(distance)]
            distance -= stretch.remaining
            if distance <= 0:
                break
        poses: Floats = np.reshape(points, (-1, 3)) / (1.0, 1.0, self._radius)
        return poses

    def extend(self, path: Floats, goal: GoalTolerance | None) -> bool:
        """Add a path from the route's end, if the robot can drive on into it without a stop.

        Raises:
            BadInput, Undrivable: As for a new route.
        """
        corners = self._drive.admit(self._scaled(path), self._radius, self._limits)
        if self._braking or self._goal or not self._stretches:
            return False
        negligible = self._tolerance / 4
        more = stretches(corners, negligible)
        is_joined = reach(corners[0] - self._end) <= negligible
        if not (is_joined and more and self._stretches[-1].lengthen(more[0])):
            return False
        self._stretches.extend(more[1:])
        self._end = corners[-1]
        self._aim_for(goal)
        return True

    def brake(self) -> None:
        """End the route as soon as the robot can stop on it."""
        self._braking = True

    def restart(self) -> None:
        """Go on from rest, because something else has stopped the robot."""
        self._pace, self.twist = None, STOP

    def steer(self, pose: Pose, period: float) -> Twist | None:
        """The twist to hold until the next pose, or None if the robot is to stop for good.

        Args:
            pose: Where the robot is. Its heading may be wrapped.
            period: The seconds since the last pose, and so those expected until the next.

        Raises:
            OffRoute, NoProgress: The robot must be stopped.
        """
        heading = float(self._here[2]) / self._radius
        heading += wrap_angle(pose.theta - heading)
        self._here = np.array([pose.x, pose.y, self._radius * heading])
        if self._start is not None:
            self._require_near(pose, self._start - self._here)
            self._start = None
        if self._pace is None and self._is_at_goal():
            return None
        if not self._stretches:
            return self._finish(pose)

        stretch = self._stretches[0]
        on_route = stretch.locate(self._here)
        error = on_route - self._here
        self._require_near(pose, error)
        self._require_progress(pose, on_route, period)
        is_stalled = self._stuck_for > 2 * self._limits.response_time
        if self._pace is None or is_stalled:  # a base that stands shows nothing about its wheels
            self._veer.restart()
        if abs(stretch.directions[stretch.leg, 2]) < SHARPEST_BEND:
            self._veer.learn(pose, self.twist, period)
        pace = self._pace = self._pace or VelocityProfile(stretch, self._radius, self._limits)
        pace.account(period)
        gap = self._drive.closable(stretch.corners[-1] - self._here, heading)
        # The last of a stretch may lie sideways, or be too slow for the motors.
        arrived = gap <= self._tolerance and (is_stalled or pace.unsent <= self._tolerance / 100)
        speed = pace.next_speed(period, braking=self._braking)

        wanted = STOP
        stopping = arrived or (self._braking and speed == 0)
        if not stopping:
            # Errors close more slowly than the base responds, or it would swing about the route.
            share = min(period / (2 * self._limits.response_time), 0.5)
            step = stretch.ahead(speed * period) - on_route
            aim = Aim(heading, step, error, share, self._bound - reach(error), self._veer.rate)
            wanted = self._drive.twist(aim, self._radius, period)
        self.twist = self._limits.nearest_allowed(wanted, self.twist, period)
        if stopping and self.twist == STOP:
            self._stretches.popleft()
            self._pace = None
            if self._braking or self._is_at_goal():
                return None
            if not self._stretches:
                return self._finish(pose)
        return self.twist

    def _scaled(self, path: Floats) -> Floats:
        if not (len(path) and np.isfinite(path).all()):
            raise BadInput("a route needs at least one pose, and only finite numbers")
        return path * (1.0, 1.0, self._radius)

    def _aim_for(self, goal: GoalTolerance | None) -> None:
        self._goal, self._tolerance = goal, self._limits.tolerance
        if goal:
            self._tolerance = min(self._tolerance, goal.xy / 2, self._radius * goal.yaw / 2)

    def _is_at_goal(self) -> bool:
        dx, dy, arc = (self._end - self._here).tolist()
        return self._goal is not None and (
            math.hypot(dx, dy) <= self._goal.xy
            and abs(wrap_angle(arc / self._radius)) <= self._goal.yaw
        )

    def _finish(self, pose: Pose) -> Twist | None:
        """With nothing left to drive, and no goal reached."""
        self._require_near(pose, self._end - self._here)
        if self._goal:
            raise OffRoute(
                f"the robot stopped at {pose}, {math.dist(pose[:2], self._end[:2]):.3g} from the "
                "goal and outside the goal tolerances: widen them, or send the goal again"
            )
        return None

    def _require_near(self, pose: Pose, error: Floats) -> None:
        if reach(error) > self._bound:
            raise OffRoute(
                f"at {pose} the robot is {reach(error):.3g} off its route, and the margin covers "
                f"{self._bound:.3g}: widen the margin or lower the speed"
            )
        # The allowance for a hop at the start goes as the hop is absorbed.
        self._bound = min(self._bound, self._limits.max_error + reach(error) / 2)

    def _require_progress(self, pose: Pose, on_route: Floats, period: float) -> None:
        # Counted in periods: time in which the robot was not steered is not held against it.
        self._stuck_for += period
        if reach(on_route - self._last_advance) > self._limits.tolerance:
            self._last_advance, self._stuck_for = on_route, 0.0
        elif self._stuck_for > self._limits.progress_timeout:
            raise NoProgress(
                f"the robot has been stuck at {pose} for {self._limits.progress_timeout:g} s"
            )
