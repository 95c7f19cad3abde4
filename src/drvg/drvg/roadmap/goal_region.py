"""Chooses the pose to plan to, among those that the goal tolerances allow."""

import math
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import TypeVar

import numpy as np

from drvg.errors import NoPath, StartBlocked
from drvg.geometry.envelope import body_outline
from drvg.geometry.pose import Pose
from drvg.kinematics.translation import COMPASS
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.snapshot import MapSnapshot
from drvg.roadmap.local_map import LocalMap
from drvg.roadmap.vehicle import Vehicle

T = TypeVar("T")

RINGS = 10
"""Positions are tried at this many distances from the goal."""
YAW_STEP = 0.1
"""Headings are tried at most this many radians apart."""
OTHER_WAY = 1.0
"""If a pose cannot be reached, the next to try is turned by at least this many radians."""
MOST_TRIES = 4
SPARE = (0.5, 0.25, 0.0)
"""A pose keeps the most of these shares of a map's wall error that it can, so that it lasts."""


class GoalRegion:
    """This stands in the nearest pose that fits for a goal that does not, or cannot be reached.

    Attributes:
        tolerance: How far that pose may be from the goal, in map units and in radians.
    """

    def __init__(self, local: LocalMap, vehicle: Vehicle, tolerance: tuple[float, float]) -> None:
        self._local, self._vehicle, self.tolerance = local, vehicle, tolerance
        self._padded = cache(lambda more: body_outline(vehicle.footprint, vehicle.margin + more))
        self._chosen: tuple[Pose, Pose, bool] | None = None
        """This is the last goal, the pose that stood in for it, and whether others had failed."""

    def plan(self, goal: Pose, attempt: Callable[[Pose], T]) -> T:
        """Return what an attempt returns for the best pose. Raises what the first attempt did."""
        if not any(self.tolerance):
            return attempt(goal)
        snapshot = self._local.snapshot_for(goal)
        last, pose, is_last_resort = self._chosen or (goal, goal, False)
        may_go_back = pose != goal and not is_last_resort
        if last != goal or (may_go_back and self._fits(snapshot, goal, SPARE[0])):
            pose, is_last_resort = goal, False
        if not self._fits(snapshot, pose):
            pose = self._nearest(snapshot, goal, []) or goal
        errors: list[NoPath] = []
        failed: list[Pose] = []
        while True:
            self._chosen = goal, pose, is_last_resort or bool(failed)
            try:
                return attempt(pose)
            except StartBlocked:
                raise
            except NoPath as error:
                errors.append(error)
            failed.append(pose)
            if len(failed) == MOST_TRIES or not (other := self._nearest(snapshot, goal, failed)):
                self._chosen = None
                raise errors[0]
            pose = other

    def _nearest(self, snapshot: MapSnapshot, goal: Pose, failed: list[Pose]) -> Pose | None:
        """Prefer a position that has been seen, because an unseen one may be inside an obstacle."""
        xy, yaw = self.tolerance[0], min(self.tolerance[1], math.pi)
        rings = np.outer(np.linspace(0, xy, RINGS + 1), np.exp(1j * (goal.theta + COMPASS)))
        shifts = np.unique(rings)
        is_seen = np.array([self._is_seen(snapshot, complex(*goal[:2]) + each) for each in shifts])
        angles = np.linspace(-yaw, yaw, 2 * math.ceil(yaw / YAW_STEP) + 1)
        (shifts, turns), is_seen = np.meshgrid(shifts, angles), np.tile(is_seen, (len(angles), 1))
        is_untried = np.ones_like(is_seen)
        for pose in failed:
            is_turned = np.cos(goal.theta + turns - pose.theta) <= math.cos(OTHER_WAY)
            is_untried &= is_turned | (is_seen & (not self._is_seen(snapshot, complex(*pose[:2]))))
        # Each counts by the share of its tolerance, so a free heading is used before a shift.
        costs = abs(shifts) / (xy or 1) + abs(turns) / (4 * yaw or 1) + 2 * ~is_seen
        poses = np.stack([shifts.real, shifts.imag, turns], axis=-1)[is_untried] + goal
        poses = poses[np.argsort(costs[is_untried], kind="stable")]
        tries = product(SPARE if snapshot.wall_error else (0.0,), map(Pose.of, poses))
        return next((pose for spare, pose in tries if self._fits(snapshot, pose, spare)), None)

    def _is_seen(self, snapshot: MapSnapshot, point: complex) -> bool:
        return snapshot.free_space.contains((point.real, point.imag) - self._local.frame.origin)

    def _fits(self, snapshot: MapSnapshot, pose: Pose, spare: float = 0.0) -> bool:
        there, body = self._local.frame.local(pose), self._padded(spare * snapshot.wall_error)
        return not CollisionChecker(body, snapshot).collides(there, there)
