"""Keeps to a path exactly, and gives the path up rather than stray from it."""

import math
from bisect import bisect_left
from collections import deque

import numpy as np

from drvg.arrays import Floats
from drvg.control.errors import NoProgress, OffRoute
from drvg.control.limits import GoalTolerance, Limits
from drvg.control.rest_to_rest.path_segment import SHARPEST_BEND, reach, split_at_corners
from drvg.control.rest_to_rest.steering_laws import Aim, SteeringLaw
from drvg.control.rest_to_rest.velocity_profile import VelocityProfile
from drvg.control.rest_to_rest.yaw_bias import YawBias
from drvg.geometry.path import path_length, require_finite
from drvg.geometry.pose import Pose, wrap_angle
from drvg.kinematics.twist import STOP, Twist


class Tracker:
    """A tracker drives each segment from rest to rest, so it cuts no corner.

    A new path begins from rest too. The first stop within the goal tolerance ends the path.

    Args:
        radius: The distance from the rotation centre to the robot's farthest point.
    """

    def __init__(self, radius: float, limits: Limits, steering: SteeringLaw) -> None:
        self._radius, self._limits, self._steering = radius, limits, steering
        self.set_path(np.zeros((1, 3)))

    def set_path(self, path: Floats, goal: GoalTolerance | None = None) -> None:
        """Follow a path from rest. The tolerance is given unless it ends at a sensing goal."""
        radius, limits = self._radius, self._limits
        given = self._scaled(path)
        corners = self._steering.admit(given, radius, limits)
        self._aim_for(goal)
        self._segments = deque(split_at_corners(corners, self._tolerance / 4))
        self._start: Floats | None = corners[0]
        self._end: Floats = corners[-1]
        self._bound = limits.max_error + reach(corners[0] - given[0]) / 2
        self._here: Floats = given[0]
        self._last_advance: Floats = self._here
        self._stuck_for = 0.0
        self._braking = False
        self._profile: VelocityProfile | None = None
        self._yaw_bias = YawBias(radius)
        self.twist = STOP

    @property
    def distance_remaining(self) -> float:
        ahead = np.vstack([self._here, *(s.corners[s.leg + 1 :] for s in self._segments)])
        return path_length(ahead)

    def path_ahead(self, distance: float) -> Floats:
        """Return the poses ahead. The distance counts travel, and turning times the radius."""
        points: list[Floats] = []
        for segment in self._segments:
            last = bisect_left(segment.marks, segment.done + distance)
            corners = segment.corners[segment.leg + 1 : last]
            points += [segment.ahead(0.0), *corners, segment.ahead(distance)]
            distance -= segment.remaining
            if distance <= 0:
                break
        poses: Floats = np.reshape(points, (-1, 3)) / (1.0, 1.0, self._radius)
        return poses

    def extend_path(self, path: Floats, goal: GoalTolerance | None = None) -> bool:
        corners = self._steering.admit(self._scaled(path), self._radius, self._limits)
        if self._braking or self._goal or not self._segments:
            return False
        negligible = self._tolerance / 4
        more = split_at_corners(corners, negligible)
        is_joined = reach(corners[0] - self._end) <= negligible
        if not (is_joined and more and self._segments[-1].lengthen(more[0])):
            return False
        self._segments.extend(more[1:])
        self._end = corners[-1]
        self._aim_for(goal)
        return True

    def brake(self) -> None:
        self._braking = True

    def restart(self) -> None:
        self._profile, self.twist = None, STOP

    def compute_velocity(self, pose: Pose, period: float) -> Twist | None:
        heading = float(self._here[2]) / self._radius
        heading += wrap_angle(pose.theta - heading)
        self._here = np.array([pose.x, pose.y, self._radius * heading])
        if self._start is not None:
            self._require_near(pose, self._start - self._here)
            self._start = None
        if self._profile is None and self._is_at_goal():
            return None
        if not self._segments:
            return self._finish(pose)

        segment = self._segments[0]
        on_route = segment.locate(self._here)
        error = on_route - self._here
        self._require_near(pose, error)
        self._require_progress(pose, on_route, period)
        is_stalled = self._stuck_for > 2 * self._limits.response_time
        if self._profile is None or is_stalled:  # a base that stands shows nothing about its wheels
            self._yaw_bias.restart()
        if abs(segment.directions[segment.leg, 2]) < SHARPEST_BEND:
            self._yaw_bias.learn(pose, self.twist, period)
        profile = self._profile = self._profile or VelocityProfile(
            segment, self._radius, self._limits
        )
        profile.account(period)
        gap = self._steering.closable(segment.corners[-1] - self._here, heading)
        # The last of a segment may lie sideways, or be too slow for the motors.
        arrived = gap <= self._tolerance and (is_stalled or profile.unsent <= self._tolerance / 100)
        speed = profile.next_speed(period, braking=self._braking)

        wanted = STOP
        stopping = arrived or (self._braking and speed == 0)
        if not stopping:
            # Errors close more slowly than the base responds, or it would swing about the route.
            share = min(period / (2 * self._limits.response_time), 0.5)
            step = segment.ahead(speed * period) - on_route
            aim = Aim(heading, step, error, share, self._bound - reach(error), self._yaw_bias.rate)
            wanted = self._steering.twist(aim, self._radius, period)
        self.twist = self._limits.nearest_allowed(wanted, self.twist, period)
        if stopping and self.twist == STOP:
            self._segments.popleft()
            self._profile = None
            if self._braking or self._is_at_goal():
                return None
            if not self._segments:
                return self._finish(pose)
        return self.twist

    def _scaled(self, path: Floats) -> Floats:
        require_finite(path)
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
        """Check the end of a path that has no motion left, and has not reached a goal."""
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
