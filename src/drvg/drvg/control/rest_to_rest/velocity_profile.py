"""Chooses the highest speed that still lets the robot take every bend of a segment and stop."""

import math
from collections import deque

from drvg.arrays import Floats
from drvg.control.limits import Limits
from drvg.control.rest_to_rest.path_segment import PathSegment

ALONG, ACROSS = 0.75, 0.25
"""The shares of the acceleration limits for changing speed, and for each of two ways to change
direction: a bend, and turning while travelling. They act at right angles, so some is left over."""


class VelocityProfile:
    """Speeds are in the segment's units per second.

    A real base acts late. So what was commanded within the response time, and does not show in the
    pose yet, counts as driven. A prompt base and a late one then both brake once and stop on the
    spot, and neither has to creep up to it.
    """

    def __init__(self, segment: PathSegment, radius: float, limits: Limits) -> None:
        self._segment, self._radius, self._limits = segment, radius, limits
        self._speed = 0.0
        self._done = 0.0
        self._owed = 0.0
        self._recent: deque[tuple[float, float]] = deque()
        """The duration and distance of each step within the response time."""

    @property
    def unsent(self) -> float:
        """The distance that has yet to be commanded."""
        return max(self._segment.remaining - self._owed, 0.0)

    def account(self, period: float) -> None:
        """Set the last speed, held for that long, against the progress that the robot has made."""
        self._recent.append((period, self._speed * period))
        while sum(t for t, _ in self._recent) - self._recent[0][0] >= self._limits.response_time:
            self._recent.popleft()
        owed = self._owed + self._speed * period - (self._segment.done - self._done)
        self._owed = min(max(owed, 0.0), sum(distance for _, distance in self._recent))
        self._done = self._segment.done

    def next_speed(self, period: float, *, braking: bool) -> float:
        """Return the speed to hold for the next period."""
        segment = self._segment
        direction = segment.directions[segment.leg]
        rate = ALONG * self._acceleration(direction)
        speed = self._speed + (-rate if braking else rate) * period
        speed = max(min(speed, self._cruise(direction, period)), 0.0)
        for corner in range(segment.leg + 1, len(segment.marks)):
            distance = max(segment.marks[corner] - segment.done - self._owed, 0.0)
            if _braking_speed(distance, 0.0, rate, period) >= speed:
                break
            through = 0.0
            if corner < len(segment.directions):
                through = self._through(corner, period)
                rate = min(rate, ALONG * self._acceleration(segment.directions[corner]))
            speed = min(speed, _braking_speed(distance, through, rate, period))
        self._speed = speed
        return speed

    def _parts(self, direction: Floats) -> tuple[float, float]:
        """Return the travel and the turn in a vector. Neither is quite 0, so both can divide."""
        travel, turn = math.hypot(direction[0], direction[1]), abs(direction[2]) / self._radius
        return max(travel, 1e-12), max(float(turn), 1e-12)

    def _acceleration(self, direction: Floats) -> float:
        (travel, turn), limits = self._parts(direction), self._limits
        return min(limits.max_linear_acceleration / travel, limits.max_angular_acceleration / turn)

    def _cruise(self, direction: Floats, period: float) -> float:
        (travel, turn), limits = self._parts(direction), self._limits
        # Travel while turning keeps changing the twist, and each twist bulges off the checked line.
        swerve = min(ACROSS * limits.max_linear_acceleration, 8 * limits.tolerance / period**2)
        return min(
            limits.max_linear_speed / travel,
            limits.max_angular_speed / turn,
            math.sqrt(swerve / (travel * turn)),
        )

    def _through(self, corner: int, period: float) -> float:
        """Return the speed at which a bend neither jolts the robot nor is cut by one step."""
        before, after = self._segment.directions[corner - 1 : corner + 1]
        begin, middle, end = self._segment.marks[corner - 1 : corner + 2]
        bend = max(math.dist(before, after), 1e-12)
        swerve = min(
            ACROSS * self._acceleration(after - before),
            2 * self._limits.tolerance / (bend * period**2),
        )
        # One step may take several bends that lie close together.
        crowded = math.sqrt(swerve * min(middle - begin, end - middle))
        return min(swerve * period, crowded, self._cruise(after, period))


def _braking_speed(distance: float, final: float, rate: float, period: float) -> float:
    """Return the highest speed from which whole periods brake to a final one in a distance."""
    drop = rate * period
    distance += max(final * (final - drop), 0.0) / (2 * rate)
    later_steps = math.floor((math.sqrt(1 + 8 * distance / (drop * period)) - 1) / 2)
    return max(final, distance / (period * (later_steps + 1)) + drop * later_steps / 2)
