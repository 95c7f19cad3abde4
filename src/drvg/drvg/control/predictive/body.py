"""A quick measure of the robot's clearance, for the thousands of poses that one step tries.

Each of a few points on the outline looks up the wall point nearest to it. The distance from that
wall point to the exact polygon is then read from a table in the robot's frame.
"""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from drvg.arrays import Floats, Records
from drvg.geometry.footprint import Footprint
from drvg.geometry.segments import norm, polygon_segments, signed_distance
from drvg.jit import inlined, kernel
from drvg.mapping.local_grid import UNKNOWN, Window

SAMPLE_SPACING = 0.3
"""The points on the outline lie at most this many robot radii apart."""
TABLE_SIDE = 384


class Body(NamedTuple):
    edges: Records
    samples: Floats
    distances: NDArray[np.float32]
    """The signed distances to the polygon, on a square grid about the rotation centre."""
    radius: float
    reach: float
    """Walls are ignored that lie farther than this from the polygon."""


def make_body(robot: Footprint, reach: float) -> Body:
    outline = shapely.LinearRing(robot.vertices).simplify(robot.radius / 100)
    samples = shapely.get_coordinates(outline.segmentize(SAMPLE_SPACING * robot.radius))[:-1]
    distances = np.empty((TABLE_SIDE, TABLE_SIDE), np.float32)
    body = Body(polygon_segments(robot.vertices), samples, distances, robot.radius, float(reach))
    _fill_table(body)
    return body


@kernel
def _fill_table(body: Body) -> None:
    half = body.radius + body.reach
    for j in range(TABLE_SIDE):
        for i in range(TABLE_SIDE):
            x, y = ((2 * i + 1) / TABLE_SIDE - 1) * half, ((2 * j + 1) / TABLE_SIDE - 1) * half
            body.distances[j, i] = signed_distance(body.edges, x, y)


@inlined
def clearance(
    body: Body,
    window: Window,
    nearest: NDArray[np.float32],
    pose: tuple[float, float, float, float],
    minds_unknown: bool,
) -> tuple[float, int]:
    """Return the distance to the nearest wall, and how many points lie in unknown space.

    The pose is x and y from the window's corner, and the cosine and sine of the heading.
    """
    x, y, cos, sin = pose
    per_cell, last, half = 1 / window.cell, len(nearest) - 1, body.radius + body.reach
    i, j = min(max(int(x * per_cell), 0), last), min(max(int(y * per_cell), 0), last)
    is_open = norm(nearest[j, i, 0] - x, nearest[j, i, 1] - y) > half
    least, unknown, per_entry = body.reach, 0, TABLE_SIDE / (2 * half)
    if is_open and not minds_unknown:
        return least, unknown
    for row in range(len(body.samples)):
        ahead, left = body.samples[row, 0], body.samples[row, 1]
        i = min(max(int((x + cos * ahead - sin * left) * per_cell), 0), last)
        j = min(max(int((y + sin * ahead + cos * left) * per_cell), 0), last)
        unknown += window.states[j, i] == UNKNOWN
        if not is_open:
            dx, dy = nearest[j, i, 0] - x, nearest[j, i, 1] - y
            ahead, left = cos * dx + sin * dy, cos * dy - sin * dx
            if max(abs(ahead), abs(left)) < 0.999 * half:
                entry = int((left + half) * per_entry), int((ahead + half) * per_entry)
                least = min(least, float(body.distances[entry]))
    return least, unknown * minds_unknown
