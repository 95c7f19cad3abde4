"""Holds a path against the full map, with shapely alone: it shares no geometry with a planner."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from drvg.arrays import Floats
from drvg.evaluation.result import Result
from drvg.geometry.pose import wrap_angle
from drvg.settings import Settings
from drvg.world.scenario import Scenario

FORGIVEN = 1e-5
"""An overlap of up to this many robot radii counts as contact."""
CHECKS_PER_STEP = 40
"""As in the paper, this many poses are checked along one cell or one layer of turning."""
COARSEST_STEP = 0.002
"""No step is longer than this, in robot radii and in radians, whatever the cell and layers."""
CHUNK = 4096
DRIVEN_MISS = 0.5
"""Besides its margin, a driven robot may end this many radii and radians from its goal in all.

That covers the controller's goal tolerance and the localiser's error.
"""


def result_fault(scenario: Scenario, result: Result) -> str | None:
    """Return what is wrong with a run, whether it was driven or its routes were followed."""
    settings, slack = result.settings, FORGIVEN
    if result.simulation:
        slack = DRIVEN_MISS + settings.margin / scenario.robot.radius
        if result.least_clearance == 0:  # the simulated base stops just short of what it hits
            return result.reason
    return path_fault(scenario, settings, result.path, result.status == "reached", slack)


def path_fault(
    scenario: Scenario,
    settings: Settings,
    path: Floats,
    arrives: bool,
    goal_slack: float = FORGIVEN,
) -> str | None:
    """Return what is wrong with a path: its start, its goal or the first motion that collides."""
    robot = scenario.robot
    if not np.isfinite(path).all():
        return "the path is not finite"
    tolerances = settings.xy_goal_tolerance, settings.yaw_goal_tolerance
    required = (
        ("start", path[0], scenario.start, (0.0, 0.0), FORGIVEN),
        ("goal", path[-1], scenario.goal, tolerances, goal_slack),
    )
    for name, pose, wanted, (xy, yaw), slack in required if arrives else required[:1]:
        distance, turn = math.dist(pose[:2], wanted[:2]), abs(wrap_angle(pose[2] - wanted[2]))
        if max(distance - xy, 0.0) / robot.radius + max(turn - yaw, 0.0) > slack:
            return f"the path misses the {name}"

    # Near the origin, because shapely's buffer cannot resolve the forgiven overlap in UTM.
    origin = path[0] * (1, 1, 0)
    room = shapely.transform(scenario.free_space, lambda points: points - origin[:2])
    room = room.buffer(FORGIVEN * robot.radius)
    shapely.prepare(room)
    travel = min(COARSEST_STEP * robot.radius, (settings.cell or math.inf) / CHECKS_PER_STEP)
    turn = min(COARSEST_STEP, math.tau / settings.layers / CHECKS_PER_STEP)
    for number, (a, b) in enumerate(pairwise(path - origin)):
        shapes = _swept(robot.vertices, a, b, travel, turn)
        if not all(shapely.covers(room, chunk).all() for chunk in shapes):
            return f"motion {number} collides with the map"
    return None


def _swept(
    vertices: Floats, a: Floats, b: Floats, travel: float, turn: float
) -> Iterator[NDArray[np.object_]]:
    """Return shapes that cover a translation exactly, and any other motion at the given steps."""
    if a[2] == b[2]:
        ends = _placed(vertices, np.array([a, b]))
        strips = np.concatenate([ends, np.roll(ends, -1, axis=1)]).swapaxes(0, 1)
        yield np.asarray(shapely.polygons(ends))
        yield np.asarray(shapely.convex_hull(shapely.multipoints(strips)))
        return
    steps = math.ceil(max(math.dist(a[:2], b[:2]) / travel, abs(b[2] - a[2]) / turn))
    for first in range(0, steps + 1, CHUNK):
        times = np.arange(first, min(first + CHUNK, steps + 1))[:, None] / steps
        yield np.asarray(shapely.polygons(_placed(vertices, a + times * (b - a))))


def _placed(vertices: Floats, poses: Floats) -> Floats:
    """Return the robot's vertices at each pose, indexed by pose, vertex and axis."""
    # No long matrix product: it would wake numpy's threads, to spin beside the next timed run.
    x, y, heading = poses.T[:, :, None]
    points = np.exp(1j * heading) * (vertices @ [1, 1j]) + (x + 1j * y)
    return np.stack([points.real, points.imag], axis=-1)
