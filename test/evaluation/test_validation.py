import math

import numpy as np
import pytest
from hypothesis import given, settings
from oracle import stays_within
from worlds import any_robot, box, make_scenario, random_scenario, rngs, transformed

from drvg.evaluation.validation import path_fault
from drvg.settings import Settings


def fault(obstacles, path, arrives=False, offset=(0, 0)):
    scenario = transformed(make_scenario(obstacles, (-5, 0, 0), (5, 0, 0)), 1, offset)
    return path_fault(scenario, Settings(), np.add(path, (*offset, 0.0)), arrives)


@pytest.mark.parametrize("offset", [(0, 0), (500_000.1, 5_400_000.3)])
def test_contact_is_forgiven_and_a_scratch_is_not(offset):
    path = [(-5, 0, 0), (-4, 0, 0), (5, 0, 0)]
    assert fault([box(0, 0.75, 0.001, 2)], path, True, offset) is None
    assert fault([box(0, 0.7499, 0.001, 2)], path, True, offset) == "motion 1 collides with the map"


def test_a_corner_that_clips_a_wall_in_the_middle_of_a_turn_collides():
    turn, reach = [(-5, 0, 0), (-5, 0, math.pi / 2)], math.hypot(0.5, 0.75)
    assert fault([box(-7, reach, -3, 2)], turn) is None
    assert "collides" in fault([box(-7, reach - 1e-4, -3, 2)], turn)


def test_a_path_must_join_the_start_to_the_goal():
    assert fault([], [(-4, 0, 0), (5, 0, 0)]) == "the path misses the start"
    assert fault([], [(-5, 0, 0), (5, 0, 0.1)], arrives=True) == "the path misses the goal"
    assert fault([], [(-5, 0, 0), (5, 0, math.tau)], arrives=True) is None
    assert fault([], [(-5, 0, 0), (math.nan, 0, 0)]) == "the path is not finite"


def test_each_goal_tolerance_forgives_only_its_own_kind_of_miss():
    scenario = make_scenario([], (-5, 0, 0), (5, 0, 0))
    loose = Settings(xy_goal_tolerance=0.2, yaw_goal_tolerance=math.pi)
    assert path_fault(scenario, loose, np.array([(-5, 0, 0), (5.2, 0, 3)]), True) is None
    missed = path_fault(scenario, loose, np.array([(-5, 0, 0), (5.3, 0, 0)]), True)
    assert missed == "the path misses the goal"


@settings(max_examples=25)
@given(rngs)
def test_it_agrees_with_the_oracle(rng):
    scenario = random_scenario(rng, any_robot(rng))
    path = scenario.start + np.outer([0, 1], rng.normal(0, 1, 3) * (1, 1, rng.integers(2)))
    is_clear = stays_within(scenario.free_space, scenario.robot, path, step=0.002)
    assert (path_fault(scenario, Settings(), path, False) is None) == is_clear
