"""The interface to a base's kinematics."""

from collections.abc import Iterator
from typing import Protocol

from drvg.arrays import Floats
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import Twist


class MotionModel(Protocol):
    """A motion model says which motions a base can make. Each drive has one implementation.

    It knows nothing of obstacles: it proposes paths, and its caller checks them.
    """

    @property
    def moves_sideways(self) -> bool:
        """Whether the base can translate across its heading."""
        ...

    @property
    def reverse(self) -> bool:
        """Whether the base may drive backward."""
        ...

    @property
    def turning_radius(self) -> float:
        """The radius of the tightest arc, which is 0 for a base that can turn on the spot."""
        ...

    def constrain(self, twist: Twist) -> Twist:
        """Return the part of a twist that the base's wheels can produce."""
        ...

    def can_drive(self, a: Floats, b: Floats, tolerance: float) -> bool:
        """Return whether the wheels can make a motion with at most that much sideways slip."""
        ...

    def connections(self, a: Floats, b: Floats, robot: Footprint) -> Iterator[Floats]:
        """Yield the paths between two poses that are so short that no search could beat them."""
        ...

    def departures(self, start: Pose, distances: Floats) -> Iterator[Floats]:
        """Yield short paths from a pose, as one (n, poses, 3) array for each of the distances."""
        ...

    def approaches(self, goal: Pose, distances: Floats) -> Iterator[Floats]:
        """Yield poses from which one motion leads to the goal, at each of the distances in turn."""
        ...

    def travel_direction_after(self, a: Floats, b: Floats) -> float | None:
        """Return the direction of travel that a motion lines the base up with, if it does so."""
        ...
