"""Looks transforms up in tf."""

from collections.abc import Callable

from geometry_msgs.msg import TransformStamped
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import DrvgNode
from drvg.stamps import has_jumped_back

try:
    from tf2_ros import Buffer, TransformException
except ImportError:
    from drvg.ros.runtime.tf_stand_in import Buffer, TransformException


class Frames:
    """Subscribes for itself, because tf2's listener does not tell when a transform arrives."""

    def __init__(self, node: DrvgNode, on_news: Callable[[], None] = lambda: None) -> None:
        self._buffer = Buffer()
        self._on_news = on_news
        self._newest_stamps: dict[str, int] = {}
        self._parents: dict[str, str] = {}
        node.create_subscription(TFMessage, "/tf", self._on_tf, qos.STREAM)
        node.create_subscription(TFMessage, "/tf_static", self._on_static_tf, qos.STATIC_TF)

    def newest(self, target: str, source: str) -> TransformStamped | None:
        """Return where the source frame lies in the target frame, if they are connected."""
        return self.at(0, target, source)

    def at(self, stamp: int, target: str, source: str) -> TransformStamped | None:
        """Return that transform at a time, if tf covers it. As in tf, 0 stands for the newest."""
        try:
            return self._buffer.lookup_transform(target, source, Time(nanoseconds=stamp))
        except TransformException:
            return None

    def ancestors(self, frame: str) -> list[str]:
        """Return a frame's parent, that frame's parent, and so on."""
        chain = [frame]
        while (parent := self._parents.get(chain[-1])) and parent not in chain:
            chain.append(parent)
        return chain[1:]

    def _note_parent(self, link: TransformStamped) -> None:
        child, parent = (
            name.removeprefix("/") for name in (link.child_frame_id, link.header.frame_id)
        )
        self._parents[child] = parent

    def _on_static_tf(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._note_parent(transform)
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
            self._note_parent(transform)
            self._newest_stamps[child] = max(stamp, newest)
            self._buffer.set_transform(transform, "drvg")
        self._on_news()
