"""A lower bound on the cost to the goal, from the shortest paths of a disc inside the robot.

The disc can follow any path of the robot's, so its own shortest path is never longer. That path
runs straight to a node of the disc's graph, and on from there by the tree of a backward search.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Ints, Records, record
from drvg.geometry.grid import EMPTY_GRID, Grid
from drvg.geometry.pose import ALPHA
from drvg.geometry.segments import direction, norm
from drvg.geometry.sight import Sight, file_points, look_around, make_sight
from drvg.geometry.sweep import crosses_wall
from drvg.jit import helper, inlined, kernel
from drvg.rvg.graph import Graph

BEND = record(
    x=np.float64,
    y=np.float64,
    to_go=np.float64,
    # A shortest path bends here only if it begins on the positive side of both of these normals.
    shadow_x=np.float64,
    shadow_y=np.float64,
    obstacle_x=np.float64,
    obstacle_y=np.float64,
)
"""A row is a point at which the disc's shortest paths to the goal bend, or the goal itself."""

_ROUNDING = 1e-6
"""Costs are kept in single precision, so a bound is lowered by this fraction of the longest."""


class DistanceField(NamedTuple):
    """A distance field holds the bends of all paths from the start to the goal up to a length."""

    bends: Records
    sight: Sight
    """This files the bends under the barriers' cells."""
    candidates: Ints
    """This is room for a list of rows of `bends`."""
    barriers: Grid
    """These are the walls, and lines across the gaps that the disc cannot pass."""
    reach: float
    """Wherever the disc can go straight from a node, any node this near has a line of sight."""
    start_x: float
    start_y: float
    longest: float


NO_FIELD = DistanceField(
    bends=np.empty(0, BEND),
    sight=make_sight(EMPTY_GRID, 0, is_used=False),
    candidates=np.empty(0, np.int64),
    barriers=EMPTY_GRID,
    reach=math.inf,
    start_x=0.0,
    start_y=0.0,
    longest=0.0,
)
"""This field leaves the straight line as the only bound."""


@kernel
def file_bends(field: DistanceField) -> None:
    file_points(field.barriers, field.sight, field.bends)


@kernel
def fill_bends(
    graph: Graph, nodes: Records, first: int, longest: float, tolerance: float, bends: Records
) -> int:
    """Write the nodes from `first` on that a search from the goal has settled, and count them."""
    count = 0
    for row in range(first, graph.counts[0].vertices):
        node, label = nodes[row], graph.states[row]
        if label.cost + graph.vertices[row].least_to_go > longest:
            continue
        bend, parent = bends[count], graph.vertices[label.parent]
        bend.x, bend.y, bend.to_go = node.x, node.y, label.cost / ALPHA
        ux, uy, length = direction(node.x - parent.x, node.y - parent.y)
        if length < tolerance:  # too short to have a direction
            bend.shadow_x = bend.shadow_y = bend.obstacle_x = bend.obstacle_y = 0.0
        elif ux * node.first_y - uy * node.first_x < 0:  # the obstacle is on the left
            bend.shadow_x, bend.shadow_y = -uy, ux
            bend.obstacle_x, bend.obstacle_y = node.last_x, node.last_y
        else:
            bend.shadow_x, bend.shadow_y = uy, -ux
            bend.obstacle_x, bend.obstacle_y = node.first_x, node.first_y
        count += 1
    return count


@helper
def bound_costs_to_go(
    field: DistanceField, goal_x: float, goal_y: float, vertices: Records
) -> None:
    """Set `least_to_go` for vertices that lie close together, as those of one corner do."""
    for row in range(len(vertices)):
        vertices[row].least_to_go = -math.inf
    for first in range(len(vertices)):
        if vertices[first].least_to_go > -math.inf:
            continue
        x, y = vertices[first].x, vertices[first].y
        count = _find_bends_in_sight(field, x, y)
        for row in range(first, len(vertices)):
            vertex = vertices[row]
            if (vertex.x - x) ** 2 + (vertex.y - y) ** 2 <= field.reach**2:
                straight = norm(goal_x - vertex.x, goal_y - vertex.y)
                length = max(straight, _least_by(field, count, vertex.x, vertex.y))
                vertex.least_to_go = max(vertex.least_to_go, ALPHA * length)


@inlined
def _find_bends_in_sight(field: DistanceField, x: float, y: float) -> int:
    """List the bends that may come first on a path from within reach of a node, and count them."""
    count, reach, best = 0, field.reach, _least_by(field, 0, x, y)
    tolerance = 1e-3 * reach
    for index in range(look_around(field.barriers, field.sight, field.bends, x, y, tolerance)):
        row = field.sight.points[index].found
        bend = field.bends[row]
        dx, dy = x - bend.x, y - bend.y
        shadow = bend.shadow_x * dx + bend.shadow_y * dy
        if min(shadow, bend.obstacle_x * dx + bend.obstacle_y * dy) < -reach:
            continue
        length, line = bend.to_go + norm(dx, dy), (x, y, bend.x, bend.y)
        if length < best + 2 * reach and not crosses_wall(field.barriers, line, tolerance):
            field.candidates[count], count, best = row, count + 1, min(best, length)
    return count


@inlined
def _least_by(field: DistanceField, count: int, x: float, y: float) -> float:
    """Return the least cost from a point by a bend in sight, or by any that the field lacks."""
    least = field.longest - norm(field.start_x - x, field.start_y - y)
    for index in range(count):
        bend = field.bends[field.candidates[index]]
        least = min(least, bend.to_go + norm(bend.x - x, bend.y - y))
    return least - _ROUNDING * field.longest
