"""The newest scan is right, whether scans are exact or noisy."""

import math
from contextlib import nullcontext
from itertools import islice

import numpy as np
import pytest
from oracle import stays_within
from worlds import (
    ROVER,
    box,
    lidar_sensor,
    make_scenario,
)

from drvg.errors import NoPath
from drvg.geometry.pose import Pose, path_cost
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.rvg.merged import MergedRvg
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings

START, GOAL = Pose(-2, 0, 0), Pose(2, 0, 0)
PARTITION = [box(-0.1, -3, 0.1, -0.5), box(-0.1, 0.5, 0.1, 1.8)]
DOOR, FAR_DOOR = box(-0.1, -0.5, 0.1, 0.5), box(-0.1, 1.8, 0.1, 3)
"""Flush with the partition, so that a shut door and the wall are one edge of a scan."""

either_source = pytest.mark.parametrize("source", ["ideal", "lidar"])
every_kind = pytest.mark.parametrize(
    "options",
    [
        Settings(planner=planner, drive=drive, margin=0.03)
        for planner in ("drvg-guided", "drvg")
        for drive in ("holonomic", "differential")
    ],
    ids=lambda options: f"{options.planner}-{options.drive}",
)


def world(*shut):
    return make_scenario([*PARTITION, *shut], START, GOAL, ROVER, box(-3, -3, 3, 3))


def sensor_in(scenario, source, options):
    if source == "lidar":
        return lidar_sensor(scenario, field_of_view=math.tau)
    return make_sensor(scenario.free_space, ROVER, options)


def drive(planner, scenario, source, options, start=START, goal=GOAL):
    routes = navigate(planner, sensor_in(scenario, source, options), start, goal)
    path = np.vstack([route.path for route in routes])
    assert stays_within(scenario.free_space, ROVER, path, options.margin)
    return path


@either_source
@every_kind
def test_a_door_that_shuts_is_not_driven_through_and_is_used_again_once_open(source, options):
    planner = make_planner(ROVER, options)
    assert path_cost(drive(planner, world(), source, options)) < 4.1
    assert drive(planner, world(DOOR), source, options, GOAL, START)[:, 1].max() > 1.8
    assert path_cost(drive(planner, world(), source, options)) < 4.1


@either_source
@every_kind
def test_a_goal_that_was_shut_off_is_reached_once_a_door_opens(source, options):
    planner = make_planner(ROVER, options)
    with pytest.raises(NoPath):
        drive(planner, world(DOOR, FAR_DOOR), source, options)
    assert path_cost(drive(planner, world(FAR_DOOR), source, options)) < 4.1


@either_source
@every_kind
def test_a_robot_stopped_on_its_route_by_a_crate_does_not_go_on_along_it(source, options):
    planner, crated = make_planner(ROVER, options), world(box(-0.8, -0.1, -0.6, 0.1))
    next(navigate(planner, sensor_in(world(), source, options), START, GOAL))
    drive(planner, crated, source, options, start=Pose(-1.2, 0, 0))


@pytest.mark.parametrize("drive_kind", ["holonomic", "differential"])
@pytest.mark.parametrize("has_left", [True, False])
def test_it_goes_to_see_whether_someone_who_stepped_into_the_only_door_has_left(
    drive_kind, has_left
):
    options, person = Settings(drive=drive_kind, margin=0.03), box(-0.15, -0.15, 0.15, 0.15)
    planner, near, far = make_planner(ROVER, options), Pose(-1, 0, 0), Pose(-2.5, -2.5, 0)
    for obstacles in ([FAR_DOOR], [FAR_DOOR, person]):
        planner.observe(lidar_sensor(world(*obstacles), field_of_view=math.tau).scan(near))
    now = world(FAR_DOOR, *[person][has_left:])
    routes = navigate(planner, lidar_sensor(now, reach=2, field_of_view=math.tau), far, GOAL)
    assert math.dist(next(routes).end[:2], near[:2]) < math.dist(far[:2], near[:2])
    with nullcontext() if has_left else pytest.raises(NoPath):
        assert list(islice(routes, 50))[-1].reaches_goal


def test_a_merge_that_was_cut_short_leaves_no_edge_through_a_door_shut_since(monkeypatch):
    def give_up(*_):
        raise NoPath

    options, goal = Settings(planner="drvg", layers=8, shorten=False), GOAL._replace(theta=1.0)
    roadmap = DynamicRoadmap(ROVER, options)
    roadmap.observe(sensor_in(world(), "ideal", options).scan(START))
    with monkeypatch.context() as patch:
        patch.setattr(MergedRvg, "mark_scanned", give_up)
        with pytest.raises(NoPath):
            roadmap.route_to_goal(START, goal)
    roadmap.observe(sensor_in(world(DOOR), "ideal", options).scan(START))
    assert roadmap.route_to_goal(START, goal) is None
