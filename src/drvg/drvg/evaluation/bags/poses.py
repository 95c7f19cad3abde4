"""Where the recorded robot was, by tf or else by odometry."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from drvg.errors import BadInput
from drvg.evaluation.bags.bag import Bag, BagRecord
from drvg.geometry.path import step_lengths
from drvg.geometry.pose import Pose
from drvg.messages import Message
from drvg.messages.fields import from_time
from drvg.messages.frames import FrameTree, TransformException
from drvg.messages.placement import Placement
from drvg.messages.step import is_jump
from drvg.stamps import SECOND

TF, ODOMETRY = "tf2_msgs/msg/TFMessage", "nav_msgs/msg/Odometry"
REWIND = 3.0
"""A transform that is older than the one before by fewer seconds than this has only come late."""


class Link(NamedTuple):
    parent: str
    child: str
    placement: Placement
    stamp: int | None


class Trail:
    """A trail is the robot's path, with one row for all the time that it stands in one place."""

    def __init__(self, fixes: Iterable[tuple[int, Pose]]) -> None:
        ordered = sorted(fixes)
        poses = np.array([pose for _, pose in ordered]).reshape(-1, 3)
        poses[:, 2] = np.unwrap(poses[:, 2])
        is_new = np.diff(poses, axis=0, prepend=math.inf).any(axis=1)
        self.path = poses[is_new]
        self._stamps = np.array([stamp for stamp, _ in ordered], np.int64)[is_new]

    def row_at(self, stamp: int) -> int:
        return max(0, int(self._stamps.searchsorted(stamp, "right")) - 1)

    def jumps(self, radius: float) -> list[float]:
        """Return the length of each move that a robot of that radius cannot have driven."""
        lengths = step_lengths(self.path).tolist()
        moves = zip(lengths, (np.diff(self._stamps) / SECOND).tolist(), strict=True)
        return [length for length, seconds in moves if is_jump(length / radius, seconds)]


class Poses:
    """This holds only the transforms above one frame, which is a lidar's or the base's.

    Attributes:
        topics: tf and tf_static, or None for one that the bag lacks.
        odometry: The topic that stands in for tf, if one does.
        assumed: The lidar's place on the robot, if the bag does not give it.
        is_moving: Whether any transform above the frame changes with time.
    """

    def __init__(self, bag: Bag, beside: str, frame: str) -> None:
        self._bag = bag
        self.topics = bag.beside(beside, "tf", TF), bag.beside(beside, "tf_static", TF)
        self.odometry: str | None = None
        self.assumed: Link | None = None
        self._stamped: set[str] = set()
        # A first pass finds the tree's shape, so that the second can leave most of it out.
        self._tree = FrameTree(history=0)
        self._add(self._links(*self.topics))
        self._fall_back_on_odometry(beside, frame)
        self._lineage = self._tree.lineage(frame)
        self.is_moving = any(self._lineage.values())
        self._tree = FrameTree(history=math.inf)
        self._add(self._until_rewound())
        self._add([self.assumed] if self.assumed else [])

    def base_frame(self) -> str:
        """Return the base frame is the one with a usual name, or else the lowest that moves."""
        below_root = list(self._lineage)[:-1]
        named = (
            frame
            for name in ("base_link", "base_footprint")
            for frame in below_root
            if frame.endswith(name)
        )
        return next(named, None) or next(frame for frame in below_root if self._lineage[frame])

    def global_frame(self) -> str:
        return "map" if "map" in self._lineage else list(self._lineage)[-1]

    def locate(self, target: str, source: str, stamp: int) -> tuple[Placement, int] | None:
        try:
            return self._tree.locate(target, source, stamp)
        except TransformException:
            return None

    def fixes(self, frame: str, base_frame: str) -> Iterator[tuple[int, Pose]]:
        """Return the robot's pose at each stamp of the link that is updated most often."""
        for stamp in max(self._tree.lineage(base_frame).values(), key=len):
            if found := self.locate(frame, base_frame, stamp):
                with suppress(BadInput):
                    yield stamp, found[0].flattened()

    def links_of(self, record: BagRecord) -> Iterator[Link]:
        """Yield the transforms in a message of tf or of odometry."""
        message = record.message
        if self._bag.topics[record.topic] == ODOMETRY:
            pose = message.pose.pose
            parts = [(message, Placement.of(pose.position, pose.orientation))]
        else:
            parts = [(link, _placement(link.transform)) for link in message.transforms]
        for link, placement in parts:
            parent = link.header.frame_id.removeprefix("/") or "odom"
            child = link.child_frame_id.removeprefix("/") or "base_link"
            stamp = None if record.topic == self.topics[1] else record.stamp(link.header)
            if stamp and from_time(link.header.stamp):
                self._stamped.add(child)
            elif stamp and child in self._stamped:
                continue  # a simulator's first: the time of recording may be on another clock
            if abs(math.hypot(*placement.rotation) - 1) < 0.01:  # tf refuses others too
                yield Link(parent, child, placement, stamp)

    def _fall_back_on_odometry(self, beside: str, frame: str) -> None:
        topics = self._bag.of_type(ODOMETRY)
        topic = topics[0] if len(topics) == 1 else self._bag.beside(beside, "odom", ODOMETRY)
        if (link := next(self._links(topic), None)) is None:
            return
        lineage = self._tree.lineage(frame)
        root = list(lineage)[-1]
        if root != link.child and any(lineage.values()):
            return
        if not any(self._tree.lineage(link.child).values()):
            self.odometry = topic
            self._add(self._links(topic))
        if link.child not in lineage:
            self._bag.warn(f"no tf leads from {link.child} to {root}: taking them to coincide")
            self.assumed = Link(link.child, root, Placement(), None)
            self._add([self.assumed])

    def _until_rewound(self) -> Iterator[Link]:
        """Yield the frame's transforms until their clock is set back, as a simulator's may be."""
        newest: dict[str, tuple[int, int]] = {}
        for record in self._bag.read(*self.topics, self.odometry):
            for link in (each for each in self.links_of(record) if each.child in self._lineage):
                if link.stamp is not None:
                    stamp, time = newest.get(link.child, (link.stamp, record.time))
                    if (seconds := (stamp - link.stamp) / SECOND) > REWIND:
                        self._bag.warn(
                            f"the stamps of {link.child} on {record.topic} go back by "
                            f"{seconds:.1f} s: the rest of the bag is left out"
                        )
                        self._bag.end = time
                        return
                    newest[link.child] = max(stamp, link.stamp), record.time
                yield link

    def _links(self, *topics: str | None) -> Iterator[Link]:
        return (link for record in self._bag.read(*topics) for link in self.links_of(record))

    def _add(self, links: Iterable[Link]) -> None:
        for link in links:
            self._tree.add(*link)


def _placement(transform: Message) -> Placement:
    return Placement.of(transform.translation, transform.rotation)
