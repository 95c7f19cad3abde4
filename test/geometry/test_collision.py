"""The swept tests, against shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from oracle import bodies_along
from worlds import RECTANGLE, any_robot, box, rngs

from drvg.arrays import record
from drvg.geometry.envelope import body_outline
from drvg.geometry.footprint import Footprint
from drvg.geometry.grid import index_segments
from drvg.geometry.motion import motion_between, safe_until
from drvg.geometry.segments import ring_segments
from drvg.geometry.sight import file_points, look_around, make_sight
from drvg.geometry.sweep import (
    crosses_wall,
    gather,
    make_corridor,
    sweep_is_clear,
    way_between_is_clear,
)

U_SHAPE = Footprint([[-2, -2], [2, -2], [2, -1], [-1, -1], [-1, 1], [2, 1], [2, 2], [-2, 2]])


def walls_of(*rings):
    points = np.vstack(rings)
    return ring_segments(points, np.cumsum([len(ring) for ring in rings]), np.ones(len(points)))


def translates_freely(robot, walls, line, test=sweep_is_clear):
    grid = index_segments(walls, robot.tolerance)
    corridor = make_corridor(grid)
    count = gather(grid, corridor, line, robot.radius)
    return test(corridor, count, body_outline(robot, 0), line, robot.tolerance)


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
    if all(translates_freely(robot, walls_of(*triangles), (*end, *end)) for end in (a, b)):
        is_clear = translates_freely(robot, walls_of(*triangles), (*a, *b), way_between_is_clear)
        assert is_clear == (not touches.any())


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
@pytest.mark.parametrize("test", [sweep_is_clear, way_between_is_clear])
def test_translating_along_a_wall_is_contact_and_not_collision(gap, is_clear, test):
    wall = walls_of(box(0.5 + gap, -5, 3, 5))
    assert translates_freely(RECTANGLE, wall, (0, -8, 0, 8), test) == is_clear


@pytest.mark.parametrize(("x", "is_clear"), [(-1.6, False), (0.5, True)])
def test_a_post_collides_inside_the_body_and_not_in_its_notch(x, is_clear):
    assert translates_freely(U_SHAPE, walls_of(box(x, 0, x + 0.1, 0.1)), (0, 0, 0, 0)) == is_clear


def test_a_view_lists_every_point_in_sight_and_few_others():
    rng = np.random.default_rng(0)
    triangles = [triangle for _ in range(5) for triangle in clutter(rng)]
    grid = index_segments(walls_of(*triangles), 1e-6)
    spots = np.vstack([*triangles[:10], rng.uniform(-7, 7, (40, 2))])  # some beyond the grid
    points = np.array(list(map(tuple, spots)), record(x=float, y=float))
    sight = make_sight(grid, len(points), is_used=True)
    file_points(grid, sight, points)
    hidden_but_listed = hidden = 0
    for x, y in spots[::9].tolist():
        found = set(sight.points["found"][: look_around(grid, sight, points, x, y, 1e-6)])
        lines = [(x, y, *spot) for spot in spots.tolist()]
        behind = {row for row, line in enumerate(lines) if crosses_wall(grid, line, 1e-6)}
        assert found | behind == set(range(len(points)))
        hidden_but_listed, hidden = hidden_but_listed + len(found & behind), hidden + len(behind)
    assert hidden_but_listed < hidden / 4
