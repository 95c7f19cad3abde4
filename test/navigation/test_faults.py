"""A robot with a lidar drives round a wall, and its localiser, base or clock goes wrong."""

import math

import pytest
from navigation.loop import ROBOT, Canceled, Loop
from worlds import box, make_scenario

from drvg.control.errors import NoProgress, OffRoute
from drvg.errors import StartBlocked
from drvg.geometry.pose import Pose
from drvg.navigation.commands import ClearMap, Plan
from drvg.navigation.errors import Cleared, Lost
from drvg.settings import Settings
from drvg.stamps import SECOND

HOME, AWAY = Pose(1, 1, 0), Pose(5, 1, 0)
MARGIN = 0.1


@pytest.fixture
def loop():
    """It is a little way into the drive. After the test, the next goal must be reached."""
    scenario = make_scenario([box(2.9, 0, 3.1, 1.2)], HOME, AWAY, ROBOT, box(0, 0, 6, 3.5))
    loop = Loop(scenario, Settings(margin=MARGIN, layers=12))
    loop.send(AWAY)
    loop.run_until(lambda: loop.pose.x > HOME.x + 0.3)
    yield loop
    loop.robot.grip = 1.0
    loop.reach(Pose(5, 2, 0))


def assert_ends(loop, kind, cause):
    error = loop.outcome()
    assert isinstance(error, kind)
    assert cause in str(error)


@pytest.mark.parametrize("margins", [0.9, -0.9, 3, -3])
def test_a_goal_outlives_a_correction_and_the_map_one_within_the_margin(loop, margins):
    loop.correct(margins * MARGIN)
    loop.assert_arrives(AWAY._replace(y=AWAY.y - loop.map_shift))
    assert loop.recoveries
    assert bool(loop.logged(ClearMap)) == (abs(margins) > 1)


def test_a_goal_outlives_corrections_that_are_dated_ahead(loop):
    for margins in (0.9, -0.9):
        loop.run_for(0.6)
        loop.correct(margins * MARGIN, lead=0.9)
    loop.assert_arrives(AWAY)
    assert not loop.logged(ClearMap)


def test_small_corrections_add_up_to_a_jump(loop):
    for _ in range(4):
        loop.correct(0.3 * MARGIN)
        loop.run_for(0.3)
    assert loop.outcome() is None
    assert loop.logged(ClearMap)


def test_a_base_that_rolls_on_is_at_rest_before_it_looks_again(loop):
    loop.robot.rolling_steps, began = 8, loop.now
    loop.correct(3 * MARGIN)
    loop.run_until(lambda: loop.logged(ClearMap) and isinstance(loop.log[-1], Plan))
    assert began < loop.robot.rolled_at < loop.log[-1].scan.stamp
    assert loop.outcome() is None


def test_a_small_correction_does_not_excuse_a_shove(loop):
    loop.correct(-0.3 * MARGIN)
    loop.shove(4 * MARGIN)
    assert_ends(loop, OffRoute, "off its route")


def test_a_large_jump_ends_the_goal_and_the_next_begins_with_an_empty_map(loop):
    where = loop.pose
    loop.correct(-1.5)  # by the old map, the wall is now out of the way
    assert_ends(loop, OffRoute, "jumped by 1.5")
    assert loop.pose == where
    loop.reach(AWAY)
    assert isinstance(loop.log[0], ClearMap)


def test_a_robot_that_is_carried_stays_where_it_is_put(loop):
    loop.carry(there := Pose(loop.pose.x, 2.7, 0))
    assert_ends(loop, OffRoute, "it was moved")
    loop.run_for(2)
    assert loop.pose == there


def test_wheels_that_spin_end_the_goal(loop):
    loop.robot.grip = 1e-6
    assert_ends(loop, NoProgress, "stuck")


def test_a_base_that_strays_by_itself_gets_no_second_try(loop):
    loop.robot.grip = -1.0
    assert_ends(loop, OffRoute, "off its route")
    assert not loop.recoveries


def test_a_cancel_ends_the_goal_only_once_the_robot_has_braked(loop):
    where = loop.pose
    loop.cancel()
    assert_ends(loop, Canceled, "canceled")
    assert 0.05 < math.dist(loop.pose[:2], where[:2]) < 0.5


@pytest.mark.parametrize("seconds", [3600, -600, -3, -0.7])
def test_a_goal_outlives_a_jump_of_the_clock(loop, seconds):
    loop.now += round(seconds * SECOND)
    loop.assert_arrives(AWAY)


def test_late_scans_are_borne(loop):
    loop.robot.scan_delay = 3
    loop.assert_arrives(AWAY)
    assert not loop.recoveries


@pytest.mark.parametrize("fault", ["jump", "restart", "clear"])
def test_a_robot_that_faces_a_wall_backs_out_unless_a_user_has_cleared_its_scans(loop, fault):
    loop.assert_arrives(AWAY)
    loop.reach(Pose(5.42, 1, 0))
    if fault == "jump":
        loop.correct(1.5 * MARGIN)
    else:
        loop.lose_roadmap(Lost() if fault == "restart" else Cleared())
    loop.send(AWAY)
    if fault == "clear":
        assert_ends(loop, StartBlocked, "no room to set off")
        loop.carry(Pose(4.5, 2, 0))
    else:
        loop.assert_arrives(AWAY)
        assert "no room to set off" in str(loop.failures[0])
