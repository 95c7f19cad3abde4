"""The kinds of base: which routes each can drive, and the twist that keeps it on one.

Points and offsets are (x, y, radius * heading), as in `stretch`.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Protocol

from drvg.arrays import Floats
from drvg.control.limits import Limits
from drvg.control.path_segment import reach
from drvg.errors import DrvgError
from drvg.kinematics.twist import Twist, twist_for
from drvg.settings import Settings

LONGEST_HOP = 0.9
"""In margins. The rest is for steering back."""


class Undrivable(DrvgError):
    """The route has a motion that this base cannot, or may not, make."""


class Aim(NamedTuple):
    """What the next twist is to do.

    Attributes:
        heading: The robot's, in radians.
        step: The offset to advance by along the route.
        error: The offset from the robot to the route.
        share: How much of an error to close.
        slack: How much farther the robot could stray.
        veer: The radians that the base turns by itself for each unit that it runs forward.
    """

    heading: float
    step: Floats
    error: Floats
    share: float
    slack: float
    veer: float


class Drive(Protocol):
    def admit(self, corners: Floats, radius: float, limits: Limits) -> Floats:
        """The corners to track. The first may have been moved, by less than the margin.

        Raises:
            Undrivable: The route is not one for this base.
        """
        ...

    def twist(self, aim: Aim, radius: float, period: float) -> Twist:
        """The twist to hold for one period."""
        ...

    def closable(self, offset: Floats, heading: float) -> float:
        """How much of an offset the robot can close without a manoeuvre."""
        ...


class Holonomic:
    """Moves in any direction while it turns."""

    def admit(self, corners: Floats, radius: float, limits: Limits) -> Floats:
        return corners

    def twist(self, aim: Aim, radius: float, period: float) -> Twist:
        dx, dy, arc = (aim.step + aim.share * aim.error).tolist()
        return twist_for(aim.heading, dx, dy, arc / radius, period)

    def closable(self, offset: Floats, heading: float) -> float:
        return reach(offset)


@dataclass(frozen=True)
class Differential:
    """Turns on the spot and runs along its heading, backward too if `reverse` is set."""

    reverse: bool = True

    def admit(self, corners: Floats, radius: float, limits: Limits) -> Floats:
        corners = corners.copy()
        for index, (begin, end) in enumerate(pairwise(corners)):
            fault = self._fault(end - begin, begin[2] / radius, limits.tolerance)
            if fault is None:
                continue
            if index > 0 or math.dist(begin[:2], end[:2]) > LONGEST_HOP * limits.margin:
                raise Undrivable(f"motion {index + 1} of the route {fault}")
            # A hop from the measured pose onto the checked route is left as tracking error.
            begin[:2] = end[:2]
        return corners

    def twist(self, aim: Aim, radius: float, period: float) -> Twist:
        run, _ = _in_body(aim.step, aim.heading)
        behind, beside = _in_body(aim.error, aim.heading)
        # Aiming this far ahead closes a sideways error without weaving.
        lookahead = max(4 * abs(run) / aim.share, radius / 2)
        # Steering swings the robot's ends out, which must fit within the bound as well.
        most = max(aim.slack + abs(aim.error[2]), 0.0) / (2 * radius)
        steer = min(max(beside / lookahead, -most), most)
        is_running = abs(run) > abs(aim.step[2])
        turn = (aim.step[2] + aim.share * aim.error[2]) / radius
        turn += aim.share * steer * math.copysign(is_running, run)
        forward = self._allowed(run + aim.share * behind)
        return Twist(forward / period, 0.0, float(turn - aim.veer * forward) / period)

    def closable(self, offset: Floats, heading: float) -> float:
        return abs(self._allowed(_in_body(offset, heading)[0])) + abs(float(offset[2]))

    def _allowed(self, forward: float) -> float:
        return forward if self.reverse else max(forward, 0.0)

    def _fault(self, motion: Floats, heading: float, tolerance: float) -> str | None:
        forward, left = _in_body(motion, heading)
        if abs(left) > tolerance:
            return f"slides {abs(left):.3g} sideways, which a differential drive cannot"
        if min(abs(forward), abs(motion[2])) > tolerance:
            return "turns while it travels: a differential drive takes one after the other"
        if self._allowed(forward) - forward > tolerance:
            return f"runs {-forward:.3g} backward, and reverse is false"
        return None


def make_drive(settings: Settings) -> Drive:
    return Differential(settings.reverse) if settings.drive == "differential" else Holonomic()


def _in_body(offset: Floats, heading: float) -> tuple[float, float]:
    """How far forward, and how far to the left."""
    cos, sin = math.cos(heading), math.sin(heading)
    return float(cos * offset[0] + sin * offset[1]), float(cos * offset[1] - sin * offset[0])
