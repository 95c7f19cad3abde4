"""The place of a graph's search, for a drive that can follow no graph."""

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.lazy import Near
from drvg.rvg.sizes import RoadmapSize


class NoGraph:
    """This `GraphSearch` finds nothing, which leaves every query to Hybrid A*."""

    def search(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, near: Near | None = None
    ) -> None:
        return None

    def size(self) -> RoadmapSize:
        return RoadmapSize(0, 0)

    def edges(self, most: int) -> Floats:
        return np.empty((0, 2, 2))
