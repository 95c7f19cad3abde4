"""The scans that a planner is given: one after each stop, and noisy ones on the way too."""

from drvg.geometry.pose import Pose
from drvg.messages.step import is_fair_way
from drvg.ros import convert, qos
from drvg.ros.faults import Fault
from drvg.ros.node import STALE_PATIENCE, DrvgNode
from drvg.ros.remote_roadmap import Wait
from drvg_msgs.msg import ErrorCode, VisibleRegion


class ScanFeed:
    """Picks among the scans on `visible_region`.

    Attributes:
        newest: The last that came, once there is one.
    """

    def __init__(self, node: DrvgNode, radius: float) -> None:
        self._node, self._radius = node, radius
        self._patience = (node.scan_timeout() + STALE_PATIENCE) * convert.SECOND
        self.newest: VisibleRegion | None = None
        self._taken = VisibleRegion()
        self._regions = node.create_subscription(
            VisibleRegion, "visible_region", self._on_region, qos.LATEST
        )

    def first_after(self, after: int, wait_until: Wait) -> VisibleRegion:
        """Wait for a scan with a later stamp.

        Raises:
            Fault: None has come in time, or none can.
        """

        def fresh() -> bool:
            return self.newest is not None and convert.from_time(self.newest.header.stamp) > after

        def overdue() -> bool:
            late = self._node.now() - after > self._patience
            return late or not self._node.count_publishers(self._regions.topic_name)

        wait_until(lambda: fresh() or overdue())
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
        return is_fair_way(convert.from_triple(self._taken.pose), self.pose, self._radius)

    def take(self) -> VisibleRegion:
        """The newest scan, which then counts as added."""
        self._taken = self.newest
        return self._taken

    def is_worth_adding(self, region: VisibleRegion) -> bool:
        """For a scan taken on the move: noisy ones gain from being many, and exact ones do not."""
        return bool(region.noise and region.header != self._taken.header)

    def _on_region(self, message: VisibleRegion) -> None:
        self.newest = message
