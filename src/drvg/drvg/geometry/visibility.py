"""What one point sees among walls that do not cross."""

import math

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.segments import along_and_left
from drvg.jit import allocating_kernel, helper

SAME_BEARING = 1e-10
"""Corners within this many radians share one ray, so that no sight line leaks between them."""


def visibility_polygon(walls: Records, x: float, y: float) -> Floats:
    """Return the counter-clockwise ring of all that a point strictly inside closed walls sees.

    Corners of walls keep their exact coordinates.
    """
    facing = walls[(y - walls["ay"]) * walls["along_x"] > (x - walls["ax"]) * walls["along_y"]]
    ends_x = np.concatenate([facing["ax"], facing["bx"]]) - x
    ends_y = np.concatenate([facing["ay"], facing["by"]]) - y
    bearings = np.arctan2(ends_y, ends_x)
    order = bearings.argsort()
    is_new = np.diff(bearings[order], prepend=bearings.max() - math.tau) > SAME_BEARING
    ray_of_end = np.empty(len(order), np.int64)
    ray_of_end[order] = (is_new.cumsum() - 1) % is_new.sum()
    rays = order[is_new]
    middles = bearings[rays] + np.diff(bearings[rays], append=bearings[rays[0]] + math.tau) / 2
    return _trace(facing, x, y, ray_of_end.reshape(2, -1), ends_x[rays], ends_y[rays], middles)


@allocating_kernel
def _trace(
    walls: Records,
    x: float,
    y: float,
    ray_of_end: Records,
    rays_x: Floats,
    rays_y: Floats,
    middles: Floats,
) -> Floats:
    """Find the nearest wall in each wedge between two rays, and join those walls up."""
    count = len(middles)
    nearest, depths = np.empty(count, np.int64), np.empty(count)
    cos, sin = np.empty(count), np.empty(count)
    for wedge in range(count):
        nearest[wedge], depths[wedge] = 0, math.inf
        cos[wedge], sin[wedge] = math.cos(middles[wedge]), math.sin(middles[wedge])
    for row in range(len(walls)):
        height = along_and_left(walls, row, x, y)[1]
        wedge = ray_of_end[0, row]
        while wedge != ray_of_end[1, row]:
            depth = height / abs(cos[wedge] * walls[row].along_y - sin[wedge] * walls[row].along_x)
            if depth < depths[wedge]:
                nearest[wedge], depths[wedge] = row, depth
            wedge = wedge + 1 if wedge + 1 < count else 0

    ring, size = np.empty((2 * count, 2)), 0
    for ray in range(count):
        if nearest[ray - 1] == nearest[ray]:
            continue
        for row in (nearest[ray - 1], nearest[ray]):
            if ray_of_end[0, row] == ray:
                px, py = walls[row].ax, walls[row].ay
            elif ray_of_end[1, row] == ray:
                px, py = walls[row].bx, walls[row].by
            else:
                px, py = _hit(walls, row, x, y, rays_x[ray], rays_y[ray])
            if size == 0 or px != ring[size - 1, 0] or py != ring[size - 1, 1]:
                ring[size, 0], ring[size, 1] = px, py
                size += 1
    return ring[:size]


@helper
def _hit(walls: Records, row: int, x: float, y: float, dx: float, dy: float) -> tuple[float, float]:
    wall = walls[row]
    along = ((x - wall.ax) * dy - (y - wall.ay) * dx) / (wall.along_x * dy - wall.along_y * dx)
    along = min(max(along, 0.0), wall.length)
    return wall.ax + along * wall.along_x, wall.ay + along * wall.along_y
