"""The scans that a planner is given: one after each stop, and noisy ones on the way too."""

from drvg.geometry.pose import Pose
from drvg.navigation.scan_selector import has_new_view
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.faults import Fault
from drvg.ros.runtime.node import DrvgNode, Wait
from drvg.stamps import is_late
from drvg_msgs.msg import ErrorCode, VisibleRegion


class ScanFeed:
    """Picks among the scans on `visible_region`.

    Attributes:
        newest: The last that came, once there is one.
    """

    def __init__(self, node: DrvgNode, radius: float) -> None:
        self._node, self._radius = node, radius
        self._timeout_ns = (node.scan_timeout() + node.fault_timeout()) * convert.SECOND
        self.newest: VisibleRegion | None = None
        self._taken = VisibleRegion()
        self._topic = node.resolve_topic_name("visible_region")
        node.create_subscription(VisibleRegion, "visible_region", self._on_region, qos.LATEST)

    def first_after(self, event: int, pause: float, wait_until: Wait) -> VisibleRegion:
        """Wait for a scan that is taken a pause after both an event's stamp and the present.

        Raises:
            Fault: None has come in time, or none can.
        """
        known, now = self.newest, self._node.now()
        # This node's clock may lag behind the event's, but by more only if it was set back.
        after = event if 0 < event - now < self._timeout_ns else now
        after += round(pause * convert.SECOND)

        def fresh() -> bool:
            newest = self.newest
            assert newest is not None
            return newest is not known and convert.from_time(newest.header.stamp) > after

        def has_ended() -> bool:
            nonlocal after, now
            before, now = now, self._node.now()
            if not 0 <= now - before <= self._timeout_ns:
                after += now - before  # the wait goes on as if the clock had not jumped
            is_overdue = now - after > self._timeout_ns
            return fresh() or is_overdue or not self._node.count_publishers(self._topic)

        wait_until(has_ended)
        if not fresh():
            raise Fault(ErrorCode.STALE_SCAN, "no fresh scan has come on visible_region")
        return self.take()

    @property
    def pose(self) -> Pose:
        """Where the newest scan was taken."""
        assert self.newest is not None
        return convert.from_triple(self.newest.pose)

    def has_moved_on(self) -> bool:
        """Whether the newest scan is worth adding, and from a fair way beyond the last taken."""
        if self.newest is None or not self.is_worth_adding(self.newest):
            return False
        return has_new_view(convert.from_triple(self._taken.pose), self.pose, self._radius)

    def take(self) -> VisibleRegion:
        """The newest scan, which then counts as added."""
        self._taken = self.newest
        return self._taken

    def is_worth_adding(self, region: VisibleRegion) -> bool:
        """For a scan taken on the move: noisy ones gain from being many, and exact ones do not."""
        return bool(region.noise and region.header != self._taken.header)

    def _on_region(self, message: VisibleRegion) -> None:
        last = convert.from_time(self.newest.header.stamp) if self.newest else 0
        if not is_late(convert.from_time(message.header.stamp), last):
            self.newest = message
