"""What every motion model must do."""

import math
from itertools import pairwise

import numpy as np
import pytest
from worlds import RECTANGLE, with_drive

from drvg.geometry.pose import Pose
from drvg.kinematics.factory import make_motion_model
from drvg.kinematics.twist import Twist
from drvg.settings import DRIVES, Settings

POSE, DISTANCES = Pose(1.0, 2.0, 0.7), np.array([0.1, 0.5, 2.0])
CHOICES = {drive: Settings(**with_drive(drive)) for drive in DRIVES}
CHOICES["forward only"] = Settings(drive="differential", reverse=False)
CHOICES["forward car"] = Settings(**with_drive("ackermann"), reverse=False)


@pytest.fixture(params=CHOICES.values(), ids=CHOICES)
def model(request):
    return make_motion_model(request.param)


def ahead_and_left(a, b):
    step = complex(*np.subtract(b, a)[:2]) * np.exp(-1j * (a[2] + b[2]) / 2)
    return step.real, step.imag


def assert_drivable(model, path):
    for a, b in pairwise(path):
        ahead, left = ahead_and_left(a, b)
        assert model.can_drive(a, b, 1e-9)
        assert model.moves_sideways or abs(left) < 1e-9
        assert model.reverse or ahead > -1e-9
        assert abs(ahead) >= 2 * model.turning_radius * abs(math.sin((b[2] - a[2]) / 2)) - 1e-9


def test_it_moves_sideways_just_if_it_says_so(model):
    assert model.constrain(Twist(1.0, 2.0, 0.1)) == (1, 2 * model.moves_sideways, 0.1)
    assert model.can_drive(np.zeros(3), np.array([0, 1.0, 0]), 1e-9) == model.moves_sideways


@pytest.mark.parametrize("forward", [1.0, -1.0, 0.0])
def test_it_turns_no_tighter_than_its_turning_radius(model, forward):
    most = abs(forward) / model.turning_radius if model.turning_radius else 3
    assert model.constrain(Twist(forward, 0.0, -3.0)) == (forward, 0, -most)
    assert model.can_drive(np.zeros(3), np.array([0, 0, 1.0]), 1e-9) == (not model.turning_radius)


def test_its_departures_are_drivable_and_come_nearest_first(model):
    paths = [path for batch in model.departures(POSE, DISTANCES) for path in batch]
    for path in paths:
        assert tuple(path[0]) == POSE
        assert_drivable(model, path)
    lengths = [round(np.hypot(*np.diff(path, axis=0).T[:2]).sum(), 3) for path in paths]
    assert lengths == sorted(lengths)
    assert set(lengths) == set(DISTANCES)


def test_the_goal_is_one_drivable_motion_from_each_approach(model):
    poses = list(model.approaches(POSE, DISTANCES))
    for pose in poses:
        assert_drivable(model, [pose, POSE])
    lengths = [round(math.dist(POSE[:2], pose[:2]), 9) for pose in poses]
    assert lengths == sorted(lengths)
    assert set(lengths) == set(DISTANCES)


@pytest.mark.parametrize("change", [(0, 0, 1), (1, 0, 0), (0, 1, 0), (1, 1, 1)])
def test_its_connections_join_the_poses_and_include_any_turn_on_the_spot(model, change):
    a, b = np.array(POSE), np.add(POSE, change)
    paths = list(model.connections(a, b, RECTANGLE))
    for path in paths:
        assert path[[0, -1]].tolist() == [a.tolist(), b.tolist()]
        assert_drivable(model, path)
    is_turn = change == (0, 0, 1) and not model.turning_radius
    assert bool(paths) == (is_turn or (model.moves_sideways and not change[2]))


def test_a_turn_fixes_the_direction_of_travel_of_two_wheels(model):
    a = np.array(POSE)
    after_turn = model.travel_direction_after(a, np.add(a, (0, 0, 1)))
    assert after_turn == (None if model.moves_sideways or model.turning_radius else POSE.theta + 1)
    assert model.travel_direction_after(a, np.add(a, (1, 0, 0))) is None
