"""Obstacles that move, each a disc with a constant velocity."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import BadInput
from drvg.geometry.pose import Pose, place
from drvg.geometry.segments import distance_to, ring_segments
from drvg.jit import kernel
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

OUTLINE_ERROR = 0.15
"""A scan's outline of a moving obstacle lies within this many metres of its disc."""
LONGEST_FORECAST = 1.5
"""Obstacles that were reported more than this many seconds ago are forgotten."""


@dataclass(frozen=True, eq=False)
class MovingObstacles:
    """These are the obstacles that have lately been seen to move. Some may stand still now.

    Attributes:
        positions, velocities: (n, 2), in metres and in metres per second.
        stamp: When they were at those positions.

    Raises:
        BadInput: The arrays differ in length, or are not finite.
    """

    positions: Floats
    velocities: Floats
    radii: Floats
    stamp: int

    def __post_init__(self) -> None:
        parts = self.positions, self.velocities, self.radii
        if len(set(map(len, parts))) > 1 or not all(np.isfinite(part).all() for part in parts):
            raise BadInput("each moving obstacle needs a finite position, velocity and radius")

    def __len__(self) -> int:
        return len(self.radii)

    def at(self, stamp: int) -> "MovingObstacles":
        """Return where they are expected at another time."""
        seconds = (stamp - self.stamp) / SECOND
        if not len(self) or abs(seconds) > LONGEST_FORECAST:
            return NOTHING_MOVES
        return replace(self, positions=self.positions + seconds * self.velocities, stamp=stamp)

    def transformed(self, frame: Pose) -> "MovingObstacles":
        """Return obstacles that are given relative to a frame, in the coordinates that it is in."""
        if not len(self):
            return self
        velocities = place(self.velocities, Pose(0.0, 0.0, frame.theta))
        return replace(self, positions=place(self.positions, frame), velocities=velocities)

    def faster_than(self, speed: float) -> "MovingObstacles":
        rows = np.hypot(*self.velocities.T) > speed
        return MovingObstacles(
            self.positions[rows], self.velocities[rows], self.radii[rows], self.stamp
        )

    def removed_from(self, scan: Scan) -> Scan:
        """Return a scan in which their outlines are edges of view, so that they leave no wall."""
        if not len(now := self.at(scan.stamp)):
            return scan
        edges = ring_segments(scan.points, scan.ring_ends, scan.is_wall)
        if len(edges) != len(scan.is_wall):  # it repeats a point, which no lidar's scan does
            return scan
        _unmark(edges, now.positions, now.radii + OUTLINE_ERROR)
        return replace(scan, is_wall=edges["is_wall"].copy())


NOTHING_MOVES = MovingObstacles(np.empty((0, 2)), np.empty((0, 2)), np.empty(0), 0)


class Percept(NamedTuple):
    """A percept is all that perception makes of one reading."""

    scan: Scan
    moving: MovingObstacles


@kernel
def _unmark(edges: Records, centres: Floats, reaches: Floats) -> None:
    """Unmark the walls that touch a disc, except those too long to be part of it."""
    for row in range(len(edges)):
        for disc in range(len(centres)):
            distance = distance_to(edges, row, centres[disc, 0], centres[disc, 1])
            if distance <= reaches[disc] and edges[row].length <= 2 * reaches[disc]:
                edges[row].is_wall = False
