"""Builds the distance field that guides a search of many layers, from a search of one."""

import math

import numpy as np

from drvg.geometry.corners import IndexedWalls
from drvg.geometry.envelope import Envelope, disc_envelope, inscribed_radius
from drvg.geometry.gaps import with_gaps_closed
from drvg.geometry.grid import index_segments
from drvg.geometry.pose import ALPHA, Pose
from drvg.geometry.sight import make_sight
from drvg.rvg.distance_field import BEND, NO_FIELD, DistanceField, file_bends, fill_bends
from drvg.rvg.lazy import GOAL, LazyRvg, search_domain

SIDES = 12
"""A polygon with this many sides stands in for the disc."""
STRETCH = 1.05
"""The field covers the disc's paths up to this many times as long as its shortest."""
FEW_BENDS = 2000
"""Up to this many bends are quicker to try one by one, as most fail a cheap first test."""
SMALLEST_DISC = 0.1
"""A disc of fewer envelope radii than this costs more time than it saves."""


class DiscHeuristic:
    """This bounds the robot's cost to the goal by that of the largest disc about its centre."""

    def __init__(self, envelope: Envelope) -> None:
        # A hair smaller, so that no contact of the robot's leaves the disc a passage of no width.
        self._radius = radius = 0.999 * inscribed_radius(envelope.outlines[0])
        self._rvg: LazyRvg | None = None
        if radius >= SMALLEST_DISC * envelope.radius:
            self._rvg = LazyRvg(disc_envelope(radius, SIDES, envelope.tolerance))

    def field(self, walls: IndexedWalls, start: Pose, goal: Pose) -> DistanceField:
        """Return the disc's distances to the goal, or `NO_FIELD` if it has none."""
        if self._rvg is None:
            return NO_FIELD
        disc = self._rvg.envelope
        here, there = start._replace(theta=math.pi), goal._replace(theta=math.pi)
        domain = search_domain(walls, disc, there, here, None)
        if (tree := self._rvg.search_tree(domain, NO_FIELD, STRETCH)) is None:
            return NO_FIELD
        longest = STRETCH * float(tree.graph.states["cost"][tree.target])
        bends = np.empty(self._rvg.size().vertices, BEND)
        count = fill_bends(tree.graph, tree.nodes, GOAL + 1, longest, disc.tolerance, bends)
        half_gap = 0.99 * inscribed_radius(disc.outlines[0])
        # Nodes this near to each other have neither a wall nor a closed gap between them.
        reach = min(2 * math.sqrt(self._radius**2 - half_gap**2), half_gap)
        barriers = index_segments(with_gaps_closed(walls, 2 * half_gap), disc.tolerance)
        field = DistanceField(
            bends=bends[:count],
            sight=make_sight(barriers, count, is_used=count > FEW_BENDS),
            candidates=np.empty(count, np.int64),
            barriers=barriers,
            reach=reach,
            start_x=float(start.x),
            start_y=float(start.y),
            longest=longest / ALPHA,
        )
        file_bends(field)
        return field
