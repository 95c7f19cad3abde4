"""A tree of frames that move, as tf has it."""

import math
from bisect import bisect_left

from drvg.messages.placement import Placement

UNIT_TOLERANCE = 0.01
"""How far a quaternion's squared length may be from 1. tf2 0.36 would normalise it first."""


class TransformException(Exception):
    """The frames are not connected, or not at that time."""


class _Link:
    """Where a frame lies in its parent, at rising stamps. A static link has no stamps."""

    def __init__(self, parent: str) -> None:
        self.parent = parent
        self.stamps: list[int] = []
        self.placements: list[Placement] = []

    def add(self, stamp: int, placement: Placement, history: float) -> None:
        row = bisect_left(self.stamps, stamp)
        end = row + (self.stamps[row : row + 1] == [stamp])
        self.stamps[row:end], self.placements[row:end] = [stamp], [placement]
        old = bisect_left(self.stamps, self.stamps[-1] - history)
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


class FrameTree:
    """Keeps `history` nanoseconds of each link."""

    def __init__(self, history: float) -> None:
        self._history = history
        self._links: dict[str, _Link] = {}

    def add(self, parent: str, child: str, placement: Placement, stamp: int | None) -> None:
        """Without a stamp, the link is static. A malformed one is ignored, as in tf2."""
        parent, child = parent.removeprefix("/"), child.removeprefix("/")
        is_unit = abs(sum(x * x for x in placement.rotation) - 1) < UNIT_TOLERANCE
        if not (parent and child and parent != child and is_unit):
            return
        if any(map(math.isnan, placement.shift)):
            return
        link = self._links.get(child)
        if stamp is None or link is None or link.parent != parent or not link.stamps:
            link = self._links[child] = _Link(parent)
        if stamp is None:
            link.placements.append(placement)
        else:
            link.add(stamp, placement, self._history)

    def locate(self, target: str, source: str, stamp: int) -> tuple[Placement, int]:
        """The source in the target, and the stamp. Zero stands for the newest that all links have.

        Raises:
            TransformException: No chain of transforms joins the frames at that time.
        """
        above_target, above_source = self._ancestors(target), self._ancestors(source)
        fork = next((frame for frame in above_source if frame in above_target), None)
        if fork is None:
            raise TransformException(f"no transforms lead from {source} to {target}")
        up, down = above_source[fork], above_target[fork]
        stamp = stamp or min((link.stamps[-1] for link in up + down if link.stamps), default=0)
        return _chained(down, stamp).inverse().then(_chained(up, stamp)), stamp

    def lineage(self, frame: str) -> dict[str, list[int]]:
        """A frame and each above it, nearest first, with the stamps of its link to the next."""
        return {
            name: self._links[name].stamps if name in self._links else []
            for name in self._ancestors(frame)
        }

    def _ancestors(self, frame: str) -> dict[str, list[_Link]]:
        """A frame and each above it, nearest first, with the links that lead there."""
        found: dict[str, list[_Link]] = {frame: []}
        while (link := self._links.get(frame)) and link.parent not in found:
            found[link.parent] = [*found[frame], link]
            frame = link.parent
        return found


def _chained(links: list[_Link], stamp: int) -> Placement:
    placement = Placement()
    for link in links:
        placement = link.at(stamp).then(placement)
    return placement
