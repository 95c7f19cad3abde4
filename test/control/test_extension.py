"""A route that grows while it is driven."""

import numpy as np
import pytest
from control.driving import HOLONOMIC, PERIOD, REAL, controller_on

from drvg.control.errors import Undrivable
from drvg.control.limits import GoalTolerance
from drvg.control.rest_to_rest.steering_laws import DifferentialSteering
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import advance

FIRST = np.array([[0, 0, 0], [1, 0, 0.0]])
GOAL = GoalTolerance(0.01, 0.02)


def under_way(base, goal=None):
    controller, pose = controller_on(FIRST, 0.3, REAL, base, goal), Pose(0, 0, 0)
    while pose.x < 0.5:
        pose = advance(pose, controller.compute_velocity(pose, PERIOD), PERIOD)
    return controller, pose


def rest_of(controller, pose):
    """Rows of x, y, heading and speed."""
    rows = []
    while (twist := controller.compute_velocity(pose, PERIOD)) is not None:
        pose = advance(pose, twist, PERIOD)
        rows.append([*pose, twist.speed])
    return np.array(rows)


@pytest.mark.parametrize("base", [HOLONOMIC, DifferentialSteering()])
def test_it_drives_on_into_an_addition_at_full_speed(base):
    controller, pose = under_way(base)
    assert controller.extend_path(np.array([[1, 0, 0], [2, 0, 0], [2, 0, 1.0]]), GOAL)
    rows = rest_of(controller, pose)
    assert rows[rows[:, 0] < 1.5, 3] == pytest.approx(REAL.max_linear_speed, rel=0.01)
    assert rows[-1, :3] == pytest.approx([2, 0, 1], abs=0.02)


@pytest.mark.parametrize(
    "addition",
    [[[1, 0, 0], [1, 1, 0]], [[1.1, 0, 0], [2, 0, 0]], [[1, 0, 0]]],
    ids=["sharp corner", "from elsewhere", "nothing"],
)
def test_an_addition_that_is_refused_changes_nothing(addition):
    controller, pose = under_way(HOLONOMIC)
    assert not controller.extend_path(np.array(addition, float), GOAL)
    assert rest_of(controller, pose)[-1, :3] == pytest.approx(FIRST[-1], abs=0.005)


def test_nothing_is_added_past_a_goal_or_while_braking():
    onward = np.array([[1, 0, 0], [2, 0, 0.0]])
    assert not under_way(HOLONOMIC, GOAL)[0].extend_path(onward, None)
    controller, _ = under_way(HOLONOMIC)
    controller.brake()
    assert not controller.extend_path(onward, None)


def test_an_addition_must_suit_the_base():
    with pytest.raises(Undrivable):
        under_way(DifferentialSteering())[0].extend_path(
            np.array([[1, 0, 0], [2, 0, 0], [3, 1, 0.0]]), None
        )
