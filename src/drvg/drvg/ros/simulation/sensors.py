"""What the simulator can see with: one class for each source of `stack.SOURCES`."""

from collections.abc import Callable, Mapping
from typing import Protocol

import shapely
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, frame_between
from drvg.ros.runtime import convert, laser, qos
from drvg.ros.runtime.node import DrvgNode
from drvg.sensing.ideal import make_sensor
from drvg.sensing.lidar import Mount
from drvg.sensing.mounting import lidar_position
from drvg.sensing.scan import Scan
from drvg.sensing.simulated_lidar import SimulatedLidar
from drvg.settings import Settings
from drvg_msgs.msg import VisibleRegion

LIDAR_FRAME = "laser"


class SimulatedSensor(Protocol):
    moving_period: float
    """Seconds between two readings on the move."""
    resting_period: float
    frames: Mapping[str, Pose]
    """These are the sensor's tf frames, and their poses on the robot."""

    def look_at(self, free_space: shapely.Geometry) -> None:
        """See this world from now on."""
        ...

    def publish(self, pose: Pose, believed_pose: Pose, stamp: int) -> None:
        """Send a reading from the true pose.

        It is to end up on `visible_region` with that stamp, placed at the believed pose.
        """
        ...


class Ideal:
    """Exact scans, which need no perception."""

    moving_period, resting_period = 0.25, 0.05

    def __init__(self, node: DrvgNode, robot: Footprint, settings: Settings) -> None:
        self._robot, self._settings = robot, settings
        self._frame = node.global_frame()
        self.frames: Mapping[str, Pose] = {}
        self._publisher = node.create_publisher(VisibleRegion, "visible_region", qos.LATEST)

    def look_at(self, free_space: shapely.Geometry) -> None:
        self._sensor = make_sensor(free_space, self._robot, self._settings)
        self._scan: Scan | None = None

    def publish(self, pose: Pose, believed_pose: Pose, stamp: int) -> None:
        if self._scan is None or self._scan.pose != pose:
            self._scan = self._sensor.scan(pose)
        scan, header = self._scan, convert.to_header(self._frame, stamp)
        if believed_pose != pose:
            scan = scan.transformed(frame_between(pose, believed_pose))
        self._publisher.publish(convert.to_visible_region(scan, header))


class Lidar:
    """It faces forward from its `lidar_position`."""

    moving_period = resting_period = 0.1

    def __init__(self, node: DrvgNode, robot: Footprint, settings: Settings) -> None:
        x, y = lidar_position(robot)
        self._mount, self._seed = Mount(x, y), node.parameter("seed", 0)
        if self._seed < 0:
            raise BadInput(f"the seed must be 0 or more, not {self._seed}")
        # Reliable, so that subscribers of either kind hear it.
        self._publisher = node.create_publisher(LaserScan, "scan", qos.LATEST)
        on_base = convert.to_header(node.base_frame(), 0)
        self.frames: Mapping[str, Pose] = {LIDAR_FRAME: Pose(x, y, 0.0)}
        link = convert.to_transform(self.frames[LIDAR_FRAME], on_base, LIDAR_FRAME)
        statics = node.create_publisher(TFMessage, "/tf_static", qos.STATIC_TF)
        statics.publish(TFMessage(transforms=[link]))

    def look_at(self, free_space: shapely.Geometry) -> None:
        self._lidar = SimulatedLidar(free_space, self._mount, seed=self._seed)

    def publish(self, pose: Pose, believed_pose: Pose, stamp: int) -> None:
        header = convert.to_header(LIDAR_FRAME, stamp)
        self._publisher.publish(laser.to_laser_scan(self._lidar.sweep(pose), header))


SENSORS: dict[str, Callable[[DrvgNode, Footprint, Settings], SimulatedSensor]] = {
    "ideal": Ideal,
    "lidar": Lidar,
}
