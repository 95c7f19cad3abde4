"""A small share of the soak, and proof that its judge can find fault."""

import numpy as np
import pytest
from worlds import box, make_scenario

from drvg import Settings
from drvg.errors import NoPath
from drvg.kinematics.twist import Twist
from drvg.planners.guided import GuidedDrvg
from drvg.roadmap.protocol import Route
from soak.cases import Case, make_case
from soak.drives import judge_drive, make_drive
from soak.judge import Unsound, judge

ONCE_FAULTY = {310: "a baseline's route ends where it began"}
ONCE_STUCK = (72, 156, 311, 1190)
"""A fork and a disc with a lidar on the nose, a wedge blind behind, and a goal by a wall."""
SPECK = Case("speck", [make_scenario([box(0, 0, 1e-3, 1e-3)], (-5, 0, 0), (5, 0, 0))], Settings())


def test_the_first_cases_are_sound():
    outcomes = [outcome for seed in range(100) for outcome in judge(make_case(seed))]
    assert set(outcomes) == {"promised", "reached", "no_path"}


@pytest.mark.parametrize("seed", ONCE_FAULTY, ids=ONCE_FAULTY.values())
def test_a_hard_case_is_sound(seed):
    case = make_case(seed)
    assert len(judge(case)) == len(case.legs)


@pytest.mark.parametrize("seed", [*range(6), *ONCE_STUCK])
def test_a_random_robot_on_a_random_base_arrives(seed):
    assert judge_drive(*make_drive(seed)).outcome == "arrived"


def test_the_judge_sees_a_robot_hit_a_wall():
    scenario, loop = make_drive(0)
    loop.controller.next_twist = lambda _: Twist(1.0, 0.0, 0.0)
    assert judge_drive(scenario, loop).outcome == "contact"


def test_the_judge_sees_a_speck_run_over(monkeypatch):
    monkeypatch.setattr(GuidedDrvg, "next_route", lambda _, *poses: Route(np.array(poses), True))
    with pytest.raises(Unsound, match="collision"):
        judge(SPECK)


def test_the_judge_sees_a_goal_given_up_too_soon(monkeypatch):
    def give_up(*_):
        raise NoPath("tired")

    monkeypatch.setattr(GuidedDrvg, "next_route", give_up)
    with pytest.raises(Unsound, match="broken promise"):
        judge(SPECK)
