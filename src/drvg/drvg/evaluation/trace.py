"""The true poses of a robot over simulated time, and what they say of its driving."""

from typing import NamedTuple

import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.geometry.pose import Pose, place, wrap_angle
from drvg.stamps import SECOND
from drvg.world.scenario import Scenario

HALTED, UNDER_WAY = 0.05, 0.2
"""A robot halts when it falls from the second of these shares of its top speed below the first."""
AT_REST = 0.01
"""A robot is at rest once none of its points moves this many of its radii in a second."""


class Driving(NamedTuple):
    """These are the measures of a drive, under the names that `Result` gives them."""

    speeds: Floats
    time_to_goal: float | None
    stops: int
    least_clearance: float


class Trace:
    """A trace begins at the scenario's start, and keeps one row for each change of pose.

    Attributes:
        stamp: That of the newest pose, in nanoseconds, or None until there is one.
        is_at_rest: Whether the robot was at rest then.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._path, self._speeds = [scenario.start], [0.0]
        self._rows: dict[int, int] = {}
        self._last = scenario.start
        self._moved_at = 0
        self._halts: list[int] = []
        """These are the rows at which the robot stood quite still."""
        self.stamp: int | None = None
        self.is_at_rest = True

    @property
    def path(self) -> Floats:
        """The (n, 3) poses, with headings unwrapped."""
        return np.array(self._path, float)

    def add(self, stamp: int, pose: Pose) -> None:
        """Note the next true pose. The first one is taken to be the start."""
        self.is_at_rest = True
        if self.stamp is not None and stamp > self.stamp and pose != self._last:
            before, seconds = self._path[-1], (stamp - self.stamp) / SECOND
            turn, radius = wrap_angle(pose.theta - before.theta), self._scenario.robot.radius
            speed = float(np.hypot(pose.x - before.x, pose.y - before.y)) / seconds
            self._path.append(pose._replace(theta=before.theta + turn))
            self._speeds.append(speed)
            if speed / radius + abs(turn) / seconds > AT_REST:
                self.is_at_rest, self._moved_at = False, stamp
        elif self._halts[-1:] != [len(self._path) - 1]:
            self._halts.append(len(self._path) - 1)
        self.stamp, self._last = stamp, pose
        self._rows[stamp] = len(self._path) - 1

    def row_at(self, stamp: int) -> int:
        """Return the row of `path` that has a stamp, or else the first."""
        return self._rows.get(stamp, 0)

    def measure(self, sent_at: int, *, has_arrived: bool, has_touched: bool) -> Driving:
        """Measure the drive to a goal that was sent at a given stamp."""
        seconds = max(self._moved_at - sent_at, 0) / SECOND
        return Driving(
            speeds=np.array(self._speeds),
            time_to_goal=seconds if has_arrived else None,
            stops=self._stops(),
            least_clearance=0.0 if has_touched else self._least_clearance(),
        )

    def _stops(self) -> int:
        """Count the halts more than a radius from the start and the goal, turns on the spot too."""
        scenario, top, halts = self._scenario, max(self._speeds), np.array(self._halts, int)
        speeds = np.insert(self._speeds, halts + 1, 0.0)
        path = np.insert(self.path, halts + 1, self.path[halts], axis=0)
        rows = np.flatnonzero((speeds < HALTED * top) | (speeds > UNDER_WAY * top))
        is_halted = speeds[rows] < HALTED * top
        places = path[rows[1:][is_halted[1:] & ~is_halted[:-1]], None, :2]
        gaps = np.linalg.norm(places - (scenario.start[:2], scenario.goal[:2]), axis=2)
        return int((gaps > scenario.robot.radius).all(axis=1).sum())

    def _least_clearance(self) -> float:
        walls, outline = self._scenario.free_space.boundary, self._scenario.robot.vertices
        shapely.prepare(walls)  # which speeds `shortest_line` up, but not `distance`
        bodies = shapely.linearrings([place(outline, pose) for pose in self._path])
        return float(shapely.length(shapely.shortest_line(walls, bodies)).min())
