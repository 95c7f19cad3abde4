"""What the navigator tells its host to do. The host is a node, or a loop in one process."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from drvg.errors import DrvgError
from drvg.geometry.pose import Pose
from drvg.planners.protocol import Planner
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan


class Ask(IntEnum):
    """What a planner is asked once it has taken a scan in. Bags store these numbers."""

    NOTHING = 0
    NEXT = 1
    """The next route from where the robot stands."""
    ONWARD = 2
    """A route on from the end of the one that is being driven."""
    GUIDE = 3
    """The whole way from the scan's pose to the goal, through unknown space too."""


class Step(NamedTuple):
    """A step is one scan for the planner, and what it is then asked."""

    scan: Scan
    ask: Ask
    start: Pose
    goal: Pose

    def put_to(self, planner: Planner) -> Route | None:
        """Give the scan to a planner, and return its answer to what the step asks.

        Raises:
            NoPath: The planner gave the goal up.
        """
        if self.ask == Ask.GUIDE:
            return planner.guiding_route(self.scan, self.goal)
        planner.observe(self.scan)
        if self.ask == Ask.NEXT:
            return planner.next_route(self.start, self.goal)
        if self.ask == Ask.ONWARD:
            return planner.onward_route(self.start, self.goal)
        return None


@dataclass(frozen=True)
class Plan:
    """Give the planner a scan, and ask it for a route. Answer with `Planned` or `Failed`.

    Attributes:
        afresh: Whether to begin with a new planner on the same map.
        is_on_new_ground: Whether the robot has got somewhere new, which renews the budget.
    """

    scan: Scan
    ask: Ask
    start: Pose
    goal: Pose
    afresh: bool
    is_on_new_ground: bool

    @property
    def step(self) -> Step:
        return Step(self.scan, self.ask, self.start, self.goal)


@dataclass(frozen=True)
class ClearMap:
    """Forget every scan, because the global frame has jumped. Answer `MapCleared` or `Failed`."""


@dataclass(frozen=True)
class Follow:
    """Drive a route. Answer with `Stopped`, however it ends."""

    route: Route


@dataclass(frozen=True)
class Extend:
    """Append to the route that is being driven. Answer with `Extended` or `Failed`."""

    route: Route


@dataclass(frozen=True)
class Replace:
    """Drive this route in place of the present one. Answer with `Extended` or `Failed`."""

    route: Route


@dataclass(frozen=True)
class Stop:
    """Brake, so that the route ends early."""


@dataclass(frozen=True)
class Recover:
    """Tell the user that the robot is held up at a pose, and will scan and plan again."""

    cause: DrvgError
    pose: Pose


@dataclass(frozen=True)
class Finish:
    """End the goal, which has been reached unless there is an error. No route is being driven."""

    error: DrvgError | None


Command = Plan | ClearMap | Follow | Extend | Replace | Stop | Recover | Finish
