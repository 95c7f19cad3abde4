"""Judges paths with shapely alone, sharing no geometry with the planner."""

import math
from itertools import pairwise

import numpy as np
import shapely
from shapely import affinity

FORGIVEN = 1e-5
"""An overlap of up to this many robot radii counts as contact."""
LONGEST_CHORD = 0.0501


def body_at(robot, pose):
    turned = affinity.rotate(shapely.Polygon(robot.vertices), pose[2], (0, 0), use_radians=True)
    return affinity.translate(turned, pose[0], pose[1])


def poses_along(robot, a, b, step):
    """Return poses so close that no point of the robot moves over `step` radii between them."""
    travel = math.dist(a[:2], b[:2]) / robot.radius + abs(b[2] - a[2])
    return np.linspace(a, b, math.ceil(travel / step) + 2)


def bodies_at(robot, poses):
    points = np.exp(1j * poses[:, 2:]) * (robot.vertices @ [1, 1j]) + (poses[:, :2] @ [[1], [1j]])
    return shapely.polygons(np.stack([points.real, points.imag], axis=-1))


def bodies_along(robot, a, b, step):
    return bodies_at(robot, poses_along(robot, a, b, step))


def stays_within(region, robot, path, margin=0.0, step=0.01):
    # Near the origin, because shapely's buffer cannot resolve the forgiven overlap in UTM.
    origin = np.append(path[0][:2], 0)
    region = shapely.transform(region, lambda points: points - origin[:2])
    room = region.buffer(FORGIVEN * robot.radius - margin, quad_segs=32)
    shapely.prepare(room)
    motions = pairwise(np.vstack([path, path[-1]]) - origin)
    poses = np.vstack([poses_along(robot, a, b, step) for a, b in motions])
    is_roomy = _has_room_to_turn(room, robot, poses[:, :2])
    return bool(shapely.covers(room, bodies_at(robot, poses[~is_roomy])).all())


def _has_room_to_turn(room, robot, positions, group=16):
    """Return which positions surely have it. One distance serves a whole group, to save time."""
    probes, of = positions[::group], np.arange(len(positions)) // group
    depths = shapely.distance(room.boundary, shapely.points(probes))
    depths = np.where(shapely.contains_xy(room, probes), depths, 0)
    return depths[of] - np.linalg.norm(positions - probes[of], axis=1) > robot.radius


def sees(free_space, eyes, points):
    """Return for each point whether some eye has a line of sight to it."""
    rays = shapely.linestrings([[eye, point] for point in points for eye in eyes])
    return shapely.covers(free_space, rays).reshape(len(points), -1).any(axis=1)


def assert_valid(scenario, result):
    """Assert that a path starts at the start, touches nothing, and arrives if it says so."""
    robot, path = scenario.robot, result.path
    assert tuple(path[0]) == scenario.start
    assert stays_within(scenario.free_space, robot, path, result.settings.margin)
    settings = result.settings
    if settings.drive != "holonomic":
        turns, headings = np.diff(path[:, 2]), (path[:-1, 2] + path[1:, 2]) / 2
        steps = np.diff(path[:, :2], axis=0) @ [1, 1j] / np.exp(1j * headings) / robot.radius
        assert np.abs(steps.imag).max(initial=0) <= FORGIVEN
        # A motion that both turns and travels is a short chord of an arc.
        assert (np.abs(turns[np.abs(steps) > FORGIVEN]) <= LONGEST_CHORD).all()
        least = 2 * settings.minimum_turning_radius * np.sin(np.minimum(np.abs(turns), math.pi) / 2)
        assert (np.abs(steps) >= least / robot.radius - FORGIVEN).all()
        assert settings.reverse or steps.real.min(initial=0) >= -FORGIVEN
    if result.status == "reached":
        assert math.dist(path[-1][:2], scenario.goal[:2]) <= FORGIVEN * robot.radius
        assert abs(math.remainder(path[-1][2] - scenario.goal.theta, math.tau)) <= FORGIVEN


def outline_shape(outline):
    """Return the union of an outline's pieces."""
    points = np.column_stack([outline["x"], outline["y"]])
    pieces = np.split(points, np.flatnonzero(outline["closes_piece"])[:-1] + 1)
    return shapely.union_all([shapely.Polygon(piece) for piece in pieces])


def envelope_slack(layers):
    """Return how far an envelope may exceed the hull of its sweep, in radii of the padded robot.

    It may draw each arc as tangents of up to 45 degrees, and swell by 3% to save vertices.
    """
    return 1.03 / math.cos(math.pi / max(layers, 8)) - 1


def largest_envelope(robot, layers, layer, margin):
    """Return the most ground that a planner may claim for the robot in one layer of headings."""
    first, last = ((0, 0, math.tau * k / layers) for k in (layer, layer + 1))
    sweep = shapely.get_coordinates(bodies_along(robot, first, last, step=0.05))
    slack = envelope_slack(layers) * (robot.radius + margin)
    return shapely.LineString(sweep).convex_hull.buffer(margin + slack)


def has_room_at_start_and_goal(scenario, settings):
    """Return whether any fair envelope is free at the start and the goal, as the guarantee asks."""

    def has_room(x, y, heading):
        layer = heading // (math.tau / settings.layers)
        shape = largest_envelope(scenario.robot, settings.layers, layer, settings.margin)
        return scenario.free_space.covers(affinity.translate(shape, x, y))

    return has_room(*scenario.start) and has_room(*scenario.goal)


def disc_passes(scenario, settings):
    """Return whether a disc that holds every fair envelope can go from the start to the goal."""
    radius = (1 + envelope_slack(settings.layers)) * (scenario.robot.radius + settings.margin)
    origin = np.array(scenario.start[:2])
    room = shapely.transform(scenario.free_space, lambda points: points - origin).buffer(-radius)
    both = shapely.MultiPoint([(0, 0), scenario.goal[:2] - origin])
    return shapely.covers(shapely.get_parts(room), both).any()
