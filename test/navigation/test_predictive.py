"""The predictive controller drives a cart with an ordinary base, whose lidar is blind behind."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from navigation.loop import Canceled, Loop
from oracle import body_at
from worlds import box, make_scenario

from drvg.control.errors import NoProgress, Obstructed
from drvg.control.progress import GoalChecker
from drvg.deadline import Deadline, OutOfTime
from drvg.errors import GoalBlocked, NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import STOP
from drvg.navigation.arrival_time import ArrivalTime
from drvg.navigation.commands import Ask, ClearMap, Follow, Plan, Recover, Replace
from drvg.navigation.errors import Lost
from drvg.navigation.events import GoalMoved
from drvg.sensing.lidar import Mount
from drvg.sensing.simulated_lidar import SimulatedLidar
from drvg.settings import PREDICTIVE, Settings
from drvg.simulation.closed_loop import PERIOD
from drvg.simulation.imperfect import Flaws
from drvg.simulation.walkers import Walker
from drvg.stamps import SECOND

CART = Footprint(box(-0.5, -0.25, 0.5, 0.25))
LIMITS = {
    "max_linear_speed": 1.2,
    "max_angular_speed": 1.2,
    "max_linear_acceleration": 1.0,
    "max_angular_acceleration": 2.0,
    "progress_timeout": 5,
}
ORDINARY = Flaws(delay=0.1, lag=0.2, slip=0.03, drift=0.01, position_noise=0.02, heading_noise=0.01)
HOME, AWAY, HALL = Pose(1.2, 1.2, 0), Pose(10.5, 1.2, 0), box(0, 0, 12, 5)
SCREEN = box(5.9, 0, 6.1, 2.5)
MARGIN, NEAR = 0.04, 0.15


def cart(obstacles=(), start=HOME, goal=AWAY, hall=HALL, *, settings=None, **options):
    """Return a loop that has been sent to the goal."""
    scenario = make_scenario(obstacles, start, goal, CART, hall)
    settings = Settings(**{"margin": MARGIN, "drive": "differential"} | (settings or {}))
    options = {"flaws": ORDINARY, "limits": LIMITS} | options
    loop = Loop(scenario, settings, reach=8.0, controller=PREDICTIVE, **options)
    loop.walls = scenario.free_space.boundary
    loop.send(goal)
    return loop


def speeds_on_the_way(loop):
    """Return the true speeds, from a metre after the start to a metre before the end."""
    trail = np.array(loop.trail)[:, :2]
    is_on_way = np.minimum(*(np.hypot(*(trail - end).T) for end in trail[[0, -1]])) > 1
    return (np.hypot(*np.diff(trail, axis=0).T) / PERIOD)[is_on_way[1:]]


def least_clearance(loop):
    return shapely.distance(loop.walls, [body_at(CART, pose) for pose in loop.trail]).min()


def seconds(loop):
    return len(loop.trail) * PERIOD


@pytest.mark.parametrize("drive", ["differential", "holonomic"])
def test_it_curves_round_a_wall_at_speed_with_room_to_spare_and_within_its_limits(drive):
    loop = cart([SCREEN], settings={"drive": drive})
    loop.assert_arrives(AWAY, NEAR)
    assert speeds_on_the_way(loop).min() > 0.75 * LIMITS["max_linear_speed"]
    assert least_clearance(loop) > 0.25
    assert len(loop.logged(Follow)) == 1

    twists = np.array([STOP, *loop.robot.twists, STOP])
    changes = np.diff(twists, axis=0) / PERIOD
    found = [np.hypot(*rows[:, :2].T).max() for rows in (twists, changes)]
    found += [np.abs(rows[:, 2]).max() for rows in (twists, changes)]
    assert (np.array(found) <= np.array([1.2, 1.0, 1.2, 2.0]) + 1e-9).all()
    at_speed = twists[np.hypot(*twists[:, :2].T) > 1]
    assert np.median(at_speed[:, 0]) > 1.1, "it faces the way that its lidar sees"
    assert (drive == "holonomic") == twists[:, 1].any()


def test_it_lines_up_with_a_door_narrower_than_it_is_long_and_does_not_stop():
    loop = cart([box(5.9, 0, 6.1, 2.8), box(5.9, 3.6, 6.1, 5)])
    loop.assert_arrives(AWAY, NEAR)
    assert speeds_on_the_way(loop).min() > 0.2
    assert least_clearance(loop) > MARGIN


def test_it_passes_a_door_with_20_cm_to_spare():
    loop = cart([box(5.9, 0, 6.1, 2.8), box(5.9, 3.5, 6.1, 5)])
    loop.assert_arrives(AWAY, NEAR)
    assert least_clearance(loop) > MARGIN / 2


def test_it_takes_a_bend_in_which_it_cannot_turn_on_the_spot():
    hall = [[-3, -1], [0, -1], [0, 0], [4, 0], [4, 5], [3, 5], [3, 1], [0, 1], [0, 2], [-3, 2]]
    start, goal = Pose(-1.5, 0.5, 0), Pose(3.5, 4, math.pi / 2)
    loop = cart([], start, goal, np.array(hall, float))
    loop.assert_arrives(goal, NEAR)
    assert least_clearance(loop) > MARGIN


@pytest.mark.parametrize("goal", [AWAY, Pose(4, 3.5, math.pi), Pose(2, 2.2, 0)])
def test_a_car_arrives_and_is_never_told_to_turn_tighter_than_it_can(goal):
    scenario = make_scenario([SCREEN], HOME, goal, CART, HALL)
    lidar = SimulatedLidar(scenario.free_space, Mount(), field_of_view=math.radians(359))
    car = {"drive": "ackermann", "minimum_turning_radius": 1.0}
    loop = cart([SCREEN], goal=goal, settings=car, lidar=lidar)
    loop.assert_arrives(goal, NEAR)
    assert math.remainder(loop.pose.theta - goal.theta, math.tau) == pytest.approx(0, abs=0.15)
    forward, left, turn = np.array(loop.robot.twists).T
    assert not left.any()
    assert (abs(turn) <= abs(forward) + 1e-9).all()


def test_a_goal_too_near_a_pillar_is_reached_within_its_tolerance():
    pillar = box(10.3, 1.46, 10.7, 1.8)
    loop = cart([pillar], settings={"margin": 0.1, "xy_goal_tolerance": 0.3})
    loop.assert_arrives(AWAY, 0.3)
    assert least_clearance(loop) > 0.08
    assert not loop.recoveries


def test_a_car_that_cannot_get_quite_to_its_goal_stops_within_the_tolerance():
    pillar, goal = box(4.8, 1.751, 5.2, 2.5), Pose(5, 1.5, 0)
    car = {"drive": "ackermann", "minimum_turning_radius": 1.0, "xy_goal_tolerance": 0.3}
    loop = cart([pillar], goal=goal, settings=car, source="ideal", flaws=Flaws())
    loop.assert_arrives(goal, 0.3)
    assert seconds(loop) < 30


def test_a_robot_that_keeps_halting_at_one_place_ends_its_route(monkeypatch):
    monkeypatch.setattr(GoalChecker, "is_reached", lambda *_, **__: False)
    car = {"drive": "ackermann", "minimum_turning_radius": 1.0}
    loop = cart(goal=HOME._replace(x=3), settings=car, source="ideal", blocked_timeout=0.1)
    assert isinstance(loop.outcome(), Obstructed)
    assert "keeps coming to a halt" in str(loop.logged(Recover)[0].cause)


@pytest.mark.parametrize("speed", [0.9, 1.2])
def test_it_can_stop_for_a_walker_ahead_who_turns_back(speed):
    walker = Walker((2.6, 0.6), (9, 0.6), speed)
    ends = Pose(1, 0.6, 0), Pose(10.5, 0.6, 0)
    loop = cart([], *ends, box(0, 0, 12, 1.2), walkers=[walker])
    least = math.inf
    while seconds(loop) < 6.4 / speed + 4:
        loop.step()
        least = min(least, loop.robot.clearance())
    assert loop.pose.x > 5
    assert least > 0.08


def test_a_new_obstacle_is_driven_round_without_a_stop():
    loop = cart()
    loop.run_until(lambda: loop.pose.x > 3)
    loop.set_obstacle("crate", box(6.5, 0.1, 7.2, 2))
    loop.assert_arrives(AWAY, NEAR)
    assert loop.logged(Replace)
    assert speeds_on_the_way(loop).min() > 0.5


def test_it_stops_for_an_obstacle_that_appears_at_its_braking_distance():
    loop = cart(hall=box(0, 0.5, 12, 1.9))
    loop.run_until(lambda: loop.pose.x > 4)
    loop.set_obstacle("gate", box(loop.pose.x + 1.8, 0, loop.pose.x + 2, 5))
    assert isinstance(loop.outcome(), NoPath | Obstructed)


@pytest.mark.parametrize("shift", [0.1, -0.5, 1.5])
def test_a_localisers_jump_costs_neither_the_goal_nor_the_map(shift):
    goal = AWAY._replace(y=2.5)
    loop = cart([SCREEN], goal=goal, flaws=Flaws(delay=0.1, lag=0.2))
    loop.run_until(lambda: loop.pose.x > 3)
    loop.correct(shift)
    loop.assert_arrives(goal._replace(y=goal.y - shift), NEAR)
    assert not loop.logged(ClearMap)
    assert not loop.recoveries


def test_a_map_that_a_jump_has_made_wrong_is_cleared_before_the_goal_is_refused():
    rooms = [box(5.9, 0, 6.1, 3.5), box(2.5, 2.4, 5.9, 2.5)]
    loop = cart(rooms, goal=Pose(4.5, 1.2, 0), flaws=Flaws())
    loop.assert_arrives(Pose(4.5, 1.2, 0), NEAR)
    loop.correct(-2.5)  # the true room now lies where the old map has the hall's outer wall
    loop.send(goal := Pose(4.5, 3.8, 0))
    loop.assert_arrives(goal, NEAR)


def test_a_goal_that_moves_in_the_global_frame_is_reached_where_it_then_is():
    loop = cart()
    loop.run_until(lambda: loop.pose.x > 5)
    loop.handle(GoalMoved(goal := AWAY._replace(y=1.7)))
    loop.assert_arrives(goal, NEAR)
    assert len(loop.logged(Follow)) == 1


@pytest.mark.parametrize(
    "walker",
    [Walker((6, 9), (6, -9), 1.0, head_start=head_start) for head_start in (2.0, 3.0, 4.0)]
    + [Walker((12, 1.2), (-9, 1.2), 1.3), Walker((3.5, 1.2), (30, 1.2), 0.4)],
    ids=["behind", "in time", "ahead", "head on", "slow"],
)
def test_it_passes_a_walker_with_room_to_spare_and_plans_round_no_trace_of_them(walker):
    loop, least = cart(hall=box(-10, -10, 35, 10), walkers=[walker]), math.inf
    while not loop.finish:
        loop.step()
        least = min(least, loop.robot.clearance())
    loop.assert_arrives(AWAY, NEAR)
    assert least > 0.25
    assert seconds(loop) < 14
    route = loop.roadmap.guiding_route(loop.logged(Plan)[-1].scan, HOME)
    assert np.ptp(route.path[:, 1]) < 0.3


@pytest.mark.parametrize("place", ["goal", "door"])
def test_it_waits_for_someone_who_stands_in_the_way_for_a_while(place):
    walls = [box(5.9, 0, 6.1, 0.7), box(5.9, 1.7, 6.1, 5)]
    spot = AWAY[:2] if place == "goal" else (6.2, 1.2)
    walker = Walker((11.5, 4.5), spot, 1.0, pause=14, head_start=4.7 * (place == "door"))
    loop = cart(walls, walkers=[walker], blocked_timeout=10)
    loop.assert_arrives(AWAY, NEAR)
    assert seconds(loop) > 16


def test_a_goal_in_a_wall_is_refused_by_name():
    loop = cart([SCREEN])
    loop.cancel()
    loop.outcome()
    loop.send(Pose(5.6, 1.2, 0))
    assert isinstance(loop.outcome(), GoalBlocked)


def test_a_robot_that_is_blind_behind_drives_forward_to_where_it_can_turn():
    loop = cart(start=AWAY._replace(x=9), goal=HOME._replace(theta=math.pi), blind=0.0)
    loop.assert_arrives(HOME, NEAR)
    assert not loop.warnings


@pytest.mark.parametrize("side", [0.2, -0.3, 0.5])
def test_a_goal_just_beside_a_robot_that_is_blind_behind_is_reached(side):
    loop = cart(start=Pose(4, 2.5, 0), goal=(goal := Pose(4, 2.5 + side, 0)))
    loop.assert_arrives(goal, NEAR)
    assert not loop.recoveries


def test_a_very_slow_robot_is_not_taken_to_be_stuck():
    limits = LIMITS | {"max_linear_speed": 0.04, "max_angular_speed": 0.1}
    cart(goal=(goal := HOME._replace(x=1.9)), limits=limits).assert_arrives(goal, NEAR)


def test_scans_that_come_before_their_poses_still_stop_the_robot():
    loop = cart(hall=box(0, 0.5, 12, 1.9))
    see = loop.controller.see
    loop.controller.see = lambda scan: see(replace(scan, stamp=scan.stamp + SECOND // 7))
    loop.run_until(lambda: loop.pose.x > 4)
    loop.set_obstacle("gate", box(loop.pose.x + 2.5, 0, loop.pose.x + 2.7, 5))
    assert isinstance(loop.outcome(), NoPath | Obstructed)


def test_a_reset_of_the_odometry_costs_only_a_moment():
    loop = cart([SCREEN])
    loop.run_until(lambda: loop.pose.x > 3)
    localisation = loop.robot.localisation
    pose, localisation.odom = localisation.pose, Pose(-20.0, 7.0, 2.0)
    localisation.relocalise(pose)
    loop.assert_arrives(AWAY, NEAR)


def test_it_backs_out_of_a_dead_end_along_its_own_track():
    aisle = [box(8, 0, 12, 0.75), box(8, 1.65, 12, 2.2)]
    loop = cart(aisle, blind=0.0)
    loop.assert_arrives(AWAY, NEAR)
    loop.send(goal := Pose(5, 3, math.pi))
    loop.assert_arrives(goal, NEAR)


CHARGER = [box(11.2, 0, 12, 0.8), box(11.2, 1.6, 12, 2.2)]
DOCKED = Pose(11.45, 1.2, 0)


def test_it_creeps_backward_out_of_a_charger_and_says_so():
    loop = cart(CHARGER, DOCKED, goal := Pose(7, 2, math.pi))
    loop.run_until(lambda: loop.pose.x < DOCKED.x - 0.4)
    assert (
        max(twist.speed for twist in loop.robot.twists) <= 0.4 * LIMITS["max_linear_speed"] + 1e-9
    )
    loop.assert_arrives(goal, NEAR)
    assert "max_blind_distance" in loop.warnings[0]


@pytest.mark.parametrize("bound", [0.0, 0.2])
def test_it_stays_in_the_charger_if_that_needs_more_creep_than_it_may(bound):
    loop = cart(CHARGER, DOCKED, Pose(7, 2, math.pi), blind=bound)
    error = loop.outcome()
    assert "max_blind_distance" in str(error)
    assert max(math.dist(pose[:2], DOCKED[:2]) for pose in loop.trail) < 0.1


def test_the_budget_ends_no_mission_that_keeps_reaching_new_ground():
    loop, ticks = cart(goal=Pose(20, 1.2, 0), hall=box(0, 0, 22, 5)), iter(range(10**9))
    loop.deadline = Deadline(30, lambda: next(ticks))
    assert loop.outcome() is None
    assert sum(loop.deadline.step_times) > 60


def test_the_budget_ends_a_search_that_gets_nowhere():
    loop, ticks = cart([box(1.9, 0, 2, 5)], blocked_timeout=100), iter(range(10**9))
    loop.deadline = Deadline(30, lambda: next(ticks))
    assert isinstance(loop.outcome(), OutOfTime)


@pytest.mark.parametrize("planner", ["drvg", "drvg-gh"])
def test_the_papers_planners_still_scan_at_their_sensing_goals(planner):
    goal = Pose(6, 1.2, 0)
    loop = cart(
        [box(3.4, 0, 3.6, 2)], goal=goal, hall=box(0, 0, 7.5, 4.5), settings={"planner": planner}
    )
    loop.assert_arrives(goal, NEAR)
    assert {plan.ask for plan in loop.logged(Plan)} == {Ask.NEXT, Ask.NOTHING}
    assert len(loop.logged(Follow)) > 1


def test_a_restarted_roadmap_does_not_stop_the_robot():
    loop = cart([SCREEN])
    loop.run_until(lambda: loop.pose.x > 3)
    loop.lose_roadmap(Lost("restarted"))
    loop.assert_arrives(AWAY, NEAR)
    assert speeds_on_the_way(loop).min() > 0.5


def test_a_cancel_brakes_within_the_limits():
    loop = cart()
    loop.run_until(lambda: loop.pose.x > 4)
    loop.cancel()
    assert isinstance(loop.outcome(), Canceled)
    assert np.diff([twist.forward for twist in loop.robot.twists]).min() >= -PERIOD - 1e-9
    assert loop.robot.twists[-1] == STOP


def test_wheels_that_stand_still_end_the_goal():
    loop = cart()
    loop.robot.grip = 1e-6
    assert isinstance(loop.outcome(), NoProgress)


def test_a_late_pose_slows_the_robot_down():
    loop = cart()
    loop.run_until(lambda: loop.pose.x > 4)
    before = loop.controller.twist.forward
    assert loop.controller.twist_without_pose(1.5 * PERIOD) is None
    assert loop.controller.twist_without_pose(3 * PERIOD).forward == pytest.approx(
        before - 3 * PERIOD
    )


@pytest.mark.parametrize("jump", [3600, -600])
def test_a_goal_outlives_a_jump_of_the_clock(jump):
    loop = cart([SCREEN])
    loop.run_until(lambda: loop.pose.x > 3)
    loop.now += jump * SECOND
    loop.assert_arrives(AWAY, NEAR)


def test_the_time_to_the_goal_counts_down_steadily():
    loop, estimate, guesses = cart([SCREEN]), ArrivalTime(), []
    loop.run_until(lambda: loop.logged(Follow))
    while not loop.finish:
        distance, speed = loop.controller.distance_remaining, loop.controller.twist.speed
        guesses.append((seconds(loop), estimate.seconds(distance, speed, 1.2, loop.now)))
        loop.run_for(0.5)
    arrivals = np.sum(guesses, axis=1)
    assert np.abs(arrivals - seconds(loop)).max() < 2.5
    assert np.abs(np.diff(arrivals)).max() < 1
