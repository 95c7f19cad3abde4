"""Routes for a robot that cannot move sideways: turns on the spot, and straight runs."""

import math
from functools import partial

import numpy as np
import shapely

from drvg.arrays import Floats, Records
from drvg.geometry.envelope import Envelope
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import cut_at, turned, with_straights_joined, with_turns_joined
from drvg.geometry.pose import Pose
from drvg.mapping.free_space import KnownSpace
from drvg.mapping.obstacle_edges import ObstacleEdges
from drvg.roadmap.optimistic import Guide
from drvg.roadmap.optimistic_path import OptimisticPath
from drvg.rvg.lazy import Near
from drvg.search.paths import shortened
from drvg.search.steering import Steering, Vehicle
from drvg.search.straighten import straightened
from drvg.settings import Settings

BACK_OFF = np.linspace(1.0, 0.3, 8)
"""The shares of a stride at which a stop with room to turn is looked for."""


class DifferentialGuide(Guide):
    """Hopeful routes through any gap that the body can line up with."""

    def __init__(
        self,
        robot: Footprint,
        settings: Settings,
        circle: Envelope,
        known: KnownSpace,
        walls: ObstacleEdges,
    ) -> None:
        super().__init__(robot, settings, known, walls)
        self._circle = circle.outlines[0]
        covers_axle = bool(shapely.contains_xy(shapely.Polygon(robot.vertices), 0, 0))
        self._steering = Steering(Vehicle(circle, self._body, settings.reverse, covers_axle))

    def drivable(self, path: Floats, heading: float | None) -> Floats:
        """Follow the positions of a path along which the turning circle is free."""
        spots = with_turns_joined(path * (1, 1, 0))
        if self._settings.shorten:
            spots = shortened(spots, self._known.views, self._circle)
        poses = [path[0]]
        for x, y, _ in spots[1:]:
            bearing = math.atan2(y - poses[-1][1], x - poses[-1][0])
            poses.append(turned(poses[-1], bearing))
            poses.append(np.array([x, y, poses[-1][2]]))
        return super().drivable(np.array(poses), heading)

    def edges(self, most: int) -> Floats:
        return self._steering.edges(most)

    def polished(self, path: Floats) -> Floats:
        path = with_straights_joined(path, self._robot.tolerance / 100)
        if not self._settings.shorten:
            return path
        return straightened(path, self._robot.radius, partial(self._known.covers, self._body))

    def _search(
        self, walls: Records, near: Near | None, draft: bool, start: Pose, goal: Pose
    ) -> OptimisticPath | None:
        path = self._steering.shortest_path(walls, start, goal, near)
        self.size = max(self.size, self._steering.size)
        if path is None:
            return None
        return OptimisticPath(with_turns_joined(path), goal, self._body, self._robot.tolerance)

    def _stop_on(self, path: Floats, stride: float) -> Floats:
        """Prefer a stop with room to turn."""
        for share in BACK_OFF:
            part = cut_at(path, share * stride)
            spot = part[-1] * (1, 1, 0)
            if self._known.covers(self._circle, spot, spot):
                return part
        return cut_at(path, 0.9 * stride)
