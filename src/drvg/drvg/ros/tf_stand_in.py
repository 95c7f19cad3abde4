"""The few calls of `tf2_ros.Buffer` that drvg makes, for where tf2_ros is not installed.

It keeps only the newest transform of each frame, so it can only say how things stand now.
"""

from typing import NamedTuple

from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from rclpy.time import Time

from drvg.ros.convert import from_time, to_header

Quadruple = tuple[float, float, float, float]
"""A quaternion as x, y, z, w."""


class TransformException(Exception):
    """The frames are not connected."""


class Placement(NamedTuple):
    """Where a frame lies in another. The shift is a quaternion with w = 0."""

    shift: Quadruple = (0.0, 0.0, 0.0, 0.0)
    rotation: Quadruple = (0.0, 0.0, 0.0, 1.0)
    stamps: tuple[int, ...] = ()
    """Of the links in between that are not static."""

    def then(self, inner: "Placement") -> "Placement":
        x, y, z, _ = _product(_product(self.rotation, inner.shift), _conjugate(self.rotation))
        return Placement(
            (self.shift[0] + x, self.shift[1] + y, self.shift[2] + z, 0.0),
            _product(self.rotation, inner.rotation),
            self.stamps + inner.stamps,
        )

    def inverse(self) -> "Placement":
        turned_back = Placement(rotation=_conjugate(self.rotation), stamps=self.stamps)
        return turned_back.then(Placement(shift=_conjugate(self.shift)))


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
        t, q = message.transform.translation, message.transform.rotation
        placement = Placement((t.x, t.y, t.z, 0.0), (q.x, q.y, q.z, q.w), stamps)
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


def _conjugate(q: Quadruple) -> Quadruple:
    return (-q[0], -q[1], -q[2], q[3])


def _product(a: Quadruple, b: Quadruple) -> Quadruple:
    (ax, ay, az, aw), (bx, by, bz, bw) = a, b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )
