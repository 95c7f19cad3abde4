"""Proves that the walls seen leave no route at this number of layers.

A failed search is no proof: an unseen corner could add the very site at which to turn. Here the
free positions of each layer are whole regions, which unseen obstacles can only shrink. It is far
slower than a search, and far quicker than a tour of every site.
"""

import functools

import numpy as np
import shapely

from drvg.arrays import Floats, Records
from drvg.deadline import checkpoint
from drvg.geometry.envelope import Envelope, layers_at
from drvg.geometry.pose import Pose
from drvg.geometry.segments import segment_ends

FIRST_WINDOW = 8.0
"""The first window reaches this many envelope radii. A closet shows even in a small one."""
SHRINK = 0.999
"""Each piece is shrunk a little, so that every contact that the roadmap allows stays open."""


def is_enclosed(walls: Records, envelope: Envelope, goal: Pose, starts: list[Pose]) -> bool:
    """Return whether no translations and changes of layer lead from any start to the goal."""
    wall_points = segment_ends(walls)
    everything = np.vstack([wall_points.reshape(-1, 2), *(pose[:2] for pose in starts)])
    farthest = np.abs(everything - goal[:2]).max() + 4 * envelope.radius
    window = FIRST_WINDOW * envelope.radius
    while window < farthest:
        if _Window(wall_points, envelope, goal, window).shuts_out(starts, stop_at_border=True):
            return True
        window *= 4
    return _Window(wall_points, envelope, goal, farthest).shuts_out(starts, stop_at_border=False)


class _Window:
    """A window holds the free positions of each layer, within a square about the goal."""

    def __init__(self, wall_points: Floats, envelope: Envelope, goal: Pose, half: float) -> None:
        self._envelope, self._goal = envelope, goal
        self._square = shapely.box(goal.x - half, goal.y - half, goal.x + half, goal.y + half)
        self._walls = wall_points[
            shapely.dwithin(self._square, shapely.linestrings(wall_points), envelope.radius)
        ]
        self._regions = functools.cache(self._free_regions)

    def shuts_out(self, starts: list[Pose], stop_at_border: bool) -> bool:
        """Return whether a flood from the goal misses each start and, if asked, the border."""
        targets = {region for start in starts for region in self._regions_at(start)}
        reached = self._regions_at(self._goal)
        waiting = list(reached)
        while waiting:
            layer, index = waiting.pop()
            region = self._regions(layer)[index]
            leaks = stop_at_border and region.dwithin(
                self._square.exterior, self._envelope.tolerance
            )
            if leaks or (layer, index) in targets:
                return False
            for step in (-1, 1):
                beside = (layer + step) % len(self._envelope.outlines)
                overlaps = np.flatnonzero(shapely.intersects(region, self._regions(beside)))
                fresh = {(beside, int(other)) for other in overlaps} - reached
                reached |= fresh
                waiting += fresh
        return True

    def _regions_at(self, pose: Pose) -> set[tuple[int, int]]:
        layers = {k % len(self._envelope.outlines) for k in layers_at(self._envelope, pose.theta)}
        return {
            (layer, int(index))
            for layer in layers
            for index in np.flatnonzero(shapely.intersects_xy(self._regions(layer), *pose[:2]))
        }

    def _free_regions(self, layer: int) -> Records:
        checkpoint()
        outline = self._envelope.outlines[layer]
        points = np.column_stack([outline["x"], outline["y"]])
        grown = []
        for piece in np.split(points, np.flatnonzero(outline["closes_piece"])[:-1] + 1):
            piece = SHRINK * piece + (1 - SHRINK) * piece.mean(axis=0)
            corners = (self._walls[:, :, None] - piece).reshape(-1, 2 * len(piece), 2)
            grown.append(shapely.convex_hull(shapely.linestrings(corners)))
        return shapely.get_parts(self._square - shapely.union_all(np.concatenate(grown)))
