import dataclasses
import math

import numpy as np
import pytest
import shapely

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.world.scenario import Scenario


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


ROOM = {
    "robot": box(-1, -0.5, 1, 0.5),
    "workspace": box(0, 0, 10, 10),
    "obstacles": [box(4, 4, 6, 6)],
    "start": (2, 2, 0),
    "goal": [8, 8, 4],
}
BOW_TIE = [(4, 7), (5, 8), (5, 7), (4, 8)]


def test_plain_lists_become_poses_and_arrays():
    scenario = Scenario(**ROOM)
    assert scenario.goal == Pose(8.0, 8.0, 4.0)
    assert scenario.goal.theta == 4
    assert scenario.obstacles[0].shape == (4, 2)
    assert scenario.robot.radius == pytest.approx(math.hypot(1, 0.5))


def test_a_scenario_cannot_change_but_can_be_copied_with_changes():
    scenario = Scenario(**ROOM)
    with pytest.raises(dataclasses.FrozenInstanceError):
        scenario.goal = Pose(5, 5, 0)
    with pytest.raises(ValueError, match="read-only"):
        scenario.workspace[0] = 1
    assert dataclasses.replace(scenario, goal=(8, 2, 0)).goal == (8, 2, 0)
    with pytest.raises(BadInput, match="collides"):
        dataclasses.replace(scenario, goal=(5, 5, 0))


@pytest.mark.parametrize(
    ("obstacles", "area", "parts"),
    [
        ([], 100, 1),
        ([box(4, 4, 6, 6), box(5, 5, 6.5, 6)], 95.5, 1),
        ([box(9, -5, 15, 1), box(20, 20, 21, 21)], 99, 1),
        ([box(4, -1, 5, 5), box(4, 5, 5, 11)], 90, 2),
    ],
)
def test_free_space_is_the_workspace_without_the_obstacles(obstacles, area, parts):
    free = Scenario(**ROOM | {"obstacles": obstacles}).free_space
    assert free.is_valid
    assert free.area == pytest.approx(area)
    assert len(shapely.get_parts(free)) == parts


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start": (2, math.nan, 0)}, "the start is not finite"),
        ({"goal": (8, 8)}, "the goal must be three numbers"),
        ({"goal": "far"}, "the goal must be three numbers"),
        ({"obstacles": [box(4, 4, 6, 6), BOW_TIE]}, "obstacle 2 crosses"),
        ({"obstacles": [box(4, 4, math.inf, 6)]}, "obstacle 1: vertex 2 is not finite"),
        ({"workspace": BOW_TIE}, "the workspace crosses"),
        ({"robot": BOW_TIE}, "the robot crosses"),
        ({"start": (5, 5, 0)}, "at the start .* collides with obstacle 1"),
        ({"obstacles": [box(8, 8, 8.1, 8.1)]}, "at the goal .* collides with obstacle 1"),
        ({"goal": (9.5, 8, 0)}, "at the goal .* not inside the workspace"),
        ({"start": (-1e11, 2, 0)}, "at the start .* not inside the workspace"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_nonsense_is_refused_with_its_cause(change, message):
    with pytest.raises(BadInput, match=message):
        Scenario(**ROOM | change)


@pytest.mark.parametrize(
    ("scale", "origin"),
    [(1, (0, 0)), (1e-3, (0, 0)), (1e3, (0, 0)), (0.1, (512_345.678, 5_412_345.678))],
)
@pytest.mark.parametrize(("x", "y", "inward"), [(1, 2, -1), (3, 5, 1)])
def test_the_robot_may_touch_a_wall_but_not_sink_in(scale, origin, x, y, inward):
    def moved(points):
        return np.array(points) * scale + origin

    def sunk_by(depth):
        return Scenario(
            robot=np.array(ROOM["robot"]) * scale,
            workspace=moved(ROOM["workspace"]),
            obstacles=moved(ROOM["obstacles"]),
            start=(*moved((x + inward * depth, y)), math.pi),
            goal=(*moved((8, 8)), 0),
        )

    for depth in (0, 5e-7):
        assert sunk_by(depth).start.theta == math.pi
    with pytest.raises(BadInput, match="at the start"):
        sunk_by(5e-6)
