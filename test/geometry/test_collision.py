"""The swept tests, against shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from oracle import bodies_along
from worlds import RECTANGLE, any_robot, box, rngs

from drvg.geometry.envelope import body_outline
from drvg.geometry.footprint import Footprint
from drvg.geometry.grid import index_segments
from drvg.geometry.motion import motion_between, safe_until
from drvg.geometry.segments import ring_segments
from drvg.geometry.sweep import gather, make_corridor, sweep_is_clear

U_SHAPE = Footprint([[-2, -2], [2, -2], [2, -1], [-1, -1], [-1, 1], [2, 1], [2, 2], [-2, 2]])


def walls_of(*rings):
    points = np.vstack(rings)
    return ring_segments(points, np.cumsum([len(ring) for ring in rings]), np.ones(len(points)))


def translates_freely(robot, walls, line):
    grid = index_segments(walls, robot.tolerance)
    corridor = make_corridor(grid)
    count = gather(grid, corridor, line, robot.radius)
    return sweep_is_clear(corridor, count, body_outline(robot, 0), line, robot.tolerance)


def clutter(rng):
    return [rng.uniform(-4, 4, 2) + rng.uniform(-0.7, 0.7, (3, 2)) for _ in range(5)]


@settings(max_examples=300)
@given(rngs)
def test_a_translation_is_clear_exactly_when_its_sweep_misses_every_wall(rng):
    robot, triangles = any_robot(rng), clutter(rng)
    a = rng.uniform(-3, 3, 2)
    b = a if rng.random() < 0.3 else a + rng.uniform(-3, 3, 2)
    edges = np.stack([robot.vertices, np.roll(robot.vertices, 1, axis=0)], axis=1)
    trails = shapely.convex_hull(shapely.multipoints(np.hstack([edges + a, edges + b])))
    sweep = [*trails, shapely.Polygon(robot.vertices + a)]
    touches = shapely.intersects(
        shapely.MultiLineString(shapely.linearrings(triangles).tolist()), sweep
    )
    assert translates_freely(robot, walls_of(*triangles), (*a, *b)) == (not touches.any())


@settings(max_examples=300)
@given(rngs)
def test_a_turning_motion_is_safe_until_it_all_but_touches(rng):
    robot, triangles = any_robot(rng), clutter(rng)
    a = rng.uniform(-3, 3, 3)
    b = a + rng.uniform(-3, 3, 3) * rng.integers(0, 2, 3)
    outline, motion = body_outline(robot, 0), motion_between(a, b)
    until, _ = safe_until(walls_of(*triangles), outline, motion, 0.0, robot.tolerance)
    walls = shapely.MultiLineString(shapely.linearrings(triangles).tolist())
    bodies = bodies_along(robot, a, a + until * (b - a), step=0.002)
    if until > 0:
        assert not shapely.intersects(walls, bodies[:-1]).any()
    if until < 1:
        assert walls.distance(bodies[-1]) < 0.01 * robot.radius


@pytest.mark.parametrize(("gap", "is_clear"), [(0, True), (-1e-7, True), (-1e-4, False)])
def test_translating_along_a_wall_is_contact_and_not_collision(gap, is_clear):
    wall = walls_of(box(0.5 + gap, -5, 3, 5))
    assert translates_freely(RECTANGLE, wall, (0, -8, 0, 8)) == is_clear


@pytest.mark.parametrize(("x", "is_clear"), [(-1.6, False), (0.5, True)])
def test_a_post_collides_inside_the_body_and_not_in_its_notch(x, is_clear):
    assert translates_freely(U_SHAPE, walls_of(box(x, 0, x + 0.1, 0.1)), (0, 0, 0, 0)) == is_clear
