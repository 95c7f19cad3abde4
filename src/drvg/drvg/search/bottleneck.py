"""Measures the gap that keeps a disc from the goal, for the message that gives the goal up."""

from typing import NamedTuple

import numpy as np
import shapely

from drvg.arrays import Floats, Records
from drvg.geometry.corners import IndexedWalls
from drvg.geometry.envelope import disc_envelope
from drvg.geometry.pose import Pose
from drvg.geometry.segments import segment_ends
from drvg.rvg.two_way import TwoWayRvg

SMALLEST = 0.25
"""A gap under this share of the width that is needed counts as shut."""
BISECTIONS = 4


class Gap(NamedTuple):
    width: float
    middle: Floats


def widest_way_in(
    walls: IndexedWalls, start: Pose, goal: Pose, needed: float, tolerance: float
) -> Gap | None:
    """Return the narrowest gap on the widest way between two points, if it is under a width."""

    def disc_path(width: float) -> Floats | None:
        return TwoWayRvg(disc_envelope(width / 2, 8, tolerance)).shortest_path(walls, start, goal)

    passes, fails = SMALLEST * needed, needed
    if (path := disc_path(passes)) is None:
        return None
    for _ in range(BISECTIONS):
        if (wider := disc_path(width := (passes + fails) / 2)) is None:
            fails = width
        else:
            passes, path = width, wider
    return _narrowest_along(path, walls.grid.segments, needed)


def _narrowest_along(path: Floats, walls: Records, needed: float) -> Gap | None:
    """Return the shortest line between two walls that crosses a path."""
    line, edges = (
        shapely.LineString(path[:, :2]),
        np.asarray(shapely.linestrings(segment_ends(walls))),
    )
    near = edges[shapely.dwithin(line, edges, needed)]
    one, other = shapely.STRtree(near).query(near, "dwithin", needed)
    gaps = shapely.shortest_line(near[one], near[other])
    gaps = gaps[shapely.intersects(line, gaps) & (shapely.length(gaps) > 0)]
    if not len(gaps):
        return None
    gap = gaps[shapely.length(gaps).argmin()]
    return Gap(gap.length, np.array(gap.centroid.coords[0]))
