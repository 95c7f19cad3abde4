"""What stands on the table, by its markers.

An obstacle keeps its polygon until it has clearly moved. So a corner has the same coordinates in
every scan, and the roadmap can take the scans as exact.
"""

from collections.abc import Callable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Floats
from drvg.geometry.pose import Pose, place
from drvg.micromvp.config import Platform
from drvg.micromvp.floor import Sightings
from drvg.micromvp.markers import SQUARE, MarkerKind
from drvg.micromvp.view import View

MOVED = 0.0015
"""How far a corner must shift to count as moved. The noise of one frame stays below it."""

Key = tuple[MarkerKind, int]


class MarkedObstacles:
    """Blocks, and cars other than ours.

    Args:
        memory: The seconds for which a marker may be missing before its obstacle is forgotten.

    Attributes:
        polygons: For each marker, the ground that its obstacle covers.
    """

    def __init__(
        self, platform: Platform, view: View, memory: float, warn: Callable[[str], None]
    ) -> None:
        self._platform, self._view, self._memory, self._warn = platform, view, memory, warn
        self.polygons: dict[Key, Floats] = {}
        self._outlines: dict[Key, shapely.Polygon] = {}
        self._missing_for: dict[Key, float] = {}

    def update(self, sightings: Sightings, elapsed: float, hidden: BaseGeometry) -> bool:
        """Take a search of the whole image, and say whether anything has changed.

        Args:
            elapsed: The seconds that count against a marker which is missing.
            hidden: The pixels behind our car, where a marker cannot be expected.
        """
        changed = False
        for key, corners in sightings.items():
            held = self.polygons.get(key)
            polygon = self._polygon(key, self._view.locate(corners, key[0])[0], is_new=held is None)
            if held is None or np.hypot(*(polygon - held).T).max() > MOVED:
                self.polygons[key], changed = polygon, True
            self._outlines[key], self._missing_for[key] = shapely.Polygon(corners), 0.0
        for key in self.polygons.keys() - sightings.keys():
            if not hidden.intersects(self._outlines[key]):
                self._missing_for[key] += elapsed
            if self._missing_for[key] > self._memory:
                self._warn(
                    f"marker {key[1]} of {key[0].dictionary} has been missing for "
                    f"{self._memory:g} s (obstacle_memory): its obstacle is taken to be gone"
                )
                del self.polygons[key], self._outlines[key], self._missing_for[key]
                changed = True
        return changed

    def _polygon(self, key: Key, pose: Pose, *, is_new: bool) -> Floats:
        (kind, marker), car, shapes = key, self._platform.car, self._platform.blocks.shapes
        if kind == car.marker:
            return place(car.footprint.vertices, car.pose_under(pose))
        if marker not in shapes and is_new:
            self._warn(
                f"marker {marker} of {kind.dictionary} at ({pose.x:.2f}, {pose.y:.2f}) is not in "
                "obstacle.shapes: only its own square is avoided"
            )
        return place(shapes.get(marker, SQUARE * kind.size), pose)
