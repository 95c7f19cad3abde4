"""Chooses the pose to plan to, among those that the goal tolerances allow."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from drvg.arrays import Floats
from drvg.errors import NoPath, StartBlocked
from drvg.geometry.pose import Pose, wrap_angle
from drvg.kinematics.translation import COMPASS
from drvg.mapping.collision import CollisionChecker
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


class GoalRegion:
    """This stands in the nearest pose that fits for a goal that does not, or cannot be reached.

    Attributes:
        tolerance: How far that pose may be from the goal, in map units and in radians.
    """

    def __init__(self, local: LocalMap, vehicle: Vehicle, tolerance: tuple[float, float]) -> None:
        self._local, self._vehicle, self.tolerance = local, vehicle, tolerance
        self._chosen: tuple[Pose, Pose] | None = None
        """This is the last goal, and the pose that stood in for it."""

    def plan(self, goal: Pose, attempt: Callable[[Pose], T]) -> T:
        """Return what an attempt returns for the best pose. Raises what the first attempt did."""
        if not any(self.tolerance):
            return attempt(goal)
        body = CollisionChecker(self._vehicle.body, self._local.snapshot_for(goal))
        pose: Pose | None = self._chosen[1] if self._chosen and self._chosen[0] == goal else goal
        if pose and not self._fits(body, np.array(pose)):
            pose = self._nearest(body, goal, []) or goal
        errors: list[NoPath] = []
        failed: list[Pose] = []
        while pose and len(failed) < MOST_TRIES:
            self._chosen = goal, pose
            try:
                return attempt(pose)
            except StartBlocked:
                raise
            except NoPath as error:
                errors.append(error)
            failed.append(pose)
            pose = self._nearest(body, goal, failed)
        self._chosen = None
        raise errors[0]

    def _nearest(self, body: CollisionChecker, goal: Pose, failed: list[Pose]) -> Pose | None:
        xy, yaw = self.tolerance[0], min(self.tolerance[1], math.pi)
        turns = np.linspace(-yaw, yaw, 2 * math.ceil(yaw / YAW_STEP) + 1)
        for pose in failed:
            turns = turns[
                [abs(wrap_angle(goal.theta + x - pose.theta)) >= OTHER_WAY for x in turns]
            ]
        rings = np.outer(np.linspace(0, xy, RINGS + 1), np.exp(1j * (goal.theta + COMPASS)))
        shifts, turns = (each.ravel() for each in np.meshgrid(np.unique(rings), turns))
        # Each counts by the share of its tolerance, so a free heading is used before a shift.
        order = np.argsort(abs(shifts) / (xy or 1) + abs(turns) / (4 * yaw or 1), kind="stable")
        poses = np.column_stack([shifts.real, shifts.imag, turns])[order] + goal
        return next((Pose.of(pose) for pose in poses if self._fits(body, pose)), None)

    def _fits(self, body: CollisionChecker, pose: Floats) -> bool:
        there = pose - np.append(self._local.frame.origin, 0.0)
        return not body.collides(there, there)
