"""Frontier viewpoints at the far edge of exact scans.

The paper's sites all touch obstacles. With a finite range, open floor and long corridors have no
corner in sight, and these viewpoints are the only sensing goals there.
"""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from drvg.arrays import Floats, Records
from drvg.geometry.envelope import Envelope
from drvg.geometry.pose import Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.roadmap.endpoints import Endpoints
from drvg.roadmap.vehicle import Vehicle

INSETS = (1.05, 2.0)
"""A viewpoint is tried at these distances inside the edge, in envelope radii."""
HEADINGS = 8


def was_carried(pose: Pose, scanned: list[Pose], last_path: Floats | None, radius: float) -> bool:
    """Return whether a pose is so far from the last scan and route that the robot was carried."""
    expected = scanned[-1:] if last_path is None else [last_path[-1], *scanned[-1:]]
    if not expected or any(math.dist(near[:2], pose[:2]) <= radius for near in expected):
        return False
    if last_path is None or len(last_path) == 1:
        return True
    return shapely.LineString(last_path[:, :2]).distance(shapely.Point(pose[:2])) > radius


class Frontier:
    """This finds the frontier viewpoints of exact scans, for a sensor with the given range."""

    def __init__(self, vehicle: Vehicle, envelope: Envelope, reach: float) -> None:
        self._vehicle, self._envelope = vehicle, envelope
        self._reach, self._radius = reach, envelope.radius
        self._cells: set[tuple[int, int]] = set()
        self._carried_to: set[Pose] = set()
        self._first_scan = 0

    def forget(self) -> None:
        """Forget which cells of the floor have had a viewpoint."""
        self._cells, self._first_scan = set(), 0

    def note_carried_to(self, pose: Pose) -> None:
        """Note that no route led to a scan's pose.

        The graph may not join it to the earlier scans, so those no longer rule viewpoints out.
        """
        self._carried_to.add(pose)

    def viewpoints(self, snapshot: MapSnapshot, scan: int, pose: Pose) -> list[Pose]:
        """Return poses just inside the parts of a scan's far edge that no other has seen past.

        Unless the robot is carried, a cell of the floor gets at most one, so they are finite.
        """
        if math.isinf(self._reach):
            return []
        if pose in self._carried_to:
            self._cells, self._first_scan = set(), scan
        found, is_free = [], Endpoints(self._vehicle, self._envelope, snapshot).is_seen_free
        for point in self._far_points(snapshot.free_space.boundary(scan), pose):
            inward = (pose[:2] - point) / math.dist(pose[:2], point) * self._radius
            if snapshot.free_space.contains(point - inward / 20, self._first_scan):
                continue
            x, y = (point / self._radius).tolist()
            if (cell := (math.floor(x), math.floor(y))) in self._cells:
                continue
            headings = pose.theta + np.arange(HEADINGS) * math.tau / HEADINGS
            tries = (np.append(point + i * inward, heading) for i in INSETS for heading in headings)
            if (viewpoint := next(filter(is_free, tries), None)) is not None:
                self._cells.add(cell)
                found.append(Pose.of(viewpoint))
        return found

    def _far_points(self, boundary: Records, pose: Pose) -> Iterator[Floats]:
        """Yield points spread along each chain of edges that face the robot from its full range."""
        dx, dy = pose.x - boundary["ax"], pose.y - boundary["ay"]
        height = dy * boundary["along_x"] - dx * boundary["along_y"]
        far = boundary[~boundary["is_wall"] & (height > 0.9 * self._reach - self._radius)]
        breaks = (far["ax"][1:] != far["bx"][:-1]) | (far["ay"][1:] != far["by"][:-1])
        for chain in np.split(far, np.flatnonzero(breaks) + 1) if len(far) else ():
            arc = np.append(0.0, chain["length"].cumsum())
            count = math.ceil(arc[-1] / self._reach)
            for distance in (np.arange(count) + 0.5) * arc[-1] / count:
                row = np.searchsorted(arc, distance) - 1
                edge, along = chain[row], distance - arc[row]
                yield np.array([edge.ax + along * edge.along_x, edge.ay + along * edge.along_y])
