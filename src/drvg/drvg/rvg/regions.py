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


class FreeRegions:
    """These are the regions between two poses, within an area or else everywhere."""

    def __init__(self, walls: Records, start: Pose, goal: Pose, area: BaseGeometry | None) -> None:
        self._walls, self._start, self._goal, self._area = walls, start, goal, area

    def is_enclosed(self, body: Records, envelope: Envelope) -> bool:
        """Return whether the body has no route. Unseen obstacles could only shrink the regions.

        Only the envelope's layers are used, each with what the body covers at all its headings.
        """
        if not (cores := _cores(body, envelope)):
            return False
        shapes = [
            [place(core, Pose(0, 0, layer * envelope.layer_angle)) for core in cores]
            for layer in range(len(envelope.outlines))
        ]
        start, goal, half = self._start, self._goal, FIRST_WINDOW * envelope.radius
        while 3 * half < self._extent(envelope):
            for here, there in ((goal, start), (start, goal)):
                window = _Window(self._walls, envelope, shapes, _square(here, half))
                if window.flood(here, there, stop_at_border=True) is None:
                    return True
            half = math.inf if self._area else 4 * half
        return self._whole(envelope, shapes).flood(goal, start, stop_at_border=False) is None

    def turning_poses(self, envelope: Envelope) -> list[Pose] | None:
        """Return the poses at which a route changes layers, or None if there is no route."""
        window = self._whole(envelope, [_pieces(outline) for outline in envelope.outlines])
        if (regions := window.flood(self._start, self._goal, stop_at_border=False)) is None:
            return None
        poses = [self._start]
        for region, onward in pairwise(regions):
            overlap = window.shape(region) & window.shape(onward)
            inside, here = overlap.buffer(-HAIR * envelope.tolerance), shapely.Point(poses[-1][:2])
            x, y = shapely.shortest_line(overlap if inside.is_empty else inside, here).coords[0]
            turn = wrap_angle((onward[0] - region[0]) * envelope.layer_angle)
            poses.append(Pose(x, y, (region[0] + (turn > 0)) * envelope.layer_angle))
        return poses[1:]

    def _extent(self, envelope: Envelope) -> float:
        """Return the half width of a square that holds everything, about either end."""
        ends = segment_ends(self._walls).reshape(-1, 2)
        points = np.vstack([ends, self._start[:2], self._goal[:2]])
        return float(np.ptp(points, axis=0).max()) + 4 * envelope.radius

    def _whole(self, envelope: Envelope, shapes: list[list[Floats]]) -> "_Window":
        area = self._area or _square(self._start, self._extent(envelope))
        return _Window(self._walls, envelope, shapes, area)


def _cores(body: Records, envelope: Envelope) -> list[Floats]:
    """Return convex pieces that the body covers at every heading of the first layer."""
    angle, cores = envelope.layer_angle, []
    shrinkage = envelope.radius * (1 - math.cos(angle / 2)) + HAIR * envelope.tolerance
    for piece in _pieces(body):
        inner = shapely.Polygon(piece).buffer(-shrinkage)
        core = inner & shapely.transform(inner, lambda points: place(points, Pose(0, 0, angle)))
        cores += [shapely.get_coordinates(core)[:-1]] if core.area else []
    return cores


def _pieces(outline: Records) -> list[Floats]:
    points = np.column_stack([outline["x"], outline["y"]])
    return np.split(points, np.flatnonzero(outline["closes_piece"])[:-1] + 1)


def _square(pose: Pose, half: float) -> BaseGeometry:
    return shapely.box(pose.x - half, pose.y - half, pose.x + half, pose.y + half)


class _Window:
    """A window holds the free positions of each layer's shape, within an area."""

    def __init__(
        self, walls: Records, envelope: Envelope, shapes: list[list[Floats]], area: BaseGeometry
    ) -> None:
        self._envelope, self._shapes, self._area = envelope, shapes, area
        self._layers = len(shapes) * envelope.sheets
        ends = segment_ends(walls)
        self._walls = ends[shapely.dwithin(area, shapely.linestrings(ends), envelope.radius)]
        self._regions = functools.cache(self._free_regions)

    def shape(self, region: Region) -> BaseGeometry:
        shape: BaseGeometry = self._regions(region[0] % len(self._shapes))[region[1]]
        return shape

    def flood(self, source: Pose, target: Pose, *, stop_at_border: bool) -> list[Region] | None:
        """Return the fewest regions that lead to a target or, if asked, to the border."""
        targets = self._regions_at(target)
        routes = {region: [region] for region in self._regions_at(source)}
        waiting = deque(routes)
        while waiting:
            region = waiting.popleft()
            shape, border = self.shape(region), self._area.boundary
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
        regions: Shapes = shapely.get_parts(self._area - shapely.union_all(np.concatenate(grown)))
        shapely.prepare(regions)
        return regions
