"""Follows the robot's pose in tf."""

from collections.abc import Callable

from drvg.control.controller import RobotState
from drvg.errors import BadInput
from drvg.geometry.pose import composed
from drvg.ros.runtime import convert
from drvg.ros.runtime.frames import Frames
from drvg.ros.runtime.node import DrvgNode
from drvg.stamps import has_jumped_back


class PoseListener:
    """Follows the base frame, and reports each new pose.

    Given an odometry frame, a pose is as new as the odometry, however seldom the localiser speaks.
    Where tf has no such frame, the global frame stands in for it.

    Attributes:
        latest: The newest state, once there is one.
        period: Seconds since the state before; 0 for the first, and after the clock was set back.
    """

    def __init__(
        self, node: DrvgNode, odom_frame: str, report: Callable[[RobotState], None]
    ) -> None:
        self.latest: RobotState | None = None
        self.period = 0.0
        self._global_frame, self._base_frame = node.global_frame(), node.base_frame()
        self._odom_frame, self._report = odom_frame, report
        self._frames = Frames(node, self._update)

    def __str__(self) -> str:
        return f"the transform from {self._base_frame} to {self._global_frame}"

    def _update(self) -> None:
        # On a failure the last good pose goes stale, which stops the robot.
        try:
            state = self._newer_state()
        except BadInput:
            return
        if state is not None:
            elapsed = state.stamp - self.latest.stamp if self.latest else 0
            self.latest, self.period = state, max(elapsed, 0) / convert.SECOND
            self._report(state)

    def _newer_state(self) -> RobotState | None:
        frames, frame = self._frames, self._global_frame
        if self._odom_frame in frames.ancestors(self._base_frame):
            frame = self._odom_frame
        if (link := frames.newest(frame, self._base_frame)) is None:
            return None
        stamp, last = convert.from_time(link.header.stamp), self.latest
        if last and stamp <= last.stamp and not has_jumped_back(stamp, last.stamp):
            return None
        odom = convert.from_transform(link)
        if frame == self._global_frame:
            return RobotState(odom, odom, stamp)
        correction = frames.at(stamp, self._global_frame, frame) or frames.newest(
            self._global_frame, frame
        )
        if correction is None:
            return None
        return RobotState(composed(convert.from_transform(correction), odom), odom, stamp)
