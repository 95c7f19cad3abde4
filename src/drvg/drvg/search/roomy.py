"""The searches that prefer room, for a guiding route. A tight gap is slow to drive through."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import path_length
from drvg.geometry.pose import Pose
from drvg.kinematics.translation import least_shifted
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.lazy import Near
from drvg.rvg.sizes import RoadmapSize
from drvg.search.disc_corridor import DiscCorridor
from drvg.search.protocol import GraphSearch, OptimisticPath

ROOMS, DETOUR = (0.45, 1 / 6), 1.15
"""A way with those many radii to spare on each side is worth being that many times as long."""


class RoomyCorridor(DiscCorridor):
    """This corridor avoids a tight gap if a short way round has room."""

    def __init__(self, robot: Footprint, margin: float) -> None:
        super().__init__(robot, margin)
        self._radius = robot.radius
        self._roomier = [DiscCorridor(robot, margin + room * robot.radius) for room in ROOMS]

    def find(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> Near | None:
        return next(self.choices(snapshot, start, goal), None)

    def choices(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> Iterator[Near]:
        if (tight := super().find(snapshot, start, goal)) is None:
            return
        # A way round where a wall only runs out of sight is not worth a detour.
        snapshot = snapshot.with_walls_extended(self._radius)
        detours = []
        for corridor in self._roomier:
            fits = partial(corridor.fits, snapshot)
            here, there = (least_shifted(pose, self._radius, fits) for pose in (start, goal))
            if here and there and (roomy := corridor.find(snapshot, here, there)):
                roomy.path[[0, -1], :2] = tight.path[[0, -1], :2]
                if path_length(roomy.path) <= DETOUR * path_length(tight.path):
                    yield roomy
                else:
                    detours.append(roomy)
        yield tight
        yield from reversed(detours)  # they spare a search of the whole map


class PaddedSearch:
    """This `GraphSearch` runs one for a padded body, in a corridor only, from near the start."""

    def __init__(self, search: GraphSearch, body: Records, spare: float) -> None:
        self._search, self._body, self._spare = search, body, spare

    def search(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, near: Near | None = None
    ) -> OptimisticPath | None:
        def fits(pose: Floats) -> bool:
            return not CollisionChecker(self._body, snapshot).collides(pose, pose)

        if near is None or not fits(np.array(goal)):
            return None
        here = least_shifted(start, 2 * self._spare, fits)
        found = here and self._search.search(snapshot, here, goal, near)
        longest = DETOUR * path_length(near.path) + near.reach
        return found if found and path_length(found.poses) <= longest else None

    def size(self) -> RoadmapSize:
        return self._search.size()

    def edges(self, most: int) -> Floats:
        return self._search.edges(most)
