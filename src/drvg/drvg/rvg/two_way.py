"""Searches from both ends in turn, and takes the answer of the search that ends first.

A search that begins among many corners floods them all before it finds a long way round, or that
there is none. The one from the other end, which often lies in unknown space, then ends far sooner.
"""

from collections.abc import Iterator
from itertools import cycle

from drvg.arrays import Floats
from drvg.geometry.corners import IndexedWalls
from drvg.geometry.envelope import Envelope
from drvg.geometry.pose import Pose
from drvg.rvg.astar import found_path
from drvg.rvg.distance_field import NO_FIELD
from drvg.rvg.lazy import NO_PATH, UNFINISHED, LazyRvg, SearchTree, search_domain

CORNERS_PER_TURN = 32
"""Each search arrives at this many corners in its turn. Most need only one turn."""


class TwoWayRvg:
    """This finds shortest RVG paths among all the corners of a map."""

    def __init__(self, envelope: Envelope) -> None:
        self.envelope = envelope
        self._graphs = LazyRvg(envelope), LazyRvg(envelope)

    def shortest_path(self, walls: IndexedWalls, start: Pose, goal: Pose) -> Floats | None:
        """Return a path as `LazyRvg` does, except that its headings may be off by whole turns."""
        ends = start, goal
        searches: list[Iterator[SearchTree]] = []
        for side in cycle((0, 1)):
            if side == len(searches):
                domain = search_domain(walls, self.envelope, ends[side], ends[1 - side], None)
                searches.append(self._graphs[side].slices(domain, NO_FIELD, 1.0, CORNERS_PER_TURN))
            if (tree := next(searches[side])).target != UNFINISHED:
                break
        if tree.target == NO_PATH:
            return None
        path = found_path(tree.graph, self.envelope, ends[side], tree.target)
        return path[::-1].copy() if side else path
