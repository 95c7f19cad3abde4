"""What the baselines share: plan as if unseen space were free, drive what is seen, look again.

They differ only in their `Search`. Whatever it returns, the robot drives no farther than the
continuous check that dRVG's routes pass allows.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from drvg.arrays import Floats, Records
from drvg.errors import BadInput, NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, wrap_angle
from drvg.geometry.segments import ring_segments
from drvg.planners.stops import Stops
from drvg.roadmap.ends import Ends
from drvg.roadmap.guide import first_stride
from drvg.roadmap.paths import seen_body_part, shortened, unwrapped, with_turns_joined
from drvg.roadmap.protocol import RoadmapSize, Route
from drvg.sensing.knowledge import Knowledge
from drvg.sensing.scan import Scan
from drvg.settings import Settings

DEFAULT_CELL, LARGEST_CELL = 0.1, 100
"""In robot radii."""
LEAST_STEP = 1e-4
"""In robot radii. A robot that can go no farther than this is stuck."""
SPOT, STOPS_PER_SPOT = 0.01, 12
"""A robot that stops so often in a square this many radii wide is going round in circles."""
STRIDE_SHARE = 0.75
"""How much of a route's seen part is driven. At its very end the robot may touch a hidden wall."""


class Query(NamedTuple):
    walls: Records
    """All that have been seen."""
    start: Floats
    goal: Floats

    def bounds(self, padding: float) -> Floats:
        """The low and the high corner of a box around it all. Planners are told no workspace."""
        walls = self.walls
        xs = np.concatenate([walls["ax"], walls["bx"], [self.start[0], self.goal[0]]])
        ys = np.concatenate([walls["ay"], walls["by"], [self.start[1], self.goal[1]]])
        points = np.column_stack([xs, ys])
        return np.array([points.min(axis=0) - padding, points.max(axis=0) + padding])


class Search(Protocol):
    def path(self, query: Query) -> Floats:
        """Poses from the exact start to the exact goal, with short turns between neighbours.

        Raises:
            NoPath: It found none.
        """
        ...

    def size(self) -> RoadmapSize: ...


def cell_size(robot: Footprint, settings: Settings) -> float:
    if settings.cell > LARGEST_CELL * robot.radius:
        raise BadInput(
            f"a cell of {settings.cell:g} is over {LARGEST_CELL} times the robot's radius: "
            "choose a smaller cell"
        )
    return settings.cell or DEFAULT_CELL * robot.radius


class Optimist:
    """Implements `Planner`. Searches work relative to the first scan, which keeps UTM precise."""

    def __init__(self, robot: Footprint, settings: Settings, search: Search) -> None:
        self._settings, self._search = settings, search
        self._knowledge = Knowledge(robot, settings.margin)
        self._known, self._walls = self._knowledge.known, self._knowledge.walls
        self._ends = Ends(robot, settings, None, self._known, self._walls)
        self._least_step = LEAST_STEP * robot.radius
        self._stops = Stops(SPOT * robot.radius)
        self._origin = np.zeros(3)
        self._last_path: Floats | None = None

    def observe(self, scan: Scan) -> None:
        if scan.noise > 0:
            raise BadInput(f"{self._settings.planner} needs exact scans, and this one has noise")
        if not self._knowledge.poses:
            self._origin[:2] = scan.pose[:2]
        boundary = ring_segments(scan.points - self._origin[:2], scan.ring_ends, scan.is_wall)
        here = scan.pose - self._origin
        self._knowledge.add(boundary, Pose.of(here), here[:2], scan.noise)

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        if not all(map(math.isfinite, (*pose, *goal))):
            raise BadInput(f"the pose {tuple(pose)} or the goal {tuple(goal)} is not finite")
        self._knowledge.head_for(goal)
        here, there = pose - self._origin, goal - self._origin
        there[2] = here[2] + wrap_angle(there[2] - here[2])
        if self._known.covers(self._ends.body, here, there):
            path, arrives = with_turns_joined(np.array([here, there])), True
        else:
            path, arrives = self._hopeful_stride(here, there)
        self._last_path = path
        in_map = path + self._origin
        in_map[:, 2] += pose.theta - path[0, 2]
        if arrives and len(path) > 1:
            in_map[-1, :2] = goal[:2]
        in_map[0] = pose
        if self._stops.add(Pose.of(in_map[-1]), goal) > STOPS_PER_SPOT and not arrives:
            raise NoPath("the routes keep leading back to one spot")
        return Route(in_map, arrives)

    def size(self) -> RoadmapSize:
        return self._search.size()

    def _hopeful_stride(self, here: Floats, there: Floats) -> tuple[Floats, bool]:
        self._ends.goal_dock(Pose.of(there))  # says why, if the walls leave no room there
        departure = self._ends.departure(Pose.of(here), self._last_path)
        hope = self._search.path(Query(self._walls.segments, departure[-1], there))
        views, body = self._known.views, self._ends.body
        path, onward = seen_body_part(unwrapped(hope, math.tau), views, body)
        if onward is not None:
            if all(self._ends.distance(path[0], pose) < self._least_step for pose in path):
                raise NoPath("the scans do not show the first step of the route to be free")
            length = np.hypot(*np.diff(path[:, :2], axis=0).T).sum()
            path = first_stride(path, STRIDE_SHARE * length)
        path = with_turns_joined(np.vstack([departure[:-1], path]))
        return shortened(path, views, body) if self._settings.shortens else path, onward is None
