"""Two rooms have two doors between them, in which obstacles come and go."""

import pytest
from navigation.loop import BLOCKED_TIMEOUT, ROBOT, Loop
from worlds import box, make_scenario

from drvg.errors import NoPath
from drvg.geometry.pose import Pose, place
from drvg.navigation.commands import Ask, Extend, Follow, Plan, Recover
from drvg.navigation.errors import Cleared
from drvg.settings import Settings
from drvg.stamps import SECOND

HOME, AWAY = Pose(1, 1, 0), Pose(8, 1, 3)
DOORS = {"near": box(3.8, 0, 4.2, 2), "far": box(3.8, 3, 4.2, 5)}
DRIVES = {"ideal": "holonomic", "lidar": "differential"}


@pytest.fixture(params=DRIVES)
def loop(request):
    """It has come from home through the near door, and both doors are open."""
    scenario = make_scenario([box(3.8, 2, 4.2, 3)], HOME, AWAY, ROBOT, box(0, 0, 10, 5))
    loop = Loop(scenario, Settings(drive=DRIVES[request.param], margin=0.06), request.param)
    loop.reach(AWAY)
    return loop


def set_off_home_and_shut(loop, *doors):
    loop.send(HOME)
    loop.run_until(lambda: loop.logged(Follow))
    assert loop.logged(Follow)[0].route.end.x < 3
    for door in doors:
        loop.set_obstacle(door, DOORS[door])


def door_taken(loop):
    return "near" if next(pose.y for pose in loop.trail if pose.x < 4) < 2.5 else "far"


def tries_from_here(loop):
    return [each for each in loop.logged(Recover) if each.pose[:2] == pytest.approx(loop.pose[:2])]


def test_a_door_that_shuts_on_the_route_is_gone_round(loop):
    set_off_home_and_shut(loop, "near")
    loop.assert_arrives(HOME)
    assert door_taken(loop) == "far"
    assert loop.recoveries
    on_the_move = [plan for plan in loop.logged(Plan) if plan.ask != Ask.NEXT]
    assert bool(on_the_move) == bool(loop.logged(Plan)[0].scan.noise)


def test_it_waits_for_someone_to_leave_the_door(loop):
    set_off_home_and_shut(loop, *DOORS)
    loop.run_until(lambda: len(tries_from_here(loop)) > 2)
    loop.set_obstacle("near", [])
    loop.assert_arrives(HOME)
    assert door_taken(loop) == "near"


def test_it_gives_up_on_doors_that_stay_shut_and_passes_once_they_open(loop):
    set_off_home_and_shut(loop, *DOORS)
    error = loop.outcome()
    assert (type(error), "seal" in str(error)) == (NoPath, True)
    plans = loop.logged(Plan)
    here = [plan.scan.stamp for plan in plans if plan.scan.pose == plans[-1].scan.pose]
    assert BLOCKED_TIMEOUT <= (here[-1] - here[0]) / SECOND < 2 * BLOCKED_TIMEOUT
    for door in DOORS:
        loop.set_obstacle(door, [])
    loop.reach(HOME)


def test_a_robot_that_finds_a_post_inside_its_margin_backs_out_and_goes_on(loop):
    loop.set_obstacle("post", place(box(0.45, -0.1, 0.65, 0.1), loop.pose))
    loop.reach(HOME)


def test_a_goal_outlives_the_clearing_of_the_roadmap(loop):
    set_off_home_and_shut(loop, "near")
    loop.lose_roadmap(Cleared())
    loop.assert_arrives(HOME)


def test_a_short_lidar_does_not_stop_the_robot_in_a_straight_hall():
    goal = Pose(14, 1.5, 0)
    scenario = make_scenario([], Pose(1, 1.5, 0), goal, ROBOT, box(0, 0, 15, 3))
    loop = Loop(scenario, Settings(drive="differential", margin=0.06), reach=4)
    loop.reach(goal)
    assert len(loop.logged(Follow)) == 1 < len(loop.logged(Extend))
