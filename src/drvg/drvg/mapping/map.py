"""The interface to a map that is built from scans."""

from typing import NamedTuple, Protocol

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.pose import Pose
from drvg.geometry.segments import ring_segments
from drvg.mapping.snapshot import MapSnapshot
from drvg.sensing.scan import Scan


class LocalScan(NamedTuple):
    """A map takes each scan in this form: as segments, in the map's own coordinates."""

    boundary: Records
    """The segments that enclose the free space, which lies to their left."""
    pose: Pose
    eye: Floats
    """The position of the sensor."""
    noise: float

    @classmethod
    def of(cls, scan: Scan, origin: Floats) -> "LocalScan":
        """Convert a scan for a map whose origin is at the given point."""
        boundary = ring_segments(scan.points - origin, scan.ring_ends, scan.is_wall)
        left, bottom = origin.tolist()
        x, y = float(scan.pose.x - left), float(scan.pose.y - bottom)
        eye = scan.origins[0] - origin if len(scan.origins) else np.array([x, y])
        return cls(boundary, Pose(x, y, float(scan.pose.theta)), eye, scan.noise)


class Map(Protocol):
    """A map accumulates scans. Where they disagree, the newest is right."""

    poses: list[Pose]
    """The robot took the scans that are remembered from these poses, oldest first."""
    revision: int
    """This number rises whenever free space or a wall may have been taken back."""

    def add(self, scan: LocalScan) -> None:
        """Update the map with a scan.

        Raises:
            BadInput: The scan is too large to hold.
        """
        ...

    def snapshot(self) -> MapSnapshot:
        """Return the present state. It is the same object until the map changes."""
        ...

    def compact(self) -> None:
        """Drop what the map holds twice, so that memory levels off in a familiar place.

        Call it only between goals: a run ends because the map remembers where it has scanned.
        """
        ...

    def clear_dynamic_obstacles(self) -> bool:
        """Mark as unknown the obstacles that appeared on free ground, unless they are in view.

        Returns whether there may have been any.
        """
        ...
