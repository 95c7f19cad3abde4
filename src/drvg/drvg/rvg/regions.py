"""The free regions of each layer, joined where those of neighbouring layers overlap.

The paper's graph turns only at corners of these regions, and a tight bend has none. The regions
themselves miss no route. They are far slower to build, so they are the last resort: with the
envelopes they give the poses at which to turn, and with shapes inside the body they prove that
there is no route at all.
"""

import functools
import math
from collections import deque
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.arrays import Floats, Records, Shapes
from drvg.deadline import checkpoint
from drvg.geometry.envelope import Envelope, layers_at
from drvg.geometry.pose import Pose, place, wrap_angle
from drvg.geometry.segments import segment_ends

FIRST_WINDOW = 8.0
"""The first window reaches this many envelope radii. A closet shows even in a small one."""
HAIR = 100
"""Shapes are changed by this many tolerances, so that rounding decides no contact."""

Region = tuple[int, int]
"""A region is given by its layer within one turn, and its place among that layer's regions."""


def is_enclosed(walls: Records, body: Records, envelope: Envelope, start: Pose, goal: Pose) -> bool:
    """Return whether the body has no route. Unseen obstacles could only shrink the regions.

    Of the envelope only the layers are used, each with what the body covers at all its headings.
    """
    angle = envelope.layer_angle
    shrinkage = envelope.radius * (1 - math.cos(angle / 2)) + HAIR * envelope.tolerance
    cores = []
    for piece in _pieces(body):
        inner = shapely.Polygon(piece).buffer(-shrinkage)
        core = inner & shapely.transform(inner, lambda points: place(points, Pose(0, 0, angle)))
        cores += [shapely.get_coordinates(core)[:-1]] if core.area else []
    if not cores:
        return False
    shapes = [
        [place(core, Pose(0, 0, layer * angle)) for core in cores]
        for layer in range(len(envelope.outlines))
    ]
    halves = _window_sizes(walls, envelope, start, goal)
    for half in halves:
        for here, there in ((goal, start), (start, goal))[: 1 + (half < halves[-1])]:
            window = _Window(walls, envelope, shapes, here, half)
            if window.flood(there, stop_at_border=half < halves[-1]) is None:
                return True
    return False


def turning_poses(walls: Records, envelope: Envelope, start: Pose, goal: Pose) -> list[Pose] | None:
    """Return the poses at which a route changes layers, or None if the regions hold no route."""
    shapes = [_pieces(outline) for outline in envelope.outlines]
    window = _Window(
        walls, envelope, shapes, start, _window_sizes(walls, envelope, start, goal)[-1]
    )
    if (regions := window.flood(goal, stop_at_border=False)) is None:
        return None
    poses = [start]
    for region, onward in pairwise(regions):
        overlap, here = window.shape(region) & window.shape(onward), shapely.Point(poses[-1][:2])
        inside = overlap.buffer(-HAIR * envelope.tolerance)
        x, y = shapely.shortest_line(overlap if inside.is_empty else inside, here).coords[0]
        turn = wrap_angle((onward[0] - region[0]) * envelope.layer_angle)
        poses.append(Pose(x, y, (region[0] + (turn > 0)) * envelope.layer_angle))
    return poses[1:]


def _pieces(outline: Records) -> list[Floats]:
    points = np.column_stack([outline["x"], outline["y"]])
    return np.split(points, np.flatnonzero(outline["closes_piece"])[:-1] + 1)


def _window_sizes(walls: Records, envelope: Envelope, start: Pose, goal: Pose) -> list[float]:
    """Return ever larger half widths, of which the last holds everything about either end."""
    everything = np.vstack([segment_ends(walls).reshape(-1, 2), start[:2], goal[:2]])
    largest = float(np.ptp(everything, axis=0).max()) + 4 * envelope.radius
    halves = [FIRST_WINDOW * envelope.radius]
    while 3 * halves[-1] < largest:
        halves.append(4 * halves[-1])
    return [*halves[:-1], largest]


class _Window:
    """A window holds the free positions of each layer's shape, within a square about a pose."""

    def __init__(
        self,
        walls: Records,
        envelope: Envelope,
        shapes: list[list[Floats]],
        pose: Pose,
        half: float,
    ) -> None:
        self._envelope, self._shapes, self._pose = envelope, shapes, pose
        self._layers = len(shapes) * envelope.sheets
        self._square = shapely.box(pose.x - half, pose.y - half, pose.x + half, pose.y + half)
        ends = segment_ends(walls)
        self._walls = ends[
            shapely.dwithin(self._square, shapely.linestrings(ends), envelope.radius)
        ]
        self._regions = functools.cache(self._free_regions)

    def shape(self, region: Region) -> BaseGeometry:
        shape: BaseGeometry = self._regions(region[0] % len(self._shapes))[region[1]]
        return shape

    def flood(self, target: Pose, *, stop_at_border: bool) -> list[Region] | None:
        """Return the fewest regions that lead to a target or, if asked, to the border."""
        targets = self._regions_at(target)
        routes = {region: [region] for region in self._regions_at(self._pose)}
        waiting = deque(routes)
        while waiting:
            region = waiting.popleft()
            shape, border = self.shape(region), self._square.exterior
            if region in targets or (
                stop_at_border and shape.dwithin(border, self._envelope.tolerance)
            ):
                return routes[region]
            for step in (-1, 1):
                layer = (region[0] + step) % self._layers
                overlaps = shapely.intersects(shape, self._regions(layer % len(self._shapes)))
                for index in np.flatnonzero(overlaps).tolist():
                    if (layer, index) not in routes:
                        routes[layer, index] = [*routes[region], (layer, index)]
                        waiting.append((layer, index))
        return None

    def _regions_at(self, pose: Pose) -> list[Region]:
        return [
            (layer % self._layers, index)
            for layer in layers_at(self._envelope, pose.theta)
            for index, shape in enumerate(self._regions(layer % len(self._shapes)))
            if shapely.intersects_xy(shape, *pose[:2])
        ]

    def _free_regions(self, layer: int) -> Shapes:
        checkpoint()
        grown = []
        for piece in self._shapes[layer]:
            corners = (self._walls[:, :, None] - piece).reshape(-1, 2 * len(piece), 2)
            grown.append(np.asarray(shapely.convex_hull(shapely.linestrings(corners))))
        regions: Shapes = shapely.get_parts(self._square - shapely.union_all(np.concatenate(grown)))
        shapely.prepare(regions)
        return regions
