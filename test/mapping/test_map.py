"""What every kind of map must do, and how the kind is chosen."""

import dataclasses
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from worlds import ROVER, any_robot, random_scenario, rngs, scan_of

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.geometry.segments import segment_ends
from drvg.mapping.map import LocalScan
from drvg.mapping.occupancy.map import OccupancyMap
from drvg.mapping.polygons.map import PolygonMap
from drvg.roadmap.local_map import LocalMap
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings

HERE, NOISE = Pose(0.0, 0.0, 0.0), 0.01
ROOM, CRATE = shapely.box(-2, -2, 5, 2), shapely.box(2, -0.5, 3, 0.5)
IN_CRATE = np.array([2.5, 0.0])


@pytest.fixture(params=["polygons", "occupancy"])
def empty(request):
    if request.param == "polygons":
        return PolygonMap(ROVER.tolerance)
    return OccupancyMap(ROVER, 0.0, NOISE)


def add(target, *regions, walls=True):
    for region in regions:
        target.add(LocalScan.of(scan_of(region, HERE, walls=walls), np.zeros(2)))
    return target.snapshot()


def walls_of(snapshot):
    return shapely.multilinestrings(segment_ends(snapshot.walls))


def test_an_empty_map_has_no_free_space_and_no_walls(empty):
    assert not empty.snapshot().free_space.contains(np.zeros(2))
    assert (len(empty.snapshot().walls), empty.poses) == (0, [])


def test_its_free_space_and_walls_are_those_of_the_scan(empty):
    room = ROOM - CRATE
    snapshot = add(empty, room)
    for point in np.random.default_rng(0).uniform((-3, -3), (6, 3), (500, 2)):
        if room.boundary.distance(shapely.Point(point)) > snapshot.wall_error:
            assert snapshot.free_space.contains(point) == shapely.contains_xy(room, *point)
    assert walls_of(snapshot).hausdorff_distance(room.boundary) <= snapshot.wall_error + 1e-9
    assert empty.poses == [HERE]


def test_free_space_adds_up_and_the_edge_of_view_is_no_wall(empty):
    snapshot = add(empty, shapely.box(-3, -1, 1, 1), shapely.box(-1, -1, 3, 1), walls=False)
    assert all(snapshot.free_space.contains(np.array([x, 0.0])) for x in (-2.5, 2.5))
    assert not len(snapshot.walls)


def test_the_newest_scan_adds_an_obstacle_and_takes_it_away(empty):
    add(empty, ROOM)
    revision = empty.revision
    assert not add(empty, ROOM - CRATE).free_space.contains(np.array([2.01, 0.0]))
    assert empty.revision > revision
    snapshot = add(empty, ROOM)
    assert snapshot.free_space.contains(IN_CRATE)
    assert walls_of(snapshot).distance(CRATE) > 1


def test_a_snapshot_is_not_changed_by_later_scans(empty):
    def contents(snapshot):
        free_space = snapshot.free_space
        return [table.tolist() for table in (snapshot.walls, free_space.scans, free_space.segments)]

    first = add(empty, ROOM - CRATE)
    before = contents(first)
    assert empty.snapshot() is first
    later = add(empty, ROOM, shapely.box(-2, -2, 9, 2), ROOM - shapely.box(-1.5, 1, -1, 1.5))
    assert contents(first) == before != contents(later)


def test_compacting_keeps_all_the_free_space(empty):
    add(empty, shapely.box(-3, -1, 1, 1), *[shapely.box(-1, -1, 1, 1)] * 40, walls=False)
    empty.compact()
    assert empty.snapshot().free_space.contains(np.array([-2.5, 0.0]))


def test_clearing_leaves_the_walls_that_were_always_there(empty):
    snapshot = add(empty, ROOM - CRATE, ROOM - CRATE)
    assert not empty.clear_dynamic_obstacles()
    assert empty.snapshot() is snapshot


def test_only_a_wall_that_runs_out_of_sight_is_extended_and_by_the_length_asked():
    scan = scan_of(shapely.box(-1, -1, 1, 1), HERE, walls=False)
    scan.is_wall[0] = True
    polygons = PolygonMap(ROVER.tolerance)
    polygons.add(LocalScan.of(scan, np.zeros(2)))
    for length in (0.5, 2.0):
        extended = polygons.snapshot().with_walls_extended(length)
        assert walls_of(extended).length == pytest.approx(2 + 2 * length)
    closed = add(PolygonMap(ROVER.tolerance), ROOM)
    assert walls_of(closed.with_walls_extended(1.0)).length == pytest.approx(ROOM.length)


def test_from_the_first_noisy_scan_on_all_scans_are_fused():
    local, kinds = LocalMap(ROVER, 0.0), []
    for x, noise in ((-3, 0.0), (0, NOISE), (3, 0.0)):
        scan = scan_of(shapely.box(min(x, -1), -1, max(x, 1), 1), HERE, walls=False)
        local.add(local.convert(dataclasses.replace(scan, noise=noise)))
        kinds.append(type(local.map))
    assert kinds == [PolygonMap, OccupancyMap, OccupancyMap]
    assert len(local.map.poses) == 3
    assert all(local.map.snapshot().free_space.contains(np.array([x, 0.0])) for x in (-2.5, 2.5))


def test_a_noisy_scan_that_is_refused_leaves_the_map_as_it_was():
    local, vast = LocalMap(ROVER, 0.0), scan_of(shapely.box(-1e4, -1e4, 1e4, 1e4), HERE)
    local.add(local.convert(scan_of(ROOM, HERE)))
    snapshot = local.map.snapshot()
    with pytest.raises(BadInput, match="too far"):
        local.add(local.convert(dataclasses.replace(vast, noise=NOISE)))
    assert local.map.snapshot() is snapshot


@settings(max_examples=30)
@given(rngs)
def test_a_world_that_stands_still_is_never_thought_to_have_changed(rng):
    scenario = random_scenario(rng, any_robot(rng))
    options = Settings(range=rng.choice([4, math.inf]))
    sensor = make_sensor(scenario.free_space, scenario.robot, options)
    polygons = PolygonMap(scenario.robot.tolerance)
    scans = [sensor.scan(pose) for pose in (scenario.start, scenario.goal, scenario.start)]
    for scan in scans:
        polygons.add(LocalScan.of(scan, np.zeros(2)))
    assert polygons.revision == 0
    segments = polygons.snapshot().free_space.segments
    assert segments["is_wall"].sum() == sum(scan.is_wall.sum() for scan in scans)
