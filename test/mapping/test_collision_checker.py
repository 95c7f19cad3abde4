"""The path checkers, against shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from oracle import body_at, stays_within
from worlds import RECTANGLE, any_robot, rngs, snapshot_of, star

from drvg.geometry.envelope import body_outline, layer_envelope
from drvg.geometry.path import cut_at, path_length
from drvg.mapping.collision import CollisionChecker, LayerChecker

ROOM = shapely.box(-6, -6, 6, 6)
CHECKERS = {
    "body": lambda snapshot: CollisionChecker(body_outline(RECTANGLE, 0.0), snapshot),
    "layers": lambda snapshot: LayerChecker(layer_envelope(RECTANGLE, 3600, 0.0), snapshot),
}
either_checker = pytest.mark.parametrize("checker", CHECKERS.values(), ids=CHECKERS)


def along_x(*stops):
    """Return a path that ends with a turn of no angle, as an RVG path does."""
    return np.array([(x, 0.0, 0.0) for x in (*stops, stops[-1])])


@either_checker
def test_a_path_in_the_open_is_all_seen_and_never_collides(checker):
    check, path = checker(snapshot_of(ROOM, RECTANGLE)), along_x(-3, 0, 3)
    assert check.first_collision(path) is None
    assert check.seen_part(path).onward is None
    assert check.seen_part(path).path.tolist() == path.tolist()


@either_checker
@pytest.mark.parametrize("walls", [True, False])
def test_unknown_space_ends_the_seen_part_and_only_a_wall_is_a_collision(checker, walls):
    check, path = checker(snapshot_of(ROOM, RECTANGLE, walls=walls)), along_x(-3, 0, 9)
    seen, onward = check.seen_part(path)
    assert seen[:, 0] == pytest.approx([-3, 0, 5.5], abs=0.01)
    assert onward.tolist() == [9, 0, 0]
    assert check.first_collision(path) == (pytest.approx(8.5, abs=0.01) if walls else None)


def test_each_footprint_gets_its_own_answer_from_one_snapshot():
    snapshot, path = snapshot_of(ROOM, RECTANGLE), along_x(0, 5.3)
    bare, padded = (CollisionChecker(body_outline(RECTANGLE, m), snapshot) for m in (0.0, 0.3))
    assert (bare.is_seen(*path[:2]), bare.collides(*path[:2])) == (True, False)
    assert (padded.is_seen(*path[:2]), padded.collides(*path[:2])) == (False, True)


@settings(max_examples=60)
@given(rngs)
def test_a_path_is_clear_up_to_its_first_collision_where_it_all_but_touches(rng):
    robot, posts = any_robot(rng), [star(rng, 1) + rng.uniform(-6, 6, 2) for _ in range(6)]
    room = (ROOM - shapely.union_all([shapely.Polygon(post) for post in posts])) | shapely.box(
        -2, -2, 2, 2
    )
    path = np.vstack([np.zeros(3), rng.uniform(-5, 5, (3, 3))])
    checker = CollisionChecker(body_outline(robot, 0.0), snapshot_of(room, robot))
    length, seen = checker.first_collision(path), checker.seen_part(path)
    assert stays_within(room, robot, seen.path, step=0.05)
    assert (length is None) == (seen.onward is None)
    if length is not None:
        assert path_length(seen.path) == pytest.approx(length)
        assert room.boundary.distance(body_at(robot, cut_at(path, length)[-1])) < 0.01
