"""What is recalled is free, whether it was the map that jumped or the robot."""

import math

import pytest
import shapely
from hypothesis import given, settings
from shapely.affinity import rotate, translate
from worlds import CENTRED, ROVER, box, rngs, with_drive

from drvg.errors import StartBlocked
from drvg.geometry.pose import Pose
from drvg.mapping.recent_scans import Jump, RecentScans
from drvg.planners.factory import make_planner
from drvg.sensing.ideal import make_sensor
from drvg.sensing.lidar import LidarPerception
from drvg.sensing.simulated_lidar import LidarSensor, SimulatedLidar
from drvg.settings import DRIVES, Settings

ROOM = shapely.Polygon(box(-3, -1, 0.42, 1)) - shapely.box(-0.9, 0.4, -0.6, 1)
HERE, BEHIND = Pose(0.0, 0.0, 0.0), shapely.Point(-0.8, 0)


def scan(pose, world=ROOM):
    return LidarSensor(SimulatedLidar(world, CENTRED), LidarPerception(ROVER)).scan(pose)


def recent_of(*events, keep=True):
    """Those of a drive up to the wall come first."""
    recent = RecentScans(ROVER.radius)
    for event in (*(scan(Pose(x, 0, 0)) for x in (-2, -1.5, -1, -0.5, 0)), *events):
        recent.add(event)
    recent.note_loss(keep=keep)
    return recent


@pytest.mark.parametrize("drive", DRIVES)
def test_a_robot_that_faces_a_wall_can_back_away(drive):
    planner, goal = (
        make_planner(ROVER, Settings(**with_drive(drive, ROVER), margin=0.1)),
        Pose(-2, 0, 0),
    )
    planner.observe(scan(HERE))
    if drive == "ackermann":
        assert planner.next_route(HERE, goal).end.x > -0.05
    else:
        with pytest.raises(StartBlocked):
            planner.next_route(HERE, goal)
    planner.observe(recent_of(Jump((0, 0), 0.12, 0)).recall(HERE))
    planner.observe(scan(HERE))
    assert planner.next_route(HERE, goal).end.x < -0.05


@settings(max_examples=20)
@given(rngs)
def test_it_is_free_wherever_two_jumps_have_put_the_room(rng):
    jumps, rooms = [], [ROOM]
    for _ in range(2):
        at, (dx, dy) = tuple(rng.uniform(-0.5, 0.5, 2)), rng.uniform(-0.05, 0.05, 2)
        turn = rng.uniform(-0.05, 0.05)
        jumps.append(Jump(at, math.hypot(dx, dy), abs(turn)))
        rooms.append(rotate(translate(rooms[-1], dx, dy), turn, at, use_radians=True))
    for events in (jumps, [jumps[0].then(jumps[1])]):
        ground = recent_of(*events).recall(HERE).region()
        assert ground.covers(BEHIND)
        assert all(room.covers(ground) for room in rooms)


def test_an_obstacle_that_has_come_since_is_left_out_with_what_it_hides():
    crate = shapely.box(-1.1, -0.3, -0.6, 0.3)
    look_back = scan(HERE._replace(theta=math.pi), ROOM - crate)
    assert not recent_of(look_back).recall(HERE).region().intersects(crate)


def test_a_post_stays_though_a_later_scan_has_missed_it():
    post = BEHIND.buffer(0.01)
    seen, missed = scan(Pose(-1.5, 0, 0), ROOM - post), scan(Pose(-2.5, 0, 0))
    assert not recent_of(seen, missed).recall(HERE).region().covers(post)


def test_it_is_recalled_once_for_each_loss():
    recent = recent_of()
    assert recent.recall(HERE)
    assert recent.recall(HERE) is None
    recent.note_loss(keep=True)
    assert recent.recall(HERE)


def test_nothing_is_left_after_a_long_jump():
    assert recent_of(Jump((0, 0), 1.0, 0)).recall(HERE) is None


def test_scans_that_a_user_has_cleared_never_come_back():
    recent = recent_of(keep=False)
    recent.note_loss(keep=True)
    assert recent.recall(HERE) is None


def test_exact_scans_are_not_kept():
    recent = RecentScans(ROVER.radius)
    recent.add(make_sensor(ROOM, ROVER, Settings()).scan(HERE))
    recent.note_loss(keep=True)
    assert recent.recall(HERE) is None
