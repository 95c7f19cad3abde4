import math
from dataclasses import replace

import numpy as np
import pytest

from drvg.evaluation.driven_episode import drive_episode
from drvg.evaluation.validation import result_fault
from drvg.geometry.pose import Pose
from drvg.settings import Settings
from drvg.simulation.setup import Simulation
from drvg.world.load import load_scenario

DOOR = load_scenario("narrow-door")
ORDINARY = Simulation.choose("ordinary", "lidar")
TOP_SPEED = 2 * DOOR.robot.radius


@pytest.fixture(scope="module")
def result():
    return drive_episode(DOOR, Settings(seed=1), ORDINARY)


def test_the_measures_are_those_of_the_true_path(result):
    steps = np.hypot(*np.diff(result.path[:, :2], axis=0).T)
    bodies = [DOOR.robot.at(Pose.of(pose)) for pose in result.path]
    assert result.status == "reached", result.reason
    assert math.dist(result.path[-1, :2], DOOR.goal[:2]) < DOOR.robot.radius / 4
    assert result.speeds[1:] == pytest.approx(steps / 0.05)
    assert 0.8 * TOP_SPEED < result.speeds.max() <= TOP_SPEED
    assert 1 < result.time_to_goal / (steps.sum() / TOP_SPEED) < 3
    assert result.least_clearance == pytest.approx(DOOR.free_space.boundary.distance(bodies).min())
    assert len(result.scans) == len(result.step_times) > 5


def test_a_seed_repeats_a_drive_and_another_does_not(result):
    again, other = (drive_episode(DOOR, Settings(seed=seed), ORDINARY) for seed in (1, 2))
    assert np.array_equal(again.path, result.path)
    assert not np.array_equal(other.path, result.path)


def test_validation_forgives_the_goal_tolerance_but_no_miss_or_contact(result):
    assert result_fault(DOOR, result) is None
    assert result_fault(DOOR, replace(result, path=result.path[:20])) == "the path misses the goal"
    assert result_fault(DOOR, replace(result, least_clearance=0.0, reason="it hit")) == "it hit"


def test_simulated_time_is_bounded():
    result = drive_episode(DOOR, Settings(), ORDINARY, time_limit=2.0)
    assert (result.status, result.time_to_goal) == ("timeout", None)
    assert result.reason == "the robot had not arrived after 2 simulated seconds"
    assert 1 < len(result.path) <= 41
