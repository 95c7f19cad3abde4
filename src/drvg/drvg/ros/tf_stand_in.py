"""The few calls of `tf2_ros.Buffer` that drvg makes, for where tf2_ros is not installed."""

from bisect import bisect_left

from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from rclpy.time import Time

from drvg.ros.convert import SECOND, from_time, to_header
from drvg.ros.placement import Placement

HISTORY = 10 * SECOND
"""As in tf2."""


class TransformException(Exception):
    """The frames are not connected, or not at that time."""


class _Link:
    """Where a frame lies in its parent, at rising stamps. A static link has no stamps."""

    def __init__(self, parent: str) -> None:
        self.parent = parent
        self.stamps: list[int] = []
        self.placements: list[Placement] = []

    def add(self, stamp: int, placement: Placement) -> None:
        row = bisect_left(self.stamps, stamp)
        if self.stamps[row : row + 1] != [stamp]:
            self.stamps.insert(row, stamp)
            self.placements.insert(row, placement)
        old = bisect_left(self.stamps, self.stamps[-1] - HISTORY)
        del self.stamps[:old], self.placements[:old]

    def at(self, stamp: int) -> Placement:
        if not self.stamps:
            return self.placements[0]
        if not self.stamps[0] <= stamp <= self.stamps[-1]:
            raise TransformException(f"a transform into {self.parent} is unknown at that time")
        row = bisect_left(self.stamps, stamp)
        if self.stamps[row] == stamp:
            return self.placements[row]
        before, after = self.stamps[row - 1 : row + 1]
        share = (stamp - before) / (after - before)
        return self.placements[row - 1].towards(self.placements[row], share)


class Buffer:
    def __init__(self) -> None:
        self._links: dict[str, _Link] = {}

    def set_transform(self, message: TransformStamped, authority: str) -> None:
        link = self._links.get(message.child_frame_id)
        if link is None or link.parent != message.header.frame_id or not link.stamps:
            link = self._links[message.child_frame_id] = _Link(message.header.frame_id)
        link.add(from_time(message.header.stamp), _placement(message))

    def set_transform_static(self, message: TransformStamped, authority: str) -> None:
        link = self._links[message.child_frame_id] = _Link(message.header.frame_id)
        link.placements.append(_placement(message))

    def lookup_transform(self, target: str, source: str, time: Time) -> TransformStamped:
        """The transform at a time. Zero stands for the newest at which every link is known.

        Raises:
            TransformException: No chain of transforms joins the frames at that time.
        """
        above_target, above_source = self._ancestors(target), self._ancestors(source)
        fork = next((frame for frame in above_source if frame in above_target), None)
        if fork is None:
            raise TransformException(f"no transforms lead from {source} to {target}")
        up, down = above_source[fork], above_target[fork]
        newest = min((link.stamps[-1] for link in up + down if link.stamps), default=0)
        stamp = time.nanoseconds or newest
        placement = _chained(down, stamp).inverse().then(_chained(up, stamp))
        message = TransformStamped(header=to_header(target, stamp), child_frame_id=source)
        x, y, z, _ = placement.shift
        message.transform.translation = Vector3(x=x, y=y, z=z)
        x, y, z, w = placement.rotation
        message.transform.rotation = Quaternion(x=x, y=y, z=z, w=w)
        return message

    def _ancestors(self, frame: str) -> dict[str, list[_Link]]:
        """A frame and each above it, nearest first, with the links that lead there."""
        found: dict[str, list[_Link]] = {frame: []}
        while (link := self._links.get(frame)) and link.parent not in found:
            found[link.parent] = [*found[frame], link]
            frame = link.parent
        return found


def _placement(message: TransformStamped) -> Placement:
    return Placement.of(message.transform.translation, message.transform.rotation)


def _chained(links: list[_Link], stamp: int) -> Placement:
    placement = Placement()
    for link in links:
        placement = link.at(stamp).then(placement)
    return placement
