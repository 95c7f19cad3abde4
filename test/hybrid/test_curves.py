"""The curves of Hybrid A*, and their checks, against plain integration and shapely."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from oracle import body_at, stays_within
from worlds import any_robot, box, rngs, snapshot_of, star

from drvg import Pose
from drvg.geometry.envelope import body_outline
from drvg.geometry.sweep import make_corridor
from drvg.hybrid.clearance import Scene, clearance, is_clear, sampled
from drvg.hybrid.curves import FORBIDDEN, WORDS, Curves, Steering, write_curves
from drvg.kinematics.twist import Twist, advance


def curves_between(a, b, radius, backward_cost=1.0):
    steering = Steering(np.empty((0, 3)), np.array([radius]), False, 1.0, backward_cost, 0.0, 0.0)
    curves = Curves(np.empty((WORDS, 3, 3)), np.empty(WORDS))
    count = write_curves(steering, a, b, 1, curves)
    return curves.pieces[:count], curves.costs[:count]


@given(rngs)
def test_every_curve_ends_at_the_goal_and_turns_no_tighter_than_its_radius(rng):
    a, b = (Pose.of(rng.uniform(-4, 4, 3) * rng.choice([0, 1, 1, 1], 3)) for _ in range(2))
    radius = rng.choice([0.0, 0.3, 1.0, 5.0])
    pieces, costs = curves_between(a, b, radius, rng.choice([1.0, FORBIDDEN]))
    assert costs.min() < FORBIDDEN / 1e6
    for curve in pieces:
        pose = a
        for piece in curve:
            pose = advance(pose, Twist(*piece), 1.0)
        assert math.dist(pose[:2], b[:2]) + abs(math.remainder(pose[2] - b[2], math.tau)) < 1e-6
        assert (np.abs(curve[:, 0]) >= radius * np.abs(curve[:, 2]) - 1e-9).all()


@pytest.mark.parametrize(
    ("goal", "backward_cost", "length"),
    [
        ((0, 2, math.pi), FORBIDDEN, math.pi),
        ((-3, 0, 0), 1.0, 3),
        ((-3, 0, 0), FORBIDDEN, 3 + math.tau),
        ((0, 0, math.pi), FORBIDDEN, 7 * math.pi / 3),
        ((0, 0, math.pi), 1.0, math.pi),
    ],
)
def test_the_cheapest_curve_has_the_known_length(goal, backward_cost, length):
    _, costs = curves_between(Pose(0, 0, 0), Pose(*goal), 1.0, backward_cost)
    assert costs.min() == pytest.approx(length)


@settings(max_examples=40)
@given(rngs)
def test_clearance_is_a_lower_bound_and_a_clear_piece_touches_nothing(rng):
    robot, pose = any_robot(rng), Pose.of(rng.uniform(-0.3, 0.3, 3) * (1, 1, 10))
    lump = shapely.Polygon(np.add(star(rng, 1.5), (rng.uniform(2, 3), 0))) - body_at(
        robot, pose
    ).buffer(0.01)
    free = shapely.Polygon(box(-9, -9, 9, 9)) - lump
    grid = snapshot_of(free, robot).indexed_walls.grid
    scene = Scene(
        grid, body_outline(robot, 0), robot.radius, robot.tolerance, make_corridor(grid), None
    )
    distance = min(body_at(robot, pose).distance(free.boundary), 1)
    assert 0 < clearance(scene, pose, 1.0) <= distance + 1e-9

    piece = Twist(*rng.uniform(-2, 2, 3))
    path = sampled(pose, np.array([piece]), robot.radius)
    if is_clear(scene, pose, piece, 0.0, 0.0):
        assert stays_within(free, robot, path)
    else:
        assert not stays_within(free, robot, path, margin=0.01)
