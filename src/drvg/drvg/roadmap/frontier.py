"""Places to look from at the far edge of a view.

The paper's sites all touch obstacles. With a finite range, open floor and long corridors have no
corner in sight, and these are the only way on.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
import shapely

from drvg.arrays import Floats, Records
from drvg.geometry.pose import Pose
from drvg.mapping.free_space import KnownSpace

INSETS = (1.05, 2.0)
"""How far inside the edge a place is tried, in envelope radii."""
HEADINGS = 8


def is_landing(pose: Floats, scanned: list[Pose], last_path: Floats | None, radius: float) -> bool:
    """Whether the robot was carried to a pose: it is far from the last scan and the last route."""
    ends = scanned[-1:] if last_path is None else [last_path[-1], *scanned[-1:]]
    if not ends or any(math.dist(end[:2], pose[:2]) <= radius for end in ends):
        return False
    if last_path is None or len(last_path) == 1:
        return True
    return shapely.LineString(last_path[:, :2]).distance(shapely.Point(pose[:2])) > radius


class Frontier:
    def __init__(
        self, known: KnownSpace, reach: float, radius: float, is_free: Callable[[Floats], bool]
    ) -> None:
        self._known, self._reach, self._radius, self._is_free = known, reach, radius, is_free
        self._cells: set[tuple[int, int]] = set()
        self._landings: set[Pose] = set()
        self._first_scan = 0

    def forget(self) -> None:
        self._cells, self._first_scan = set(), 0

    def note_landing(self, pose: Pose) -> None:
        """Note that no route led to a scan's pose.

        The graph may not join it to the scans before, so from then on they spare no lookouts.
        """
        self._landings.add(pose)

    def lookouts(self, scan: int, pose: Pose) -> list[Pose]:
        """Poses just inside those parts of a scan's far edge that no other scan has seen past.

        Between landings each cell of the floor gets one at most, so a map has finitely many.
        """
        if pose in self._landings:
            self._cells, self._first_scan = set(), scan
        found = []
        for point in self._far_points(self._known.boundary(scan), pose):
            inward = (pose[:2] - point) / math.dist(pose[:2], point) * self._radius
            if self._known.holds(point - inward / 20, self._first_scan):
                continue
            x, y = (point / self._radius).tolist()
            if (cell := (math.floor(x), math.floor(y))) in self._cells:
                continue
            headings = pose.theta + np.arange(HEADINGS) * math.tau / HEADINGS
            tries = (np.append(point + i * inward, heading) for i in INSETS for heading in headings)
            if (lookout := next(filter(self._is_free, tries), None)) is not None:
                self._cells.add(cell)
                found.append(Pose.of(lookout))
        return found

    def _far_points(self, boundary: Records, pose: Pose) -> Iterator[Floats]:
        """Points spread along each run of edges that face the robot from its range."""
        if math.isinf(self._reach):
            return
        dx, dy = pose.x - boundary["ax"], pose.y - boundary["ay"]
        height = dy * boundary["along_x"] - dx * boundary["along_y"]
        far = boundary[~boundary["is_wall"] & (height > 0.9 * self._reach - self._radius)]
        breaks = (far["ax"][1:] != far["bx"][:-1]) | (far["ay"][1:] != far["by"][:-1])
        for run in np.split(far, np.flatnonzero(breaks) + 1) if len(far) else ():
            ends = np.append(0.0, run["length"].cumsum())
            count = math.ceil(ends[-1] / self._reach)
            for distance in (np.arange(count) + 0.5) * ends[-1] / count:
                row = np.searchsorted(ends, distance) - 1
                edge, along = run[row], distance - ends[row]
                yield np.array([edge.ax + along * edge.along_x, edge.ay + along * edge.along_y])
