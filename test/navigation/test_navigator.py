"""The state machine alone, given one event after another."""

import numpy as np
import pytest

from drvg.control.errors import Obstructed, OffRoute
from drvg.errors import DrvgError, GoalBlocked, NoPath
from drvg.geometry.pose import Pose
from drvg.navigation.commands import Ask, ClearMap, Extend, Finish, Follow, Plan, Recover, Stop
from drvg.navigation.errors import StaleScan
from drvg.navigation.events import (
    Corrected,
    Extended,
    Failed,
    MapCleared,
    NewGoal,
    Planned,
    Stopped,
    Tick,
)
from drvg.navigation.jumps import JumpDetector
from drvg.navigation.recovery import MOST_DEAD_ENDS
from drvg.navigation.rest_to_rest import RestToRestNavigator
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

GOAL, MARGIN = Pose(9, 0, 0), 0.1
ERROR = DrvgError("the cause")


def at(seconds):
    return round(seconds * SECOND)


def scan(seconds, x=0.0, y=0.0, noise=0.0):
    nothing = np.empty((0, 2))
    ends, is_wall = np.empty(0, int), np.empty(0, bool)
    return Scan(Pose(x, y, 0), nothing, nothing, ends, is_wall, noise, at(seconds))


def route(start, end):
    return Route(np.array([[start, 0, 0], [end, 0, 0]], float), end == GOAL.x)


def correction(seconds, shift):
    return Corrected(at(seconds), Pose(1, 0, 0), Pose(1, shift, 0))


class Host:
    """It is at 10 s when the goal comes."""

    def __init__(self):
        self.navigator = RestToRestNavigator(0.5, MARGIN, scan_timeout=2, blocked_timeout=1)
        self.seconds = 10.0
        assert self.tell(scan(9.9)) == self.tell(NewGoal(GOAL)) == []

    def tell(self, event, seconds=None):
        """Return the kinds of the commands. A scan moves the clock on to its stamp."""
        stamp = event.stamp / SECOND if isinstance(event, Scan) else self.seconds
        self.seconds = max(self.seconds, stamp) if seconds is None else seconds
        self.commands = self.navigator.handle(event, at(self.seconds))
        return [type(command) for command in self.commands]

    def ends(self, event, seconds=None):
        assert self.tell(event, seconds) == [Finish]
        return self.commands[0].error


@pytest.fixture
def host():
    return Host()


def set_off(host, end=GOAL.x, noise=0.0):
    assert host.tell(scan(10.1, noise=noise)) == [Plan]
    assert host.tell(Planned(route(0, end))) == [Follow]


def test_it_senses_plans_and_follows_until_a_route_ends_at_the_goal(host):
    set_off(host, end=4)
    assert host.tell(scan(11, x=2)) == host.tell(Stopped(at(12)), 12) == []
    assert host.tell(scan(12.1, x=4)) == [Plan]
    [plan] = host.commands
    assert (plan.ask, plan.start, plan.goal, plan.afresh) == (Ask.NEXT, (4, 0, 0), GOAL, False)
    assert host.tell(Planned(route(4, GOAL.x))) == [Follow]
    assert host.ends(Stopped(at(15)), 15) is None


def test_it_plans_only_on_a_scan_that_was_taken_at_rest(host):
    set_off(host, end=4)
    assert host.tell(Stopped(at(12.5)), 12) == []
    assert host.tell(scan(12.4, x=3.9), 12.6) == []
    assert host.tell(scan(12.7, x=4)) == [Plan]


def test_the_goal_ends_if_no_scan_comes(host):
    assert host.tell(Tick(), 11.9) == []
    assert isinstance(host.ends(Tick(), 12.1), StaleScan)


@pytest.mark.parametrize("jump", [3600, -8])
def test_a_jump_of_the_clock_neither_shortens_nor_lengthens_the_wait_for_a_scan(host, jump):
    assert host.tell(Tick(), 11) == host.tell(Tick(), 11 + jump) == []
    assert host.tell(Tick(), 11.9 + jump) == []
    assert isinstance(host.ends(Tick(), 12.1 + jump), StaleScan)


def test_a_scan_that_was_overtaken_is_ignored(host):
    set_off(host, noise=0.01)
    assert host.tell(scan(10.5, x=0.1, noise=0.01)) == host.tell(scan(10.4, x=2, noise=0.01)) == []


@pytest.mark.parametrize("accepted", [False, True])
def test_near_the_end_of_a_route_it_asks_for_the_way_on(host, accepted):
    set_off(host, end=4, noise=0.01)
    assert host.tell(scan(11, x=1, noise=0.01)) == [Plan]
    assert host.commands[0].ask == Ask.NOTHING
    assert host.tell(scan(13, x=3, noise=0.01)) == []  # one plan at a time
    assert host.tell(Planned(None)) == [Plan]
    assert (host.commands[0].ask, host.commands[0].start) == (Ask.ONWARD, (4, 0, 0))
    assert host.tell(Planned(route(4, GOAL.x))) == [Extend]
    assert host.tell(Extended(accepted)) == []
    assert host.tell(Stopped(at(14)), 14) == [Finish] * accepted


def test_a_stop_during_a_plan_is_acted_on_after_it(host):
    set_off(host, noise=0.01)
    assert host.tell(scan(11, x=8, noise=0.01)) == [Plan]
    assert host.tell(Stopped(at(11))) == []
    assert host.ends(Planned(None)) is None


@pytest.mark.parametrize("is_planning", [False, True])
def test_a_goal_that_fails_on_the_move_ends_only_once_the_robot_has_stopped(host, is_planning):
    set_off(host, noise=0.01)
    assert host.tell(scan(11, x=is_planning, noise=0.01)) == [Plan] * is_planning
    assert host.tell(Failed(ERROR)) == [Stop]
    assert host.tell(Failed(ERROR)) == []
    assert host.ends(Stopped(at(12), DrvgError("canceled"))) is ERROR


def test_a_lost_executor_is_named_in_place_of_any_other_cause(host):
    set_off(host)
    assert host.tell(correction(11, 2 * MARGIN)) == [Stop]
    assert host.ends(Stopped(None, ERROR)) is ERROR


def test_the_noisy_scan_that_stopped_the_robot_is_mapped_before_it_tries_again(host):
    set_off(host, noise=0.01)
    obstruction = scan(11, x=0.2, noise=0.01)
    assert host.tell(Stopped(at(11.5), Obstructed(), obstruction), 11.5) == [Plan]
    assert (host.commands[0].scan, host.commands[0].ask) == (obstruction, Ask.NOTHING)
    assert host.tell(Planned(None)) == [Recover]
    assert host.tell(scan(11.6, noise=0.01)) == [Plan]
    assert host.commands[0].afresh


@pytest.mark.parametrize(
    ("error", "noise", "tries"),
    [(NoPath(), 0.0, 1), (GoalBlocked(), 0.01, 1), (ERROR, 0.01, 1), (NoPath(), 0.01, 4)],
)
def test_a_first_plan_that_fails_is_tried_again_only_if_noise_may_hide_a_way(
    host, error, noise, tries
):
    for count in range(1, tries + 1):
        assert host.tell(scan(10 + count, noise=noise)) == [Plan]
        assert host.tell(Failed(error)) == [Recover if count < tries else Finish]
    assert host.commands[0].error is error


def test_ways_that_shut_in_turn_are_not_tried_for_ever(host):
    set_off(host, end=4)
    host.tell(Stopped(at(10.2)))
    for place in range(MOST_DEAD_ENDS + 1):
        assert host.tell(scan(11 + place, x=place % 2)) == [Plan]
        assert host.tell(Failed(NoPath())) == [Recover if place < MOST_DEAD_ENDS else Finish]


def test_a_route_that_was_planned_before_a_jump_is_not_driven(host):
    assert host.tell(scan(10.1)) == [Plan]
    assert host.tell(correction(10.9, 2 * MARGIN)) == []
    assert host.tell(Planned(route(0, 4))) == [Recover, ClearMap]
    assert host.tell(MapCleared()) == host.tell(scan(10.8)) == []
    assert host.tell(scan(11)) == [Plan]


def test_a_map_that_could_not_be_cleared_is_cleared_for_the_next_goal(host):
    set_off(host)
    host.tell(correction(10.2, 2 * MARGIN))
    assert host.tell(Stopped(at(10.3))) == [Recover, ClearMap]
    assert host.ends(Failed(ERROR)) is ERROR
    assert host.tell(NewGoal(GOAL)) == [ClearMap]


@pytest.mark.parametrize(("shove", "outcome"), [(0, Recover), (0.4, Finish)])
def test_a_deviation_is_judged_by_where_the_robot_stopped_and_not_by_an_older_scan(
    host, shove, outcome
):
    set_off(host)
    assert host.tell(correction(11, 0.06), 11) == host.tell(scan(11, x=1, y=0.06)) == []
    assert host.tell(Stopped(at(11.2), OffRoute())) == []
    assert host.tell(scan(11.8, x=1, y=0.06 + shove)) == [outcome]


def test_a_deviation_cannot_be_judged_without_a_scan(host):
    set_off(host)
    assert host.tell(Stopped(at(11), OffRoute()), 11) == host.tell(Tick(), 12.9) == []
    assert host.navigator.awaits_scan
    assert isinstance(host.ends(Tick(), 13.1), StaleScan)


def test_a_correction_that_is_heard_just_after_the_stop_still_explains_it(host):
    set_off(host)
    assert host.tell(Stopped(at(11), OffRoute()), 11) == host.tell(scan(11.1, x=1, y=0.06)) == []
    assert host.tell(correction(11, 0.06), 11.3) == [Recover]


def test_a_jump_covers_the_corrections_that_led_to_it_and_those_since():
    poses = [Pose(1, 0, 0), Pose(1, 0.07, 0), Pose(1, 0.14, 0), Pose(1, 0.16, 0.02)]
    poses.append(Pose(1, 0.11, 0.02))
    jumps = JumpDetector(0.5, MARGIN)
    for second in range(4):
        jumps.add(Corrected(at(second), *poses[second : second + 2]), at(second))
        assert (jumps.jumped_at is None) == (second == 0)
    jump = jumps.take_jump()
    assert 0.07 + 0.07 + 0.02 + 0.05 <= jump.shift < 0.22
    assert jump.turn == pytest.approx(0.02)
    assert jumps.jumped_at is None


def test_corrections_that_lie_far_apart_do_not_add_up():
    jumps = JumpDetector(0.5, MARGIN)
    for second in (0, 4, 8):
        jumps.add(correction(second, 0.07), at(second))
    assert jumps.jumped_at is None
