"""The rest-to-rest controller's steering law for each drive: the twist that keeps it on a path.

Points and offsets are (x, y, radius * heading), as in `path_segment`.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Protocol

from drvg.arrays import Floats
from drvg.control.errors import Undrivable
from drvg.control.limits import Limits
from drvg.control.rest_to_rest.path_segment import reach
from drvg.kinematics.twist import Twist, twist_for

LONGEST_HOP = 0.9
"""The longest first motion that is left as tracking error, in margins."""


class Aim(NamedTuple):
    """What the next twist is to do.

    Attributes:
        heading: The robot's heading, in radians.
        step: The offset to advance by along the route.
        error: The offset from the robot to the route.
        share: How much of an error to close.
        slack: How much farther the robot could stray.
        yaw_bias: The radians that the base turns by itself for each unit that it drives forward.
    """

    heading: float
    step: Floats
    error: Floats
    share: float
    slack: float
    yaw_bias: float


class SteeringLaw(Protocol):
    def admit(self, corners: Floats, radius: float, limits: Limits) -> Floats:
        """Return the corners to track. The first may have been moved, by less than the margin.

        Raises:
            Undrivable: The route is not one for this base.
        """
        ...

    def twist(self, aim: Aim, radius: float, period: float) -> Twist:
        """Return the twist to hold for one period."""
        ...

    def closable(self, offset: Floats, heading: float) -> float:
        """Return how much of an offset the robot can close without a manoeuvre."""
        ...

    def residual(self, limits: Limits) -> float:
        """Return the largest error in position that the robot may be unable to close."""
        ...


class HolonomicSteering:
    """Moves in any direction while it turns."""

    def admit(self, corners: Floats, radius: float, limits: Limits) -> Floats:
        return corners

    def twist(self, aim: Aim, radius: float, period: float) -> Twist:
        dx, dy, arc = (aim.step + aim.share * aim.error).tolist()
        return twist_for(aim.heading, dx, dy, arc / radius, period)

    def closable(self, offset: Floats, heading: float) -> float:
        return reach(offset)

    def residual(self, limits: Limits) -> float:
        return 0.0


@dataclass(frozen=True)
class DifferentialSteering:
    """Turns on the spot and drives lines and arcs, backward too if `reverse` is set."""

    reverse: bool = True

    def admit(self, corners: Floats, radius: float, limits: Limits) -> Floats:
        corners = corners.copy()
        for index, (begin, end) in enumerate(pairwise(corners)):
            fault = self._fault(
                end - begin, (begin[2] + end[2]) / 2 / radius, radius, limits.tolerance
            )
            if fault is None:
                continue
            if index > 0 or math.dist(begin[:2], end[:2]) > LONGEST_HOP * limits.margin:
                raise Undrivable(f"motion {index + 1} of the route {fault}")
            # A hop from the measured pose onto the checked route is left as tracking error.
            begin[:2] = end[:2]
        return corners

    def twist(self, aim: Aim, radius: float, period: float) -> Twist:
        travel, _ = _in_body(aim.step, aim.heading)
        behind, beside = _in_body(aim.error, aim.heading)
        # Aiming this far ahead closes a sideways error without weaving.
        lookahead = max(4 * abs(travel) / aim.share, radius / 2)
        # Steering swings the robot's ends out, which must fit within the bound as well.
        most = max(aim.slack + abs(aim.error[2]), 0.0) / (2 * radius)
        steer = min(max(beside / lookahead, -most), most)
        is_travelling = abs(travel) > abs(aim.step[2])
        turn = (aim.step[2] + aim.share * aim.error[2]) / radius
        turn += aim.share * steer * math.copysign(is_travelling, travel)
        forward = self._allowed(travel + aim.share * behind)
        return Twist(forward / period, 0.0, float(turn - aim.yaw_bias * forward) / period)

    def closable(self, offset: Floats, heading: float) -> float:
        return abs(self._allowed(_in_body(offset, heading)[0])) + abs(float(offset[2]))

    def residual(self, limits: Limits) -> float:
        return limits.margin  # two wheels cannot close what is left of a sideways error

    def _allowed(self, forward: float) -> float:
        return forward if self.reverse else max(forward, 0.0)

    def _fault(self, motion: Floats, heading: float, radius: float, tolerance: float) -> str | None:
        forward, left = _in_body(motion, heading)
        if abs(left) > tolerance:
            return f"moves {abs(left):.3g} sideways, which a differential drive cannot"
        # Along the chord of an arc the robot is this far from the arc that it really drives.
        if abs(forward * motion[2]) / radius / 8 > tolerance:
            return "turns too far while it travels: give a curve as many short motions"
        if self._allowed(forward) - forward > tolerance:
            return f"drives {-forward:.3g} backward, and reverse is false"
        return None


def _in_body(offset: Floats, heading: float) -> tuple[float, float]:
    """Return how far an offset goes forward, and how far to the left."""
    cos, sin = math.cos(heading), math.sin(heading)
    return float(cos * offset[0] + sin * offset[1]), float(cos * offset[1] - sin * offset[0])
