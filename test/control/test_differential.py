import math
from dataclasses import replace

import numpy as np
import pytest
from control.driving import (
    FLAWS,
    LIMITS,
    PERIOD,
    REAL,
    accelerations,
    controller_on,
    drive,
    worst_error,
)

from drvg.control.errors import OffRoute, Undrivable
from drvg.control.limits import GoalTolerance
from drvg.control.rest_to_rest.steering_laws import DifferentialSteering
from drvg.geometry.pose import Pose

WHEELS, FORWARD_ONLY = DifferentialSteering(), DifferentialSteering(reverse=False)


def route_of(*motions, start=(0, 0, 0)):
    """Each motion is a turn on the spot and then a straight segment."""
    rows = [start]
    for turn, length in motions:
        x, y, theta = rows[-1]
        theta += turn
        rows += [(x, y, theta), (x + length * math.cos(theta), y + length * math.sin(theta), theta)]
    return np.array(rows, dtype=float)


ROUTE = route_of((0, 2), (2, 1), (0, -1.5), (-4, 0.05), (0.01, 3), (1, 0))
FORWARD = route_of((0, 2), (2, 1), (-4, 0.05), (0.01, 3), (1, 0))


def test_it_only_turns_on_the_spot_and_drives_straight():
    poses, twists = drive(ROUTE, base=WHEELS)
    assert all(t.left == 0 and min(abs(t.forward), abs(t.turn)) < 1e-9 for t in twists)
    assert max(accelerations(twists)) <= 4
    assert worst_error(ROUTE, poses) < 1e-9
    assert poses[-1] == pytest.approx(ROUTE[-1])


@pytest.mark.parametrize("seed", range(20))
def test_motions_of_any_size_are_driven(seed):
    random = np.random.default_rng(seed)
    route = route_of(*random.normal(size=(10, 2)) * 10 ** random.uniform(-5, 0.5, (10, 2)))
    poses, twists = drive(route, base=WHEELS, goal=GoalTolerance(0.01, 0.002))
    assert max(accelerations(twists)) <= 4 + 1e-9
    assert worst_error(route, poses) <= 2 * LIMITS.tolerance


@pytest.mark.parametrize("flaws", FLAWS.values(), ids=FLAWS)
@pytest.mark.parametrize(("base", "route"), [(WHEELS, ROUTE), (FORWARD_ONLY, FORWARD)])
def test_the_defaults_cope_with_a_flawed_base(base, route, flaws):
    poses, twists = drive(route, 0.3, REAL, base, GoalTolerance(0.05, 0.03), **flaws)
    assert worst_error(route, poses, 0.3) <= REAL.max_error
    assert all(t.left == 0 and (base.reverse or t.forward >= 0) for t in twists)


@pytest.mark.parametrize("run", [4, -4])
@pytest.mark.parametrize("hop", [0.01, -0.04])
def test_a_first_hop_is_absorbed_on_the_way(hop, run):
    route = np.array([[0, hop, 0], [0, 0, 0], [run, 0, 0]])
    poses, twists = drive(route, 0.3, REAL, WHEELS)
    assert all(twist.left == 0 for twist in twists)
    assert (np.abs(poses[:, 1]) + 0.3 * np.abs(poses[:, 2])).max() < REAL.margin
    assert poses[-1] == pytest.approx(route[-1], abs=0.002)


def test_the_allowance_for_a_hop_does_not_last():
    route = np.array([[0, 0.04, 0], [0, 0, 0], [4, 0, 0]])
    controller = controller_on(route, 0.3, REAL, WHEELS)
    controller.compute_velocity(Pose(0, 0.04, 0), PERIOD)
    controller.compute_velocity(Pose(1, 0, 0), PERIOD)
    with pytest.raises(OffRoute):
        controller.compute_velocity(Pose(2, 0.03, 0), PERIOD)


def test_a_first_hop_backward_needs_no_reverse():
    _, twists = drive([[0.005, 0, 0], [0, 0, 0], [0, 0, 1]], base=FORWARD_ONLY)
    assert min(twist.forward for twist in twists) == 0


@pytest.mark.parametrize(
    ("route", "cause"),
    [
        ([[0, 0, 0], [0, 0.011, 0], [1, 0.011, 0]], "motion 1 .* sideways"),
        ([[0, 0, 0], [1, 0, 0], [2, 0.005, 0]], "motion 2 .* sideways"),
        ([[0, 0, 0], [1, 0, 1]], "motion 1 .* sideways"),
        ([[0, 0, -0.5], [1, 0, 0.5]], "turns too far while it travels"),
        (ROUTE, "reverse is false"),
    ],
)
def test_a_route_that_the_base_cannot_drive_is_refused(route, cause):
    with pytest.raises(Undrivable, match=cause):
        drive(route, base=FORWARD_ONLY)


def test_a_goal_that_is_missed_sideways_is_not_called_reached():
    route = [[0, 0.004, 0], [0, 0, 0], [0.01, 0, 0]]
    with pytest.raises(OffRoute, match="goal tolerances"):
        drive(route, base=WHEELS, goal=GoalTolerance(0.001, 0.1))


@pytest.mark.parametrize("yaw_bias", [0.8, -0.8])
def test_a_base_with_very_unequal_wheels_learns_to_drive_straight(yaw_bias):
    poses, _ = drive(ROUTE, 0.3, REAL, WHEELS, yaw_bias=yaw_bias, delay=2, noise=0.0005)
    assert worst_error(ROUTE, poses, 0.3) <= REAL.max_error


def test_a_tiny_step_sideways_is_passed_over():
    route = [[0, 0, 0], [1, 0, 0], [1, 0.0049, 0], [1, 0.0049, 1]]
    poses, _ = drive(route, 0.3, replace(REAL, max_linear_acceleration=0.1), WHEELS)
    assert poses[-1] == pytest.approx(route[-1], abs=REAL.tolerance)
