"""Judges paths with shapely alone, sharing no geometry with the planner."""

import math
from itertools import pairwise

import numpy as np
import shapely
from shapely import affinity

from drvg.geometry.envelope import layer_envelope

FORGIVEN = 1e-5
"""Overlap that counts as contact, in robot radii."""


def body_at(robot, pose):
    turned = affinity.rotate(shapely.Polygon(robot.vertices), pose[2], (0, 0), use_radians=True)
    return affinity.translate(turned, pose[0], pose[1])


def bodies_along(robot, a, b, step):
    """The robot at poses so close that none of its points moves over `step` radii between them."""
    travel = math.dist(a[:2], b[:2]) / robot.radius + abs(b[2] - a[2])
    poses = np.linspace(a, b, math.ceil(travel / step) + 2)
    points = np.exp(1j * poses[:, 2:]) * (robot.vertices @ [1, 1j]) + (poses[:, :2] @ [[1], [1j]])
    return shapely.polygons(np.stack([points.real, points.imag], axis=-1))


def stays_within(region, robot, path, margin=0.0, step=0.01):
    # Near the origin, because shapely's buffer cannot resolve the forgiven overlap in UTM.
    origin = np.append(path[0][:2], 0)
    region = shapely.transform(region, lambda points: points - origin[:2])
    room = region.buffer(FORGIVEN * robot.radius - margin, quad_segs=32)
    shapely.prepare(room)
    path = np.vstack([path, path[-1]]) - origin
    motions = pairwise(path)
    return all(shapely.covers(room, bodies_along(robot, a, b, step)).all() for a, b in motions)


def sees(free_space, eyes, points):
    """For each point, whether some eye has a line of sight to it."""
    rays = shapely.linestrings([[eye, point] for point in points for eye in eyes])
    return shapely.covers(free_space, rays).reshape(len(points), -1).any(axis=1)


def assert_valid(scenario, result):
    """The run starts at the start, touches nothing, and ends at the goal if it says so."""
    robot, path = scenario.robot, result.path
    assert tuple(path[0]) == scenario.start
    assert stays_within(scenario.free_space, robot, path, result.settings.margin)
    if result.settings.drive == "differential":
        headings = np.exp(1j * path[:-1, 2])
        runs = np.diff(path[:, :2], axis=0) @ [1, 1j] / headings / robot.radius
        assert np.abs(runs.imag).max(initial=0) <= FORGIVEN
        assert np.minimum(np.abs(runs), np.abs(np.diff(path[:, 2]))).max(initial=0) <= FORGIVEN
        assert result.settings.reverse or runs.real.min(initial=0) >= -FORGIVEN
    if result.status == "reached":
        assert math.dist(path[-1][:2], scenario.goal[:2]) <= FORGIVEN * robot.radius
        assert abs(math.remainder(path[-1][2] - scenario.goal.theta, math.tau)) <= FORGIVEN


def outline_shape(outline):
    """The union of an outline's pieces."""
    points = np.column_stack([outline["x"], outline["y"]])
    pieces = np.split(points, np.flatnonzero(outline["closes_piece"])[:-1] + 1)
    return shapely.union_all([shapely.Polygon(piece) for piece in pieces])


def has_room_at_both_ends(scenario, settings):
    """Whether the planner's envelope is free at the start and the goal, as the guarantee asks."""
    envelope = layer_envelope(scenario.robot, settings.layers, settings.margin)

    def has_room(x, y, heading):
        layer = int(heading // envelope.layer_angle) % len(envelope.outlines)
        shape = affinity.translate(outline_shape(envelope.outlines[layer]), x, y)
        return scenario.free_space.covers(shape)

    return has_room(*scenario.start) and has_room(*scenario.goal)
