"""The `seen_map` topic. Drawing is put off while nobody listens."""

from collections import deque

from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header

from drvg.ros.display.occupancy import UNKNOWN, Occupancy
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import DrvgNode
from drvg.sensing.scan import Scan

MOST_UNDRAWN = 64


class SeenMap:
    def __init__(self, node: DrvgNode, resolution: float) -> None:
        self._resolution = resolution
        self._grid = Occupancy(resolution)
        self._undrawn: deque[Scan] = deque()
        self._header = Header()
        self._publisher = node.create_publisher(OccupancyGrid, "seen_map", qos.LATCHED)

    def add(self, scan: Scan, header: Header) -> None:
        self._undrawn.append(scan)
        self._header = header
        if len(self._undrawn) > MOST_UNDRAWN:
            self._grid.add(self._undrawn.popleft())

    def clear(self) -> None:
        # At once, because the last map is latched. It keeps its size, as viewers skip an empty one.
        if self._grid.cells.size:
            self._grid.cells[:] = UNKNOWN
            self._publish()
        self._grid = Occupancy(self._resolution)
        self._undrawn.clear()

    def is_due(self) -> bool:
        return bool(self._undrawn and self._publisher.get_subscription_count())

    def draw_one(self) -> None:
        """Draw the oldest scan that is due, and publish the map if that was the last."""
        self._grid.add(self._undrawn.popleft())
        if not self._undrawn:
            self._publish()

    def _publish(self) -> None:
        self._publisher.publish(convert.to_occupancy_grid(self._grid, self._header))
