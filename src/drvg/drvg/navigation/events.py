"""What the navigator is told. A `Scan` and its `MovingObstacles` are events too."""

from dataclasses import dataclass

from drvg.errors import DrvgError
from drvg.geometry.pose import Pose
from drvg.mapping.moving import MovingObstacles
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan


@dataclass(frozen=True)
class NewGoal:
    """A goal in the global frame. The one before it must have finished."""

    goal: Pose


@dataclass(frozen=True)
class GoalMoved:
    """The goal's own frame has moved in the global frame, where the goal now has this pose."""

    goal: Pose


@dataclass(frozen=True)
class Tick:
    """Time has passed."""


@dataclass(frozen=True)
class Corrected:
    """A localiser has moved the robot from one pose in the global frame to another."""

    stamp: int
    before: Pose
    after: Pose


@dataclass(frozen=True)
class Planned:
    """The planner has taken the scan in. It gives a route if it was asked for one and has one."""

    route: Route | None


@dataclass(frozen=True)
class MapCleared:
    """The map is empty."""


@dataclass(frozen=True)
class Extended:
    """The executor has appended or taken up the route, unless that would have needed a stop."""

    accepted: bool


@dataclass(frozen=True)
class Stopped:
    """The route has ended.

    Attributes:
        stamp: The time by which the robot is at rest, or None if the executor was lost.
        error: Why it ended early, if it did.
        obstruction: The scan that showed an obstacle on the route, if one did.
    """

    stamp: int | None
    error: DrvgError | None = None
    obstruction: Scan | None = None


@dataclass(frozen=True)
class Failed:
    """The last command has failed or, if none awaits an answer, the goal must end."""

    error: DrvgError


Event = (
    NewGoal
    | GoalMoved
    | Tick
    | Scan
    | MovingObstacles
    | Corrected
    | Planned
    | MapCleared
    | Extended
    | Stopped
    | Failed
)
