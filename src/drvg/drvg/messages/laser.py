"""From a `sensor_msgs/LaserScan` and transforms to a scan."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drvg.geometry.pose import wrap_angle
from drvg.messages import Message
from drvg.messages.fields import from_time
from drvg.messages.placement import Placement
from drvg.sensing.lidar import Beams, LidarPerception, Mount, Sweep
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

SLOWEST_SWEEP = 0.5
"""Seconds."""

Locate = Callable[[str, str, int], tuple[Placement, int] | None]
"""Like `FrameTree.locate`, with None for a failure."""


class Reading(NamedTuple):
    """A sweep, the lidar on the robot, and the robot in the global frame as it begins and ends.

    Attributes:
        stamp: The scan's, or the newest transform's for a scan that has none.
    """

    sweep: Sweep
    stamp: int
    lidar: Placement
    base: Placement
    base_after: Placement

    @classmethod
    def placed(cls, scan: Message, locate: Locate, frame: str, base_frame: str) -> "Reading | None":
        """None unless the transforms cover the sweep."""
        stamp = from_time(scan.header.stamp)
        if not (
            (after := locate(frame, base_frame, stamp and stamp + _duration(scan)))
            and (base := locate(frame, base_frame, stamp))
            and (lidar := locate(base_frame, scan.header.frame_id.removeprefix("/"), stamp))
        ):
            return None
        ranges = np.array(scan.ranges, np.float64)
        sweep = Sweep(scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max, ranges)
        return cls(sweep, base[1], lidar[0], base[0], after[0])

    @property
    def mount(self) -> Mount:
        return Mount.from_transform(self.lidar.shift[:3], self.lidar.rotation)

    def scan(self, perception: LidarPerception, beams: Beams) -> Scan:
        """Return what the sweep's beams show. Raises `BadInput` if that is no free space."""
        pose = self.base.flattened()
        # A turn during the sweep smears what is far. Drivers differ in which beam is the first,
        # so the smear is not undone but left out.
        if turn := abs(wrap_angle(self.base_after.flattened().theta - pose.theta)):
            sharp = max(perception.widest_gap / turn, 2 * perception.robot.radius)
            perception = replace(perception, reach=min(perception.reach, sharp))
        return perception.scan_of(beams, self.mount, pose)


def _duration(scan: Message) -> int:
    """Return the nanoseconds from the first beam to the last, or 0 if they are not credible."""
    seconds = abs(scan.time_increment * (len(scan.ranges) - 1))
    return round(seconds * SECOND) if seconds < SLOWEST_SWEEP else 0
