"""The robot's pose, and any other frame's, as tf has it."""

from collections.abc import Callable
from typing import NamedTuple

from geometry_msgs.msg import TransformStamped
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.ros import convert, qos
from drvg.ros.node import DrvgNode
from drvg.ros.stamps import has_jumped_back

try:
    from tf2_ros import Buffer, TransformException
except ImportError:
    from drvg.ros.tf_stand_in import Buffer, TransformException


class Fix(NamedTuple):
    pose: Pose
    stamp: int
    period: float
    """Seconds since the fix before; 0 for the first, and after the clock was set back."""


class Frames:
    """Subscribes for itself, because tf2's listener does not tell when a transform arrives."""

    def __init__(self, node: DrvgNode, on_news: Callable[[], None] = lambda: None) -> None:
        self._buffer = Buffer()
        self._on_news = on_news
        self._newest_stamps: dict[str, int] = {}
        node.create_subscription(TFMessage, "/tf", self._on_tf, qos.STREAM)
        node.create_subscription(TFMessage, "/tf_static", self._on_static_tf, qos.STATIC_TF)

    def newest(self, target: str, source: str) -> TransformStamped | None:
        """Where the source frame lies in the target frame, if they are connected."""
        return self.at(0, target, source)

    def at(self, stamp: int, target: str, source: str) -> TransformStamped | None:
        """The same at a time, if tf covers it. As in tf, 0 stands for the newest."""
        try:
            return self._buffer.lookup_transform(target, source, Time(nanoseconds=stamp))
        except TransformException:
            return None

    def _on_static_tf(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, "drvg")

    def _on_tf(self, message: TFMessage) -> None:
        for transform in message.transforms:
            child, stamp = transform.child_frame_id, convert.from_time(transform.header.stamp)
            newest = self._newest_stamps.get(child, stamp)
            if has_jumped_back(stamp, newest):
                # tf2 would keep the old future and refuse the present. It drops the history of
                # a link, and of no other, that changes between static and moving.
                self._buffer.set_transform_static(transform, "drvg")
                newest = stamp
            self._newest_stamps[child] = max(stamp, newest)
            self._buffer.set_transform(transform, "drvg")
        self._on_news()


class PoseListener:
    """Follows the base frame.

    Attributes:
        latest: The newest pose of the base frame in the global frame, once there is one.
    """

    def __init__(self, node: DrvgNode, global_frame: str, base_frame: str) -> None:
        self.latest: Fix | None = None
        self._global_frame, self._base_frame = global_frame, base_frame
        self._frames = Frames(node, self._update)

    def __str__(self) -> str:
        return f"the transform from {self._base_frame} to {self._global_frame}"

    def _update(self) -> None:
        # On a failure the last good pose goes stale, which stops the robot.
        newest = self._frames.newest(self._global_frame, self._base_frame)
        if newest is None:
            return
        try:
            pose = convert.from_transform(newest)
        except BadInput:
            return
        stamp = convert.from_time(newest.header.stamp)
        if self.latest is None or has_jumped_back(stamp, self.latest.stamp):
            self.latest = Fix(pose, stamp, 0.0)
        elif stamp > self.latest.stamp:
            self.latest = Fix(pose, stamp, (stamp - self.latest.stamp) / convert.SECOND)
