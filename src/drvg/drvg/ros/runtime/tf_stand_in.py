"""The few calls of `tf2_ros.Buffer` that drvg makes, for where tf2_ros is not installed."""

from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from rclpy.time import Time

from drvg.messages.frames import FrameTree
from drvg.messages.frames import TransformException as TransformException
from drvg.messages.placement import Placement
from drvg.ros.runtime.convert import SECOND, from_time, to_header

HISTORY = 10 * SECOND
"""Transforms are kept for as long as tf2 keeps them."""


class Buffer:
    def __init__(self) -> None:
        self._tree = FrameTree(HISTORY)

    def set_transform(self, message: TransformStamped, authority: str) -> None:
        self._add(message, from_time(message.header.stamp))

    def set_transform_static(self, message: TransformStamped, authority: str) -> None:
        self._add(message, None)

    def lookup_transform(self, target: str, source: str, time: Time) -> TransformStamped:
        """See `FrameTree.locate`."""
        placement, stamp = self._tree.locate(target, source, time.nanoseconds)
        message = TransformStamped(header=to_header(target, stamp), child_frame_id=source)
        x, y, z, _ = placement.shift
        message.transform.translation = Vector3(x=x, y=y, z=z)
        x, y, z, w = placement.rotation
        message.transform.rotation = Quaternion(x=x, y=y, z=z, w=w)
        return message

    def _add(self, message: TransformStamped, stamp: int | None) -> None:
        placement = Placement.of(message.transform.translation, message.transform.rotation)
        self._tree.add(message.header.frame_id, message.child_frame_id, placement, stamp)
