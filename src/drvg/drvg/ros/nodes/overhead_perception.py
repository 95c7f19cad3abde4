"""The node that turns an overhead camera's images into the car's pose, and into scans.

Whatever it publishes has the stamp of the image that showed it. Without a trustworthy image it
publishes nothing, and that stops the car.
"""

import math

import cv2
import shapely
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Image
from std_srvs.srv import Empty
from tf2_msgs.msg import TFMessage

from drvg.control.health import Health, Level
from drvg.errors import BadInput
from drvg.geometry.polygon import parse_points, simple_ring
from drvg.geometry.pose import Pose, wrap_angle
from drvg.kinematics.twist import STOP, twist_for
from drvg.micromvp.annotate import annotated
from drvg.micromvp.colours import Hues
from drvg.micromvp.perception import NoPose, Perception
from drvg.micromvp.table import Options
from drvg.ros.micromvp import messages
from drvg.ros.micromvp.image_feed import make_feed
from drvg.ros.micromvp.platform_node import PlatformNode
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import run_node
from drvg.sensing.ideal import make_sensor
from drvg.sensing.scan import Scan
from drvg_msgs.msg import VisibleRegion

SCAN_PERIOD = 0.19 * convert.SECOND
"""Every sixth image at 30 a second. Annotated images come as often."""


class OverheadPerception(PlatformNode):
    def __init__(self) -> None:
        super().__init__("overhead_perception")
        cv2.setNumThreads(1)  # its tasks are too small to share out
        self._robot = self.given_footprint() or self.platform.car.footprint
        self._settings = self.settings(self._robot)
        self._frame, self._base_frame = self.global_frame(), self.base_frame()
        self._options = self._read_options()
        # A first scan loads the kernels now, and not under way.
        self._free_space: shapely.Geometry = shapely.Point(0, 0).buffer(2 * self._robot.radius)
        self._sensor = make_sensor(self._free_space, self._robot, self._settings)
        self._sensor.scan(Pose(0.0, 0.0, 0.0))
        self._last: tuple[Pose, int] | None = None
        self._scanned_at = -math.inf
        self._tf = self.create_publisher(TFMessage, "/tf", qos.STREAM)
        self._odom = self.create_publisher(Odometry, "odom", qos.STREAM)
        self._scans = self.create_publisher(VisibleRegion, "visible_region", qos.LATEST)
        self._pictures = self.create_publisher(Image, "annotated_image", qos.LATEST)
        self._feed = make_feed(self)
        self._perception: Perception | None = None
        self.offer(Empty, "~/reset", self._reset)

    def _read_options(self) -> Options:
        hues = self._pair("obstacle_hues")
        saturation = self.parameter("obstacle_saturation", Hues.saturation)
        least_height = self.parameter("obstacle_min_height", Options.least_height)
        if not 0 <= least_height <= self.platform.car.marker.height:
            raise BadInput(f"obstacle_min_height must be from 0 to the car's, not {least_height}")
        text = self.parameter("bounds", "")
        bounds = simple_ring(parse_points(text, "bounds"), "bounds") if text else None
        return Options(
            car=self.car_id,
            origin=self._pair("origin") or Options.origin,
            bounds=bounds,
            hues=hues and Hues(*hues, saturation),
            least_height=least_height,
            memory=self.seconds("obstacle_memory", Options.memory),
            drop_repeats=self.parameter("drop_repeated_images", Options.drop_repeats),
        )

    def _pair(self, name: str) -> tuple[float, float] | None:
        numbers: list[float] = self.parameter(name, [])
        if not numbers:
            return None
        if len(numbers) != 2 or not all(type(x) in (int, float) and abs(x) < 1e9 for x in numbers):
            raise BadInput(f"the parameter {name} must be two numbers, not {numbers}")
        return float(numbers[0]), float(numbers[1])

    def run(self) -> None:
        def warn(message: str) -> None:
            self.get_logger().warning(message)

        lens = self._feed.lens()
        while True:
            perception = self._perception or Perception(self.platform, lens, self._options, warn)
            self._perception = perception
            is_watched = self._pictures.get_subscription_count() > 0
            frame, pose, health = None, None, Health(Level.OK, f"following car {self.car_id}")
            try:
                frame = self._feed.next_frame(in_colour=is_watched or bool(self._options.hues))
                pose = perception.process(frame.image, frame.stamp / convert.SECOND)
                self._publish_pose(pose, frame.stamp)
            except NoPose as error:
                health = Health(Level.WARN, f"no pose: {error}")
            table = perception.table
            if table and pose and not table.free_space.contains(self._robot.at(pose).centroid):
                health = Health(Level.WARN, "no scan: the car is not on the free part of the table")
            if frame and abs(frame.stamp - self._scanned_at) >= SCAN_PERIOD:
                self._scanned_at, scan = frame.stamp, None
                if table and pose and health.level == Level.OK:
                    scan = self._publish_scan(table.free_space, pose, frame.stamp)
                if is_watched:
                    note = "" if scan else health.message
                    picture = annotated(frame.image, table, self._robot, pose, scan, note)
                    header = convert.to_header(frame.frame_id, frame.stamp)
                    self._pictures.publish(messages.to_image(picture, header))
            self.report(health, "camera", table.summary() if table else {})

    def _reset(self, *_: object) -> None:
        self._perception = self._last = None

    def _publish_pose(self, pose: Pose, stamp: int) -> None:
        header, twist = convert.to_header(self._frame, stamp), STOP
        if self._last and stamp > self._last[1]:
            (x, y, theta), seconds = self._last[0], (stamp - self._last[1]) / convert.SECOND
            twist = twist_for(
                theta, pose.x - x, pose.y - y, wrap_angle(pose.theta - theta), seconds
            )
        self._last = pose, stamp
        link = convert.to_transform(pose, header, self._base_frame)
        self._tf.publish(TFMessage(transforms=[link]))
        self._odom.publish(convert.to_odometry(pose, twist, header, self._base_frame))

    def _publish_scan(self, free_space: shapely.Geometry, pose: Pose, stamp: int) -> Scan:
        """The camera sees the whole table. The planner is told only what the car could see."""
        if free_space is not self._free_space:
            self._free_space = free_space
            self._sensor = make_sensor(free_space, self._robot, self._settings)
        scan = self._sensor.scan(pose)
        self._scans.publish(convert.to_visible_region(scan, convert.to_header(self._frame, stamp)))
        return scan


def main() -> None:
    run_node(OverheadPerception)


if __name__ == "__main__":
    main()
