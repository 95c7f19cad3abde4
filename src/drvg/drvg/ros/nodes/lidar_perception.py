"""The node that turns a lidar's scans into `visible_region`."""

import math
from collections import deque

import numpy as np
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String

from drvg.control.health import Health, Level
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, frame_between
from drvg.mapping.moving import MovingObstacles
from drvg.mapping.tracking import ObstacleTracker
from drvg.messages.laser import Reading
from drvg.messages.placement import Placement
from drvg.ros.bringup.stack import default_margin
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.diagnostics import Diagnostics
from drvg.ros.runtime.frames import Frames
from drvg.ros.runtime.node import BEAT, DrvgNode, run_node
from drvg.sensing.lidar import Beams, LidarPerception, Mount, Sweep
from drvg.sensing.lidar_monitor import LidarMonitor
from drvg.settings import Settings
from drvg.stamps import is_late
from drvg_msgs import msg

MOST_WAITING = 40
"""Scans that are kept while tf catches up with them."""


class LidarPerceptionNode(DrvgNode):
    def __init__(self) -> None:
        super().__init__("lidar_perception")
        self._perception = LidarPerception(
            self.footprint(),
            noise=self.parameter("noise", LidarPerception.noise),
            reach=self.parameter("range", Settings.range),
            widest_gap=self.parameter("widest_gap", LidarPerception.widest_gap),
            inf_is_free=self.parameter("inf_is_free", LidarPerception.inf_is_free),
        )
        self._monitor = LidarMonitor(self._perception, self.parameter("start_in_open_field", False))
        self._margin: float | None = self.parameter("margin", default_margin(self.footprint()))
        """The margin is compared with the first scan's `range_min`, and is None after that."""
        _load_kernels()
        self._frame, self._base_frame = self.global_frame(), self.base_frame()
        self._frames = Frames(self)
        self._waiting: deque[LaserScan] = deque(maxlen=MOST_WAITING)
        self._regions = self.create_publisher(msg.VisibleRegion, "visible_region", qos.LATEST)
        self._moving = self.create_publisher(msg.MovingObstacles, "moving_obstacles", qos.LATEST)
        self._tracker, self._odom_frame, self._had_moving = (
            ObstacleTracker(),
            self.odom_frame(),
            False,
        )
        self._scans = self.create_subscription(LaserScan, "scan", self._on_scan, qos.SENSOR)
        self._stamp = 0
        self._timeout_beats = self.scan_timeout() / BEAT
        self._heard_at = self._perceived_at = -math.inf
        self._refusal = ""
        self._status = self.create_publisher(String, "visible_region/_status", qos.LATCHED)
        self._published_status: str | None = None
        self.every(BEAT, self._publish_status)
        Diagnostics(self, self._health)

    def run(self) -> None:
        self.wait_at_startup(f"a LaserScan on {self._scans.topic_name}", lambda: self._waiting)
        self.wait_until(self._perceive_newest)

    def _health(self) -> Health:
        if self.beats - self._perceived_at <= self._timeout_beats:
            return Health(Level.OK, "reading scans")
        if self.beats - self._heard_at > self._timeout_beats:
            return Health(Level.ERROR, f"no scans come on {self._scans.topic_name}")
        return Health(Level.ERROR, self._refusal or self._unplaced())

    def _publish_status(self) -> None:
        """Publish why no scans get through, or an empty text if they do, whenever that changes."""
        health = self._health()
        status = self._refusal if health.level == Level.OK else health.message
        if status != self._published_status:
            self._published_status = status
            self._status.publish(String(data=status))

    def _unplaced(self) -> str:
        lidar = repr(self._waiting[-1].header.frame_id) if self._waiting else "the lidar"
        return (
            f"dropping scans: at their stamps, tf does not connect {lidar} "
            f"to {self._base_frame!r} and {self._frame!r}"
        )

    def _on_scan(self, message: LaserScan) -> None:
        self._heard_at, stamp = self.beats, convert.from_time(message.header.stamp)
        if 0 < stamp < self._stamp:
            # It is late, or the clock was set back and tf may still hold the old poses.
            if not is_late(stamp, self._stamp):
                self._stamp = stamp
                self._waiting.clear()
            return
        self._stamp = stamp
        if len(self._waiting) == MOST_WAITING:
            self.warn_once(self._unplaced())
        self._waiting.append(message)

    def _perceive_newest(self) -> None:
        """Use the newest scan that tf can place, and discard those before it."""
        for count in range(len(self._waiting), 0, -1):
            message = self._waiting[count - 1]
            if reading := Reading.placed(message, self._locate, self._frame, self._base_frame):
                for _ in range(count):
                    self._waiting.popleft()
                try:
                    self._perceive(reading)
                    self._perceived_at, self._refusal = self.beats, ""
                except BadInput as error:
                    self._refusal = f"dropping scans: {error}"
                    self.warn_once(self._refusal)
                return

    def _locate(self, target: str, source: str, stamp: int) -> tuple[Placement, int] | None:
        if (link := self._frames.at(stamp, target, source)) is None:
            return None
        placement = Placement.of(link.transform.translation, link.transform.rotation)
        return placement, convert.from_time(link.header.stamp)

    def _perceive(self, reading: Reading) -> None:
        beams = self._monitor.check(reading.sweep, reading.mount, reading.base.flattened())
        scan = reading.scan(self._perception, beams)
        if self._margin is not None:
            if (blind := self._perception.blind_reach(reading.sweep, reading.mount)) > self._margin:
                self.get_logger().warning(
                    f"the lidar's range_min reaches {blind:.2g} beyond the footprint: "
                    "make the margin at least that, or obstacles that near may be missed"
                )
            self._margin = None
        header = convert.to_header(self._frame, reading.stamp)
        moving = self._track(reading, beams, scan.pose)
        if len(moving) or self._had_moving:
            self._moving.publish(convert.to_moving_obstacles(moving, header))
        self._had_moving = bool(len(moving))
        self._regions.publish(convert.to_visible_region(scan, header))

    def _track(self, reading: Reading, beams: Beams, pose: Pose) -> MovingObstacles:
        """Track in the odometry frame, where a localiser's corrections do not look like motion."""
        link = self._odom_frame and self._frames.at(
            reading.stamp, self._odom_frame, self._base_frame
        )
        odom = convert.from_transform(link) if link else pose
        moving = self._tracker.update(beams, reading.mount, odom, reading.stamp)
        return moving.transformed(frame_between(odom, pose))


def _load_kernels() -> None:
    """Load the kernels at start-up, so that no scan goes stale while they compile."""
    toy = LidarPerception(Footprint([[-1, -1], [1, 0], [-1, 1]]), widest_gap=1.0)
    toy.scan(Sweep(0.0, 0.1, 0.0, 9.0, np.full(30, 5.0)), Mount(), Pose(0.0, 0.0, 0.0))


def main() -> None:
    run_node(LidarPerceptionNode)


if __name__ == "__main__":
    main()
