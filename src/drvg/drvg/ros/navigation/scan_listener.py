"""Listens to `visible_region`, and knows why no scan comes there."""

from collections.abc import Callable

from std_msgs.msg import String

from drvg.errors import BadInput, DrvgError
from drvg.navigation.errors import StaleScan
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import DrvgNode
from drvg.sensing.scan import Scan
from drvg_msgs.msg import VisibleRegion


class ScanListener:
    """Reports each scan that is well formed.

    Attributes:
        has_heard: Whether any message has come.
    """

    def __init__(self, node: DrvgNode, frame: str, report: Callable[[Scan], None]) -> None:
        self._node, self._frame, self._report = node, frame, report
        self.has_heard = False
        self._malformed: BadInput | None = None
        self._perception_status = ""
        self._topic = node.resolve_topic_name("visible_region")
        node.create_subscription(VisibleRegion, "visible_region", self._on_region, qos.LATEST)
        node.create_subscription(String, "visible_region/_status", self._on_status, qos.LATCHED)

    def failure(self) -> DrvgError | None:
        """Return why it is of no use to wait for a scan, if it is. Each bad scan counts once."""
        malformed, self._malformed = self._malformed, None
        if malformed or self._node.count_publishers(self._topic):
            return malformed
        return StaleScan("nothing publishes visible_region any more")

    def explained(self, error: DrvgError) -> DrvgError:
        """Return the error and, if it is about stale scans, perception's reason for them."""
        if isinstance(error, StaleScan) and self._perception_status:
            return StaleScan(f"{error}. Perception says: {self._perception_status}")
        return error

    def _on_region(self, message: VisibleRegion) -> None:
        self.has_heard, self._malformed = True, None
        try:
            scan = convert.from_visible_region(message, self._frame)
        except BadInput as error:
            self._malformed = error
        else:
            self._report(scan)

    def _on_status(self, message: String) -> None:
        self._perception_status = message.data
