"""The navigation function: for each place near the robot, the cost of the way on along the route.

A route passes obstacles as closely as it may. This function, found by fast marching, leads the same
way round them, but down the middle of a gap and wide of a corner. It also leads round an obstacle
that the planner has yet to hear of.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from drvg.arrays import Floats, Records, record
from drvg.geometry.footprint import Footprint
from drvg.geometry.segments import direction, distance_to, norm, polygon_segments
from drvg.jit import helper, inlined, kernel
from drvg.mapping.local_grid import Window
from drvg.rvg.heap import HEAP_ROW, pop, push

MOST_NODES = 100
"""The function is sampled at up to this many nodes along a side of the window."""
TOUCHING = 1.5
"""A metre costs this much more where the body would touch the margin."""
BLOCKED = 25.0
"""A metre costs this much where the body cannot be."""
CORRIDOR = 2.0
"""Within this many robot radii of the route, leaving it costs nothing."""
OFF_ROUTE = 0.3
"""Beyond that, a metre costs this much more for each radius squared."""
EXACT_NODES = 3.0
"""Within this many nodes of its source the function is the straight distance."""

NODE = record(cost=np.float64, x=np.float32, y=np.float32, step=np.float64, is_settled=np.bool_)
"""A node holds the cost to go, the direction in which that falls, and the cost of crossing it."""


class Field(NamedTuple):
    """The node (i, j) lies `spacing` times (i, j) from the centre of the window's first cell."""

    nodes: Records
    spacing: float
    offset: float


class Widths(NamedTuple):
    """These are the distances from a wall at which the rotation centre pays more."""

    inscribed: float
    """Nearer than this the body touches the wall at every heading."""
    radius: float
    margin: float
    preferred: float


class CostToGo:
    def __init__(self, robot: Footprint, margin: float, preferred: float, window: Window) -> None:
        body, centre = shapely.Polygon(robot.vertices), shapely.Point(0, 0)
        inscribed = body.exterior.distance(centre) if body.contains(centre) else 0.0
        self.widths = Widths(inscribed, robot.radius, margin, preferred)
        self._stride = math.ceil(len(window.states) / MOST_NODES)
        side = len(window.states) // self._stride
        self.field = Field(
            np.zeros((side, side), NODE), self._stride * window.cell, window.cell / 2
        )
        self._heap = np.zeros(4 * side * side + 1, HEAP_ROW)

    def update(
        self, nearest: NDArray[np.float32], route: Floats, robot: tuple[float, float]
    ) -> None:
        """March out from a route's last point. All points are relative to the window's corner."""
        field = self.field
        edges = polygon_segments(np.vstack([route, route[-2:0:-1]]))[: max(len(route) - 1, 0)]
        ends = float(route[-1, 0]), float(route[-1, 1]), *robot
        _march(
            field, nearest[:: self._stride, :: self._stride], edges, self.widths, ends, self._heap
        )


@inlined
def cost_and_direction(field: Field, x: float, y: float) -> tuple[float, float, float]:
    """Return the cost to go from a point, and a vector that points the way."""
    nodes, most = field.nodes, len(field.nodes) - 1.001
    u = min(max((x - field.offset) / field.spacing, 0.0), most)
    v = min(max((y - field.offset) / field.spacing, 0.0), most)
    i, j = int(u), int(v)
    cost = dx = dy = 0.0
    for up in range(2):
        for right in range(2):
            node = nodes[j + up, i + right]
            weight = (u - i if right else 1 - u + i) * (v - j if up else 1 - v + j)
            cost, dx, dy = cost + weight * node.cost, dx + weight * node.x, dy + weight * node.y
    return cost, dx, dy


@kernel
def _march(
    field: Field,
    nearest: NDArray[np.float32],
    route: Records,
    widths: Widths,
    ends: tuple[float, float, float, float],
    heap: Records,
) -> None:
    nodes, spacing, side, size = field.nodes, field.spacing, len(field.nodes), 0
    source_x, source_y, robot_x, robot_y = ends
    for j in range(side):
        for i in range(side):
            node = nodes[j, i]
            node.cost, node.step, node.is_settled = math.inf, 0.0, False
            dx, dy = field.offset + i * spacing - source_x, field.offset + j * spacing - source_y
            if dx * dx + dy * dy <= (EXACT_NODES * spacing) ** 2:
                node.cost, node.step = norm(dx, dy), math.inf
                size = push(heap, size, node.cost, j * side + i)
    robot = int(robot_y / spacing) * side + int(robot_x / spacing)
    front, enough = 0.0, math.inf
    while size and front < enough:
        item, size = pop(heap, size)
        j, i = item // side, item % side
        if nodes[j, i].is_settled:
            continue
        nodes[j, i].is_settled, front = True, nodes[j, i].cost
        if item == robot:  # no good plan leads far back
            enough = front + 4 * widths.radius + 8 * spacing
        for u, v in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)):
            if min(u, v) >= 0 and max(u, v) < side and not nodes[v, u].is_settled:
                if nodes[v, u].step == 0:
                    nodes[v, u].step = spacing * _cost_per_metre(
                        field, nearest, route, widths, u, v
                    )
                cost = _arrival(nodes, u, v)
                if cost < nodes[v, u].cost:
                    nodes[v, u].cost, size = cost, push(heap, size, cost, v * side + u)
    _point_downhill(nodes, front)


@inlined
def _arrival(nodes: Records, i: int, j: int) -> float:
    """Solve the eikonal equation at a node, from its cheaper neighbour along each axis."""
    last, step = len(nodes) - 1, nodes[j, i].step
    a = min(nodes[j, max(i - 1, 0)].cost, nodes[j, min(i + 1, last)].cost)
    b = min(nodes[max(j - 1, 0), i].cost, nodes[min(j + 1, last), i].cost)
    if abs(a - b) >= step or step == math.inf:
        return float(min(a, b) + step)
    return float(a + b + math.sqrt(2 * step * step - (a - b) ** 2)) / 2


@inlined
def _cost_per_metre(
    field: Field, nearest: NDArray[np.float32], route: Records, widths: Widths, i: int, j: int
) -> float:
    x, y = field.offset + i * field.spacing, field.offset + j * field.spacing
    room, off_route = (
        norm(nearest[j, i, 0] - x, nearest[j, i, 1] - y),
        math.inf if len(route) else 0.0,
    )
    for row in range(len(route)):
        off_route = min(off_route, distance_to(route, row, x, y))
    # The planner has found that the body fits along its route. Elsewhere a gap must be roomy.
    needed = widths.inscribed / 2
    if off_route > field.spacing:
        length = (widths.radius - widths.inscribed) / 2 * min(off_route / widths.radius, 1.0)
        needed = max(widths.inscribed + widths.margin + length, field.spacing)
    if room < needed:
        return BLOCKED
    wanted = widths.preferred + (widths.radius - widths.inscribed) / 2
    nearness = min(max(1 - (room - widths.inscribed - widths.margin) / wanted, 0.0), 1.5)
    return (
        1 + TOUCHING * nearness**2 + OFF_ROUTE * max(off_route / widths.radius - CORRIDOR, 0.0) ** 2
    )


@helper
def _point_downhill(nodes: Records, highest: float) -> None:
    last = len(nodes) - 1
    for j in range(last + 1):
        for i in range(last + 1):
            nodes[j, i].cost = min(nodes[j, i].cost, highest)
    for j in range(last + 1):
        for i in range(last + 1):
            node = nodes[j, i]
            node.x = node.y = 0.0
            if node.is_settled:
                dx = _descent(
                    nodes[j, max(i - 1, 0)].cost, node.cost, nodes[j, min(i + 1, last)].cost
                )
                dy = _descent(
                    nodes[max(j - 1, 0), i].cost, node.cost, nodes[min(j + 1, last), i].cost
                )
                node.x, node.y, _ = direction(dx, dy)


@inlined
def _descent(before: float, here: float, after: float) -> float:
    """Return the slope towards the cheaper side. A blocked neighbour then bends nothing."""
    return max(here - after, 0.0) - max(here - before, 0.0)
