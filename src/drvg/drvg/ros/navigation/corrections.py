"""Listens to tf for the corrections that a localiser makes to the robot's pose."""

from collections.abc import Callable
from contextlib import suppress

from geometry_msgs.msg import TransformStamped

from drvg.errors import BadInput
from drvg.navigation.events import Corrected
from drvg.ros.runtime import convert
from drvg.ros.runtime.frames import Frames
from drvg.ros.runtime.node import DrvgNode


class CorrectionListener:
    """Reports each change of the transform from `odom_frame` to the global frame.

    Attributes:
        frames: The tf that it listens to.
    """

    def __init__(self, node: DrvgNode, report: Callable[[Corrected], None]) -> None:
        self._node, self._report = node, report
        self._frame, self._base_frame = node.global_frame(), node.base_frame()
        self._odom_frame = node.odom_frame()
        self.frames = Frames(node, self._update)
        self._link: TransformStamped | None = None

    def warn_if_unseen(self) -> None:
        if not (self._odom_frame and self.frames.newest(self._frame, self._base_frame)):
            return
        if self.frames.newest(self._frame, self._odom_frame) is None:
            self._node.warn_once(
                f"tf has no frame {self._odom_frame!r} below {self._frame!r}, so a localiser's "
                "jumps go unnoticed: set the parameter odom_frame"
            )

    def _update(self) -> None:
        if not self._odom_frame:
            return
        before, link = self._link, self.frames.newest(self._frame, self._odom_frame)
        if link is None:
            return
        self._link = link
        if before is None or before.transform == link.transform:
            return
        if (robot := self.frames.newest(self._odom_frame, self._base_frame)) is None:
            return
        with suppress(BadInput):  # the executor stops the robot for a pose that is not finite
            in_odom = convert.to_pose(convert.from_transform(robot))
            old, new = (convert.from_pose_through(x.transform, in_odom) for x in (before, link))
            self._report(Corrected(convert.from_time(link.header.stamp), old, new))
