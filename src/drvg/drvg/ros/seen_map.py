"""The `seen_map` topic, which is only drawn while somebody listens."""

from collections import deque

from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header

from drvg.ros import convert, qos
from drvg.ros.node import DrvgNode
from drvg.ros.occupancy import Occupancy
from drvg.sensing.scan import Scan


class SeenMap:
    def __init__(self, node: DrvgNode, resolution: float) -> None:
        self._grid = Occupancy(resolution)
        self._undrawn: deque[tuple[Scan, Header]] = deque()
        self._publisher = node.create_publisher(OccupancyGrid, "seen_map", qos.LATCHED)

    def add(self, scan: Scan, header: Header) -> None:
        self._undrawn.append((scan, header))

    def is_due(self) -> bool:
        return bool(self._undrawn and self._publisher.get_subscription_count())

    def draw_one(self) -> None:
        """Draw the oldest scan that is due, and publish the map if that was the last."""
        scan, header = self._undrawn.popleft()
        self._grid.add(scan)
        if not self._undrawn:
            self._publisher.publish(convert.to_occupancy_grid(self._grid, header))
