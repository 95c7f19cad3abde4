"""The few calls of `tf2_ros.Buffer` that drvg makes, for where tf2_ros is not installed.

It keeps only the newest transform of each frame, so it can only say how things stand now.
"""

from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from rclpy.time import Time

from drvg.ros.convert import from_time, to_header
from drvg.ros.placement import Placement


class TransformException(Exception):
    """The frames are not connected."""


class Buffer:
    def __init__(self) -> None:
        self._links: dict[str, tuple[str, Placement]] = {}

    def set_transform(self, message: TransformStamped, authority: str) -> None:
        stamps = (from_time(message.header.stamp),)
        known = self._links.get(message.child_frame_id)
        if known is None or known[1].stamps <= stamps:
            self._link(message, stamps)

    def set_transform_static(self, message: TransformStamped, authority: str) -> None:
        self._link(message, ())

    def lookup_transform(self, target: str, source: str, time: Time) -> TransformStamped:
        """The newest transform, stamped as its oldest link. The time must be zero, for "newest".

        Raises:
            TransformException: No chain of transforms joins the frames.
        """
        above_target = self._ancestors(target)
        if time.nanoseconds == 0:
            for frame, placement in self._ancestors(source).items():
                if frame in above_target:
                    return _message(above_target[frame].inverse().then(placement), target, source)
        raise TransformException(f"no transform from {source} to {target} at that time")

    def _link(self, message: TransformStamped, stamps: tuple[int, ...]) -> None:
        placement = Placement.of(message.transform.translation, message.transform.rotation, stamps)
        self._links[message.child_frame_id] = (message.header.frame_id, placement)

    def _ancestors(self, frame: str) -> dict[str, Placement]:
        """Where a frame lies in itself and in each frame above it, nearest first."""
        found = {frame: Placement()}
        while frame in self._links and self._links[frame][0] not in found:
            parent, link = self._links[frame]
            found[parent] = link.then(found[frame])
            frame = parent
        return found


def _message(placement: Placement, target: str, source: str) -> TransformStamped:
    header = to_header(target, min(placement.stamps, default=0))
    message = TransformStamped(header=header, child_frame_id=source)
    x, y, z, _ = placement.shift
    message.transform.translation = Vector3(x=x, y=y, z=z)
    x, y, z, w = placement.rotation
    message.transform.rotation = Quaternion(x=x, y=y, z=z, w=w)
    return message
