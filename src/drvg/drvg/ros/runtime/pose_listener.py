"""Follows the robot's pose in tf."""

from typing import NamedTuple

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.ros.runtime import convert
from drvg.ros.runtime.frames import Frames
from drvg.ros.runtime.node import DrvgNode
from drvg.stamps import has_jumped_back


class Fix(NamedTuple):
    pose: Pose
    stamp: int
    period: float
    """Seconds since the fix before; 0 for the first, and after the clock was set back."""


class PoseListener:
    """Follows the base frame.

    Attributes:
        latest: The newest pose of the base frame in the global frame, once there is one.
    """

    def __init__(self, node: DrvgNode, global_frame: str, base_frame: str) -> None:
        self.latest: Fix | None = None
        self._global_frame, self._base_frame = global_frame, base_frame
        self._frames = Frames(node, self._update)

    def __str__(self) -> str:
        return f"the transform from {self._base_frame} to {self._global_frame}"

    def _update(self) -> None:
        # On a failure the last good pose goes stale, which stops the robot.
        newest = self._frames.newest(self._global_frame, self._base_frame)
        if newest is None:
            return
        try:
            pose = convert.from_transform(newest)
        except BadInput:
            return
        stamp = convert.from_time(newest.header.stamp)
        if self.latest is None or has_jumped_back(stamp, self.latest.stamp):
            self.latest = Fix(pose, stamp, 0.0)
        elif stamp > self.latest.stamp:
            self.latest = Fix(pose, stamp, (stamp - self.latest.stamp) / convert.SECOND)
