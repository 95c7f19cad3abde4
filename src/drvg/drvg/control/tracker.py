"""Follow a route with a holonomic robot, and give it up rather than stray from it.

Poses are handled as (x, y, radius * heading). In those units no point of the robot is farther from
where it should be than the error in position plus the error in heading.
"""

import math
from dataclasses import dataclass

import numpy as np

from drvg.arrays import Floats
from drvg.control.twist import Twist, twist_for
from drvg.errors import BadInput, DrvgError
from drvg.geometry.pose import Pose, wrap_angle


class OffRoute(DrvgError):
    """The robot has strayed too far for the margin to keep it safe."""


class NoProgress(DrvgError):
    """The robot does not move as it is told to."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How to track.

    Attributes:
        margin: The clearance that routes keep, in map units.
        max_linear_speed: Map units per second.
        max_angular_speed: Radians per second.
        response_time: The time constant, in seconds, with which errors and corners are closed.
        progress_timeout: Seconds that the robot may fail to advance.

    Raises:
        BadInput: A value is not a positive number.
    """

    margin: float
    max_linear_speed: float = 0.25
    max_angular_speed: float = 1.0
    response_time: float = 0.1
    progress_timeout: float = 10.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 < value < math.inf:
                raise BadInput(f"{name} must be finite and above 0 to drive a robot, not {value}")

    @property
    def max_error(self) -> float:
        """How far any point of the robot may stray. The rest of the margin is room to stop in."""
        return self.margin / 2

    @property
    def tolerance(self) -> float:
        """How near every point of the robot must come for a pose to count as reached."""
        return self.margin / 10


class RouteTracker:
    """Drives one motion after another, slowing into each corner so that none is cut.

    Args:
        path: (n, 3) poses with headings unwrapped.
        radius: The distance from the rotation centre to the robot's farthest point.

    Raises:
        BadInput: The path is empty or not finite.
    """

    def __init__(self, path: Floats, radius: float, limits: Limits) -> None:
        if not (len(path) and np.isfinite(path).all()):
            raise BadInput("a route needs at least one pose, and only finite numbers")
        self._corners: Floats = path * (1.0, 1.0, radius)
        self._radius = radius
        self._limits = limits
        self._next = 0
        self._here: Floats = self._corners[0]
        self._last_advance: Floats = self._here
        self._stuck_for = 0.0

    @property
    def distance_remaining(self) -> float:
        """How far the rotation centre has yet to travel."""
        ahead = np.vstack([self._here, self._corners[self._next :]])
        return float(np.hypot(*np.diff(ahead[:, :2], axis=0).T).sum())

    def steer(self, pose: Pose, period: float) -> Twist | None:
        """The twist to hold until the next pose, or None at the end of the route.

        Args:
            pose: Where the robot is. Its heading may be wrapped.
            period: The seconds expected until the next pose.

        Raises:
            OffRoute, NoProgress: The robot must be stopped.
        """
        heading = self._here[2] / self._radius
        heading += wrap_angle(pose.theta - heading)
        self._here = np.array([pose.x, pose.y, self._radius * heading])
        while _reach(self._corners[self._next] - self._here) <= self._limits.tolerance:
            self._next += 1
            if self._next == len(self._corners):
                return None

        end = self._corners[self._next]
        on_route = _nearest(self._corners[max(self._next - 1, 0)], end, self._here)
        error = on_route - self._here
        if _reach(error) > self._limits.max_error:
            raise OffRoute(
                f"at {pose} the robot is {_reach(error):.3g} off its route, more than half the "
                "margin: widen the margin or lower the speed"
            )
        self._require_progress(pose, on_route, period)

        # Closing at most half of a gap per period keeps a late twist from overshooting.
        share = min(period / self._limits.response_time, 0.5)
        ahead = share * (end - on_route)
        dx, dy, arc = (ahead / self._excess(ahead, period) + share * error).tolist()
        twist = twist_for(heading, dx, dy, arc / self._radius, period)
        return twist.scaled(1 / self._excess_speed(twist.speed, abs(twist.turn)))

    def _excess(self, step: Floats, period: float) -> float:
        """By what factor a step is too long for one period; 1 if it is not."""
        travel, turn = math.hypot(step[0], step[1]), abs(float(step[2])) / self._radius
        # A twist that both travels and turns drives an arc, which bulges off the checked line.
        bulge = travel * turn / 8
        return max(
            self._excess_speed(travel / period, turn / period),
            math.sqrt(bulge / self._limits.tolerance),
        )

    def _excess_speed(self, linear: float, angular: float) -> float:
        limits = self._limits
        return max(1.0, linear / limits.max_linear_speed, angular / limits.max_angular_speed)

    def _require_progress(self, pose: Pose, on_route: Floats, period: float) -> None:
        # Counted in periods: time in which the robot was not steered is not held against it.
        self._stuck_for += period
        if _reach(on_route - self._last_advance) > self._limits.tolerance:
            self._last_advance, self._stuck_for = on_route, 0.0
        elif self._stuck_for > self._limits.progress_timeout:
            raise NoProgress(
                f"the robot has been stuck at {pose} for {self._limits.progress_timeout:g} s"
            )


def _reach(offset: Floats) -> float:
    """The most that an offset in pose moves any point of the robot."""
    return math.hypot(offset[0], offset[1]) + abs(float(offset[2]))


def _nearest(begin: Floats, end: Floats, point: Floats) -> Floats:
    """The point of a segment that is nearest to another."""
    along = end - begin
    squared = float(along @ along)
    fraction = float((point - begin) @ along) / squared if squared else 0.0
    nearest: Floats = begin + min(max(fraction, 0.0), 1.0) * along
    return nearest
