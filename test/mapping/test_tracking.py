import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from worlds import ROVER, random_scenario

from drvg.errors import BadInput
from drvg.geometry.pose import ORIGIN
from drvg.kinematics.twist import Twist, advance
from drvg.mapping.moving import MovingObstacles
from drvg.mapping.tracking import PATIENCE, ObstacleTracker
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.simulated_lidar import SimulatedLidar
from drvg.stamps import SECOND

HALL, PERCEPTION = shapely.box(-8, -8, 8, 8), LidarPerception(ROVER, reach=8)
RADIUS, AMBLE = 0.25, Twist(0.5, 0.0, 0.1)


def watch(seconds, person, free=HALL, start=ORIGIN, twist=AMBLE):
    """Yield the time, the scan and the tracks, ten times a second. Odometry is off by 5%."""
    lidar, tracker = SimulatedLidar(free, Mount(), noise=0.015), ObstacleTracker()
    for step in range(round(10 * seconds) + 1):
        time = step / 10
        pose, odom = advance(start, twist, time), advance(start, twist.scaled(1.05), time)
        if not free.contains(ROVER.at(pose)):
            return
        discs = np.array([(*person(time), RADIUS)]) if person else None
        beams = PERCEPTION.beams(lidar.sweep(pose, discs), Mount())
        moving = tracker.update(beams, Mount(), odom, step * SECOND // 10)
        yield time, PERCEPTION.scan_of(beams, Mount(), odom), moving


@pytest.mark.parametrize("speed", [0.5, 1.5])
@pytest.mark.parametrize("direction", np.arange(4) * math.pi / 2)
def test_a_person_is_tracked_within_a_second_whichever_way_they_walk(speed, direction):
    velocity = speed * np.array([math.cos(direction), math.sin(direction)])
    *_, (time, _, moving) = watch(1.0, lambda time: np.array([4, 0.2]) + time * velocity)
    assert len(moving) == 1
    assert moving.positions[0] == pytest.approx(np.array([4, 0.2]) + time * velocity, abs=0.1)
    assert moving.velocities[0] == pytest.approx(velocity, abs=0.2)
    assert moving.radii[0] == pytest.approx(RADIUS, abs=0.06)


@pytest.mark.parametrize("seed", range(8))
def test_nothing_moves_in_a_cluttered_room_that_the_robot_drives_through(seed):
    scenario = random_scenario(np.random.default_rng(seed), ROVER)
    sightings = list(watch(4, None, scenario.free_space, scenario.start, Twist(0.8, 0.0, 0.3)))
    assert sightings
    assert not any(len(moving) for *_, moving in sightings)


def test_a_person_leaves_no_wall_until_they_have_stood_for_long():
    def person(time):
        return 3, min(time, 2) - 1

    for time, scan, moving in watch(3.5 + PATIENCE, person, twist=Twist(0.0, 0.0, 0.0)):
        scan = moving.removed_from(replace(scan, stamp=moving.stamp))
        is_wall = (np.hypot(*(scan.points[scan.is_wall] - person(time)).T) < 0.5).any()
        if 1 < time < 1 + PATIENCE:
            assert not is_wall
    assert is_wall


def test_malformed_obstacles_are_refused():
    with pytest.raises(BadInput, match="finite position"):
        MovingObstacles(np.zeros((1, 2)), np.full((1, 2), math.nan), np.ones(1), 0)
    with pytest.raises(BadInput, match="finite position"):
        MovingObstacles(np.zeros((2, 2)), np.zeros((2, 2)), np.ones(1), 0)
