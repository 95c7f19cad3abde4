"""What stands on the table, by its markers.

An obstacle keeps its polygon until it has clearly moved. So a corner has the same coordinates in
every scan, and the roadmap can take the scans as exact.
"""

from collections.abc import Callable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Floats
from drvg.errors import DrvgError
from drvg.geometry.pose import Pose, place
from drvg.micromvp.config import Platform
from drvg.micromvp.floor import Sightings
from drvg.micromvp.markers import SQUARE, MarkerKind
from drvg.micromvp.view import View

MOVED = 0.0015
"""How far a corner must shift to count as moved. The noise of one frame stays below it."""
SIZE_TOLERANCE = 0.02
"""The share by which a marker may look too large or small: about 1.5 cm of height."""

Key = tuple[MarkerKind, int]


class CameraMoved(DrvgError):
    """The floor is no longer where it was found."""


class MarkedObstacles:
    """Blocks, and cars other than ours.

    Args:
        memory: The seconds for which a marker may be missing before its obstacle is forgotten.

    Attributes:
        polygons: For each marker, its obstacle, if it is as high as the platform's file says.
    """

    def __init__(
        self, platform: Platform, view: View, memory: float, warn: Callable[[str], None]
    ) -> None:
        self._platform, self._view, self._memory, self._warn = platform, view, memory, warn
        self.polygons: dict[Key, Floats] = {}
        self._misfit_shifts: dict[Key, Floats] = {}
        """For each marker of the wrong size, the shift to the other place where it may be."""
        self._outlines: dict[Key, shapely.Polygon] = {}
        self._missing_for: dict[Key, float] = {}

    def update(self, sightings: Sightings, elapsed: float, hidden: BaseGeometry) -> bool:
        """Take a search of the whole image, and say whether anything has changed.

        Args:
            elapsed: The seconds that count against a marker which is missing.
            hidden: The pixels behind our car, where a marker cannot be expected.

        Raises:
            CameraMoved: Nothing has been taken.
        """
        self._require_steady_camera(sightings)
        changed = False
        for key, corners in sightings.items():
            held = self.polygons.get(key)
            pose, size = self._view.locate(corners, key[0])
            polygon = self._polygon(key, pose, is_new=held is None)
            if held is None or np.hypot(*(polygon - held).T).max() > MOVED:
                self.polygons[key], changed = polygon, True
                self._weigh_size(key, pose, size)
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
                self._misfit_shifts.pop(key, None)
                changed = True
        return changed

    def regions(self) -> list[shapely.Polygon]:
        """The ground that may be covered."""
        regions = [shapely.Polygon(ring) for ring in self.polygons.values()]
        for key, shift in self._misfit_shifts.items():
            ring = self.polygons[key]
            edges = np.stack([ring, np.roll(ring, 1, axis=0)], axis=1)
            sweeps = (shapely.MultiPoint([*edge, *(edge + shift)]).convex_hull for edge in edges)
            regions += [sweep for sweep in sweeps if isinstance(sweep, shapely.Polygon)]
        return regions

    def _weigh_size(self, key: Key, pose: Pose, size: float) -> None:
        """A marker of the wrong size is misprinted, or lies elsewhere on its line of sight."""
        if abs(size - 1) <= SIZE_TOLERANCE:
            self._misfit_shifts.pop(key, None)
            return
        (kind, marker), camera = key, self._view.position
        if key not in self._misfit_shifts:
            height = camera[2] - (camera[2] - kind.height) / size
            self._warn(
                f"marker {marker} of {kind.dictionary} is misprinted, or {100 * height:.1f} cm "
                f"high and not {100 * kind.height:g}: both places that it may be at are avoided"
            )
        self._misfit_shifts[key] = (pose[:2] - camera[:2]) * (1 / size - 1)

    def _require_steady_camera(self, sightings: Sightings) -> None:
        """Blocks that all shift as one body have not shifted."""
        car = self._platform.car.marker
        keys = [key for key in sightings if key in self.polygons and key[0] != car]
        if len(keys) < 2:
            return
        held = [self.polygons[key] @ [1, 1j] for key in keys]
        poses = (self._view.locate(sightings[key], key[0])[0] for key in keys)
        seen = [
            self._polygon(k, p, is_new=False) @ [1, 1j] for k, p in zip(keys, poses, strict=True)
        ]
        moved = sum(np.abs(b - a).max() > 2 * MOVED for a, b in zip(held, seen, strict=True))
        before, after = np.concatenate(held), np.concatenate(seen)
        shift = np.linalg.norm(after - before)
        before, after = before - before.mean(), after - after.mean()
        misfit = np.linalg.norm(after - before * np.vdot(before, after) / np.vdot(before, before))
        # One block may lie where the camera turned about.
        if moved >= max(2, len(keys) - 1) and misfit < shift / 4:
            raise CameraMoved("the camera has moved: put it back, or call the node's reset service")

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
