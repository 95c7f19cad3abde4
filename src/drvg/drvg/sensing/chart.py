"""Noisy scans, fused. Where they disagree, the newest is right.

No two of them show the same corners, so keeping each would pile up walls without end. They are
painted into a fine raster instead, and its outline is handed to the roadmap as if it were one exact
scan. Only tiles that have been seen are stored, and only those that changed are traced again.
"""

import math

import numpy as np
import shapely

from drvg.arrays import Bools, Floats, Ints, Records, grown
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, place
from drvg.geometry.segments import SEGMENT, region_rings, ring_segments, segment_ends
from drvg.geometry.simplify import VERTEX
from drvg.jit import FULL
from drvg.sensing.contour import FINE_SLACK, Detail, trace
from drvg.sensing.painting import (
    DEPTH,
    FIRMEST,
    FREE,
    PAD,
    UNSEEN,
    Brush,
    Cells,
    make_scratch,
    paint,
)

TILE = 256
"""Cells along a side. One more row and column are shared with the neighbours."""
FINEST_CELL = 1 / 64
"""In robot radii."""
MOST_TILES_IN_SCAN = 10_000
NEARNESS = 40.0
"""In robot radii: see `Brush`."""
SHADOW = 3.0
"""How far behind a new obstacle the ground must be seen again, in robot radii."""

Key = tuple[int, int]


class Chart:
    """Its cells are half the noise wide, unless that is needlessly fine for the robot."""

    def __init__(self, robot: Footprint, margin: float, noise: float) -> None:
        self.cell = max(noise / 2, FINEST_CELL * robot.radius)
        self._robot = robot
        self._reach = (robot.radius + margin) / self.cell
        # Grown by what painting and tracing take away, so that the shape itself comes out free.
        body, loss = shapely.Polygon(robot.vertices), (PAD + 1 + FINE_SLACK) * self.cell
        self._body = region_rings(body.buffer(loss, quad_segs=2))
        self._padded_body = region_rings(body.buffer(1.1 * margin + loss, quad_segs=4))
        self._tiles: dict[Key, Cells] = {}
        self._outlines: dict[Key, Records] = {}
        """Of the tiles that have not changed since they were traced."""
        self._pose = Pose(0.0, 0.0, 0.0)
        self._scratch, self._visits = make_scratch(TILE + 1), _blank_tile()
        self._chain, self._segments = np.zeros(4096, VERTEX), np.zeros(4096, SEGMENT)

    def add(self, boundary: Records, pose: Pose, eye: Floats) -> None:
        """Take in a scan from a robot at a pose.

        Raises:
            BadInput: The scan is vast beside the robot.
        """
        is_new_here = (
            self._cells_at(place(self._robot.vertices, pose) / self.cell) == UNSEEN
        ).any()
        if len(boundary):
            is_thin = _is_thin(boundary, self._robot.half_width)
            nearness = NEARNESS * self._robot.radius / self.cell
            boundary, (x, y) = _scaled(boundary, 1 / self.cell), (eye / self.cell).tolist()
            self._forget_behind_newcomers(boundary[boundary["is_wall"]], eye / self.cell)
            self._paint(Brush(boundary, is_thin, x, y, least=1.0, nearness=nearness))
        # A lidar seldom sees all round the robot, which could then never set off.
        if is_new_here:
            self._paint(self._brush_under(self._padded_body, pose))
        under = self._brush_under(self._body, pose)
        self._paint(under._replace(least=FIRMEST + 2.0))
        for key in _tiles_near(under.boundary):  # they are traced more finely beside the robot
            self._outlines.pop(key, None)
        self._pose = pose

    def boundary(self) -> Records:
        """The outline of all free space, in no order."""
        for key in self._tiles.keys() - self._outlines.keys():
            self._outlines[key] = self._trace(key)
        # As bytes, because numpy joins records one field at a time.
        joined = np.concatenate([self._outlines[key].view(np.uint8) for key in self._tiles])
        return joined.view(SEGMENT)

    def _cells_at(self, points: Floats) -> Cells:
        keys, within = np.divmod(np.rint(points).astype(np.int64), TILE)
        values = np.full(len(points), UNSEEN, np.uint8)
        for key in self._tiles.keys() & set(map(tuple, keys.tolist())):
            rows = (keys == key).all(axis=1)
            values[rows] = self._tiles[key][within[rows, 1], within[rows, 0]]
        return values

    def _forget_behind_newcomers(self, walls: Records, eye: Floats) -> None:
        """An obstacle that has come onto free ground hides how far back it goes."""
        ends = segment_ends(walls)
        backward = np.column_stack([walls["along_y"], -walls["along_x"]])
        depths = np.arange(0, self._robot.half_width / self.cell, DEPTH / 2)
        probes = ends.mean(axis=1)[:, None] + depths[:, None] * backward[:, None]
        is_free = self._cells_at(probes.reshape(-1, 2)).reshape(probes.shape[:2]) == FREE
        if len(ends := ends[is_free.all(axis=1)]):
            rays = (ends - eye) / np.linalg.norm(ends - eye, axis=2, keepdims=True).clip(1e-9)
            far_ends = ends + rays * SHADOW * self._robot.radius / self.cell
            shadows = shapely.convex_hull(shapely.multipoints(np.hstack([ends, far_ends])))
            shadow = shapely.union_all(shapely.buffer(shadows, PAD, quad_segs=1))
            self._paint(_brush(*region_rings(shadow))._replace(ground=UNSEEN))

    def _brush_under(self, rings: tuple[Floats, Ints], pose: Pose) -> Brush:
        return _brush(place(rings[0], pose) / self.cell, rings[1])

    def _paint(self, brush: Brush) -> None:
        for key in _tiles_near(brush.boundary):
            cells = self._tiles.get(key)
            cells = _blank_tile() if cells is None else cells
            if paint(cells, key[0] * TILE, key[1] * TILE, brush, self._scratch):
                self._tiles[key] = cells
                self._outlines.pop(key, None)

    def _trace(self, key: Key) -> Records:
        x, y = self._pose.x / self.cell, self._pose.y / self.cell
        detail = Detail(x, y, self._reach, self._robot.half_width / self.cell)
        tile = self._tiles[key], key[0] * TILE, key[1] * TILE, detail, self._visits
        while (count := trace(*tile, self._chain, self._segments)) == FULL:
            self._chain = grown(self._chain, len(self._chain) + 1)
            self._segments = grown(self._segments, len(self._segments) + 1)
        return _scaled(self._segments[:count], self.cell)


def _blank_tile() -> Cells:
    return np.zeros((TILE + 1, TILE + 1), np.uint8)


def _brush(points: Floats, ring_ends: Ints) -> Brush:
    """One that has no walls."""
    no = np.zeros(len(points), np.bool_)
    return Brush(ring_segments(points, ring_ends, no), no)


def _tiles_near(boundary: Records) -> list[Key]:
    ends = segment_ends(boundary).reshape(-1, 2)
    low, high = (ends.min(axis=0) - DEPTH - 1) / TILE, (ends.max(axis=0) + DEPTH) / TILE
    if np.prod(high - low + 1) > MOST_TILES_IN_SCAN:
        raise BadInput("a noisy scan reaches too far for a robot this small: lower the range")
    columns, rows = (
        range(math.floor(a), math.floor(b) + 1) for a, b in zip(low, high, strict=True)
    )
    return [(column, row) for column in columns for row in rows]


def _scaled(segments: Records, factor: float) -> Records:
    scaled = segments.copy()
    for name in ("ax", "ay", "bx", "by", "length"):
        scaled[name] *= factor
    return scaled


def _is_thin(boundary: Records, longest: float) -> Bools:
    """Which edges belong to a stretch of wall no longer than that."""
    stretch = np.cumsum(~boundary["is_wall"])
    lengths = np.bincount(stretch, boundary["length"] * boundary["is_wall"])
    is_thin: Bools = lengths[stretch] <= longest
    return is_thin
