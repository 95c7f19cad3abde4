"""Checks that the pose and the scans are fresh, and that the goal server can still cancel."""

import math

from drvg.control.controller import Controller
from drvg.control.health import Health, Level
from drvg.errors import BadInput, DrvgError
from drvg.navigation.errors import StaleScan
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.bond import SILENCE, Bond
from drvg.ros.runtime.faults import Fault
from drvg.ros.runtime.node import BEAT, DrvgNode
from drvg.ros.runtime.pose_listener import PoseListener
from drvg.stamps import is_late
from drvg_msgs.msg import ErrorCode, VisibleRegion


class Watchdog:
    """Holds the stamps of poses and scans against the node's clock, so a pause ages neither.

    Attributes:
        goal_server: The node that would cancel a route.
    """

    def __init__(
        self, node: DrvgNode, frame: str, poses: PoseListener, controller: Controller
    ) -> None:
        self._node, self._frame, self._poses, self._controller = node, frame, poses, controller
        self.goal_server = Bond(node, "navigate_to_pose", "the goal server")
        self.pose_timeout = node.seconds("pose_timeout", 0.5)
        self._scan_timeout = node.scan_timeout()
        self._clock_topic = node.resolve_topic_name("/clock")
        self._clock_checked_at, self._has_lost_clock = -1, False
        self._scan_stamp = -math.inf
        self._time = self._ticked_at = 0
        node.create_subscription(VisibleRegion, "visible_region", self._on_scan, qos.LATEST)

    def has_scan(self) -> bool:
        """Return whether a scan has come, or none is needed."""
        return self._scan_stamp > -math.inf or self._scan_timeout == math.inf

    def fault(self) -> DrvgError | None:
        """Return why the robot must not move now, if it must not."""
        node, fix = self._node, self._poses.latest
        if self._clock_checked_at != node.beats:  # asking the graph takes long
            self._clock_checked_at, is_simulated = node.beats, node.get_clock().ros_time_is_active
            self._has_lost_clock = is_simulated and not node.count_publishers(self._clock_topic)
        if self._has_lost_clock:
            return Fault(ErrorCode.STALE_POSE, f"nothing publishes {self._clock_topic} any more")
        if fix is None or self._age(fix.stamp) > self.pose_timeout:
            return Fault(
                ErrorCode.STALE_POSE,
                f"{self._poses} is stale: "
                f"none is within {self.pose_timeout:g} s (pose_timeout) of this node's clock",
            )
        if self._age(self._scan_stamp) > self._scan_timeout:
            return StaleScan(
                "visible_region is stale: "
                f"no scan is within {self._scan_timeout:g} s (scan_timeout) of this node's clock",
            )
        return self.goal_server.silence()

    def complaint(self) -> Health | None:
        """Return what is wrong, for diagnostics. It must be called a few times a second."""
        if (now := self._node.now()) != self._time:
            self._time, self._ticked_at = now, self._node.beats
        if fault := self.fault():
            return Health(Level.ERROR, str(fault))
        if self._node.beats - self._ticked_at > SILENCE / BEAT:
            return Health(Level.WARN, "the clock stands still")
        return None

    def _age(self, stamp: float) -> float:
        # A stamp from the future is on another clock, or from before a jump of this one.
        return abs(self._node.now() - stamp) / convert.SECOND

    def _on_scan(self, message: VisibleRegion) -> None:
        stamp = convert.from_time(message.header.stamp)
        if is_late(stamp, self._scan_stamp):
            return
        try:
            self._controller.see(convert.from_visible_region(message, self._frame))
        except BadInput as error:
            self._node.warn_once(f"ignoring scans on visible_region: {error}")
            return
        self._scan_stamp = stamp
