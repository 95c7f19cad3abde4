"""What every planner must do under the navigator."""

from importlib.util import find_spec

import pytest
import shapely
from navigation.loop import ROBOT, Loop
from oracle import body_at
from worlds import box, make_scenario

from drvg.errors import GoalBlocked
from drvg.geometry.pose import Pose
from drvg.settings import PLANNER_NAMES, Settings

START, GOAL, IN_THE_BLOCK = Pose(1.5, 3, 0), Pose(4.5, 3, 1), Pose(2.5, 3, 0)
MARGIN = 0.05


@pytest.mark.parametrize("planner", PLANNER_NAMES)
def test_it_refuses_a_blocked_goal_then_drives_round_a_block(planner):
    if planner == "eitstar" and not find_spec("ompl"):
        pytest.skip("OMPL is not installed")
    scenario = make_scenario([box(2.7, 2.7, 3.3, 3.3)], START, GOAL, ROBOT, box(0, 0, 10, 6))
    loop = Loop(scenario, Settings(planner=planner, layers=12, margin=MARGIN), "ideal")
    loop.send(IN_THE_BLOCK)
    assert isinstance(loop.outcome(), GoalBlocked)

    for _ in range(5 if planner == "eitstar" else 1):  # a query may be out of luck
        loop.send(GOAL)
        if loop.outcome() is None:
            break
    loop.assert_arrives(GOAL)
    bodies = [body_at(ROBOT, pose) for pose in loop.trail]
    assert shapely.distance(scenario.free_space.boundary, bodies).min() > MARGIN / 2
