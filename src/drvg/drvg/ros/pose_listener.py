"""The robot's pose, as tf has it."""

from typing import NamedTuple

from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.ros import convert, qos
from drvg.ros.node import DrvgNode

try:
    from tf2_ros import Buffer, TransformException
except ImportError:
    from drvg.ros.tf_stand_in import Buffer, TransformException


class Fix(NamedTuple):
    pose: Pose
    stamp: int
    period: float
    """Seconds since the fix before; 0 for the first."""


class PoseListener:
    """Subscribes for itself, because tf2's listener does not tell when a pose arrives.

    Attributes:
        latest: The newest pose of the base frame in the global frame, once there is one.
    """

    def __init__(self, node: DrvgNode, global_frame: str, base_frame: str) -> None:
        self.latest: Fix | None = None
        self._frames = (global_frame, base_frame)
        self._buffer = Buffer()
        node.create_subscription(TFMessage, "/tf", self._on_tf, qos.STREAM)
        node.create_subscription(TFMessage, "/tf_static", self._on_static_tf, qos.STATIC_TF)

    def _on_static_tf(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, "drvg")

    def _on_tf(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform(transform, "drvg")
        try:
            newest = self._buffer.lookup_transform(*self._frames, Time())
            pose = convert.from_transform(newest)
        except (TransformException, BadInput):
            return  # the last good pose goes stale, which stops the robot
        stamp = convert.from_time(newest.header.stamp)
        if self.latest is None:
            self.latest = Fix(pose, stamp, 0.0)
        elif stamp > self.latest.stamp:
            self.latest = Fix(pose, stamp, (stamp - self.latest.stamp) / convert.SECOND)
