"""How a localiser moves the global frame under the robot. REP 105 lets `map` jump, not `odom`."""

import math
from contextlib import suppress

from geometry_msgs.msg import TransformStamped

from drvg.control.tracker import OffRoute
from drvg.errors import BadInput
from drvg.geometry.pose import wrap_angle
from drvg.ros import convert
from drvg.ros.node import BEAT, DrvgNode, Wait
from drvg.ros.pose_listener import Frames

LAG = 0.5
"""Wall seconds by which the executor may be ahead in hearing of a correction."""


class Corrections:
    """Measures each by how far it moves the robot's worst point.

    Attributes:
        frames: The tf that it listens to.
        jumped_at: The stamp of the last one that the margin does not cover, until it is dealt with.
    """

    def __init__(self, node: DrvgNode, radius: float, margin: float) -> None:
        self._node, self._radius, self._margin = node, radius, margin
        self._frame, self._base_frame = node.global_frame(), node.base_frame()
        self._odom_frame = node.parameter("odom_frame", "odom")
        self.frames = Frames(node, self._update)
        self.jumped_at: int | None = None
        self._link: TransformStamped | None = None
        self._largest = 0.0

    def start_over(self) -> None:
        self.jumped_at, self._largest = None, 0.0

    def require_no_jump(self) -> None:
        """Raise `OffRoute` if routes and scans no longer lie where they did."""
        if self.jumped_at is not None:
            raise self._jump()

    def excuse(self, straying: OffRoute, wait_until: Wait) -> None:
        """Return only if a small correction explains it, so that the robot may set off again.

        A base that strays by itself would stray a little farther at each try, and whoever has
        carried a robot does not expect it to drive off.
        """
        patience = self._node.beats + LAG / BEAT
        least = self._margin / 4
        wait_until(lambda: self._largest > least or self._node.beats > patience)
        if self._largest <= least:
            raise straying
        if self._largest > self._radius:
            raise self._jump()

    def _jump(self) -> OffRoute:
        return OffRoute(
            f"the robot jumped by {self._largest:.3g} in {self._frame}: "
            "it was moved, or its localiser changed its mind"
        )

    def _update(self) -> None:
        before, link = self._link, self.frames.newest(self._frame, self._odom_frame)
        if link is None:
            return
        self._link = link
        if before is None or before.transform == link.transform:
            return
        if (robot := self.frames.newest(self._odom_frame, self._base_frame)) is None:
            return
        with suppress(BadInput):  # a pose that is none is for the executor to act on
            in_odom = convert.to_pose(convert.from_transform(robot))
            old, new = (convert.from_pose_through(x.transform, in_odom) for x in (before, link))
            turn = abs(wrap_angle(new.theta - old.theta))
            size = math.dist(old[:2], new[:2]) + self._radius * turn
            self._largest = max(self._largest, size)
            if size > self._margin:
                self.jumped_at = convert.from_time(link.header.stamp)
