"""Perception puts walls where they are, whatever form the ranges come in."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from shapely import affinity
from worlds import CENTRED, ROVER, box, door_width, lidar_sensor, make_scenario, partitioned, rngs

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.sensing.lidar import LidarPerception, Mount, Sweep
from drvg.sensing.simulated_lidar import SimulatedLidar

HERE, DEGREE = Pose(0, 0, 0), math.radians(1)
ROOM = shapely.box(-1, -1.2, 2, 0.8) - shapely.box(0.9, -0.7, 1.2, -0.4)
"""It has no symmetry, so a mirrored or turned reading of it shows."""
EXACT, USUAL = LidarPerception(ROVER, noise=1e-6), LidarPerception(ROVER)


def ranges_in(region, degrees, eye=(0, 0)):
    angles = np.radians(degrees)
    far = np.add(eye, 100 * np.column_stack([np.cos(angles), np.sin(angles)]))
    hits = shapely.intersection(shapely.linestrings([[eye, end] for end in far]), region.boundary)
    return np.nan_to_num(shapely.distance(shapely.Point(eye), hits), nan=math.inf)


def sweep_of(ranges, first=0.0, step=DEGREE):
    return Sweep(first, step, 0.05, 12.0, np.array(ranges, np.float32))


def seen(sweep, mount=CENTRED, perception=EXACT):
    return perception.scan(sweep, mount, HERE).region()


def assert_shows_room(region):
    assert ROOM.buffer(1e-6).covers(region)
    assert region.area > 0.85 * ROOM.area


def crates(rng):
    """A room of turned boxes, none thinner than the gap that perception vouches for."""
    shapes = [shapely.box(0, 0, *rng.uniform(0.08, 2, 2)) for _ in range(12)]
    shapes = [affinity.rotate(shape, rng.uniform(0, 90)) for shape in shapes]
    shapes = [affinity.translate(shape, *rng.uniform(-5, 4, 2)) for shape in shapes]
    rings = [shapely.get_coordinates(s) for s in shapes if s.distance(shapely.Point(0, 0)) > 0.4]
    return make_scenario(rings, (0, 0, rng.uniform(-4, 4)), HERE, ROVER, box(-6, -6, 6, 6))


@settings(max_examples=60)
@given(rngs)
def test_no_obstacle_reaches_far_into_the_view(rng):
    scenario = crates(rng)
    mount = Mount(*rng.uniform(-0.2, 0.2, 2), rng.uniform(-4, 4), rng.random() < 0.5)
    noise, beams = rng.choice([0, 0.01]), int(rng.choice([180, 360, 1080]))
    field = math.radians(rng.choice([120, 180, 270, 360]))
    lidar = SimulatedLidar(
        scenario.free_space, mount, field_of_view=field, beams=beams, noise=noise
    )
    region = USUAL.scan(lidar.sweep(scenario.start), mount, scenario.start).region()
    assert region.is_valid
    assert scenario.free_space.buffer(USUAL.noise + 2.5 * noise).covers(region)


def walls_seen(world, pose=HERE, **lidar):
    scan = USUAL.scan(SimulatedLidar(world, CENTRED, **lidar).sweep(pose), CENTRED, pose)
    edges = np.stack([scan.points, np.roll(scan.points, -1, axis=0)], axis=1)
    return shapely.multilinestrings(edges[scan.is_wall])


@pytest.mark.parametrize("noise", [0, 0.015])
def test_near_walls_are_seldom_a_centimetre_too_thin_or_two_too_thick(noise):
    offsets = []
    for seed in range(20):
        world = crates(np.random.default_rng(seed)).free_space
        points = shapely.get_coordinates(walls_seen(world, noise=noise, seed=seed).segmentize(0.02))
        points = shapely.points(points[np.hypot(*points.T) < 2])
        sign = np.where(shapely.covers(world, points), 1, -1)
        offsets.extend(sign * shapely.distance(points, world.boundary))
    least, median, most = np.percentile(offsets, [0.5, 50, 95])
    assert -0.01 < least <= median < 0.006
    assert most < 0.02


@pytest.mark.parametrize(("beams", "noise"), [(720, 0), (720, 0.015), (1440, 0.01)])
def test_a_near_door_has_its_true_width(beams, noise):
    rng, errors = np.random.default_rng(0), []
    for seed in range(20):
        world = partitioned(0.75, rng.uniform(0.05, 0.3))
        pose = Pose(-rng.uniform(0.5, 2), rng.uniform(-0.3, 0.3), rng.uniform(-0.5, 0.5))
        errors.append(
            door_width(walls_seen(world, pose, beams=beams, noise=noise, seed=seed)) - 0.75
        )
    assert abs(np.median(errors)) < 0.015
    assert -0.04 < min(errors) <= max(errors) < 0.015


@pytest.mark.parametrize("depth", [0.08, 0.3, 1.5])
def test_a_single_return_before_a_wall_stays_a_wall(depth):
    for seed in range(10):
        sweep = SimulatedLidar(shapely.box(-2, -2, 2, 2), CENTRED, seed=seed).sweep(HERE)
        sweep.ranges[360] = 2 - depth
        scan, leg = USUAL.scan(sweep, CENTRED, HERE), shapely.Point(2 - depth, 0)
        assert not scan.region().intersects(leg)
        assert shapely.MultiPoint(scan.points[scan.is_wall]).distance(leg) < 0.03


def test_a_corner_between_two_beams_is_not_cut():
    for turn in np.linspace(0, DEGREE, 7):
        world = shapely.box(-3, -3, 4, 3) - shapely.Polygon([(2, 0), (3, -1), (3, 1)])
        walls = walls_seen(world, Pose(0, 0, turn), beams=270, noise=0)
        assert 1.99 < walls.distance(shapely.Point(0, 0)) <= 2


def test_the_simulated_ranges_are_those_of_rays():
    lidar = SimulatedLidar(
        ROOM, Mount(0.1, 0, 0.5, True), field_of_view=math.tau, beams=360, noise=0
    )
    expected = ranges_in(ROOM, 90 + math.degrees(0.5) - np.arange(-180, 180), eye=(0, 0.1))
    assert lidar.sweep(Pose(0, 0, math.pi / 2)).ranges == pytest.approx(expected)


def test_a_noisy_wall_is_a_few_edges_in_the_right_place():
    scan = lidar_sensor(make_scenario([], HERE, HERE, ROVER, box(-2, -2, 2, 2))).scan(HERE)
    assert len(scan.points) < 20
    offsets = 2 - np.abs(scan.points[scan.is_wall]).max(axis=1)
    assert -0.01 < offsets.min() <= offsets.max() < 0.06
    assert np.median(offsets) < 0.01


@pytest.mark.parametrize(
    ("first", "step", "count"),
    [(-179, 1, 360), (-180, 1, 361), (0, 1, 360), (180, -1, 360), (-180, 0.5, 730)],
)
def test_any_run_of_angles_is_read_right(first, step, count):
    ranges = ranges_in(ROOM, first + step * np.arange(count))
    assert_shows_room(seen(sweep_of(ranges, first * DEGREE, step * DEGREE)))


@pytest.mark.parametrize(("quaternion", "forward"), [((1, 0, 0, 0), 0), ((0, 2, 0, 0), 180)])
def test_a_lidar_upside_down_and_off_centre_is_read_right(quaternion, forward):
    mount = Mount.from_transform((0.2, 0.1, 0.5), quaternion)
    assert_shows_room(seen(sweep_of(ranges_in(ROOM, forward - np.arange(360), (0.2, 0.1))), mount))


def test_a_tilted_lidar_is_refused():
    with pytest.raises(BadInput, match="tilted"):
        Mount.from_transform((0, 0, 0), (0, math.sin(0.1), 0, math.cos(0.1)))


@pytest.mark.parametrize("invalid", [math.nan, 0.0, -1.0, 0.01, 13.0])
def test_a_stray_invalid_range_is_bridged_and_a_run_of_them_is_blind(invalid):
    ranges = ranges_in(ROOM, np.arange(360))
    ranges[100::20] = invalid
    assert_shows_room(seen(sweep_of(ranges)))
    ranges[:20] = invalid
    assert not seen(sweep_of(ranges)).intersects(shapely.LineString([(0.2, 0.03), (2, 0.3)]))


@pytest.mark.parametrize("no_return", [math.inf, 12.0])
def test_no_return_is_free_only_while_the_beams_are_close(no_return):
    scan = EXACT.scan(sweep_of([no_return] * 360), CENTRED, HERE)
    assert np.hypot(*scan.points.T) == pytest.approx(EXACT.widest_gap / DEGREE)
    assert not scan.is_wall.any()


def test_no_return_can_be_distrusted():
    sweep = sweep_of([2.0] * 180 + [math.inf] * 180)
    assert seen(sweep, perception=LidarPerception(ROVER, inf_is_free=False)).bounds[1] > -1e-9


def test_one_lost_return_opens_no_hole_in_a_wall():
    ranges = ranges_in(ROOM, np.arange(360))
    ranges[90] = math.inf
    assert_shows_room(seen(sweep_of(ranges)))


def test_too_close_is_a_wall_at_the_robots_outline():
    sweep = sweep_of([-math.inf] * 20 + [2.0] * 340)._replace(range_min=0.5)
    scan = EXACT.scan(sweep, CENTRED, HERE)
    assert not scan.region().intersects(shapely.LineString([(0.31, 0.05), (2, 0.3)]))
    assert np.hypot(*scan.points[scan.is_wall].T).min() == pytest.approx(0.3, abs=0.01)
    assert EXACT.blind_reach(sweep, CENTRED) == pytest.approx(0.3)


def test_returns_from_the_robots_own_body_are_no_walls():
    ranges = ranges_in(ROOM, np.arange(360))
    ranges[45:47] = 0.15  # a thin mast
    ranges[170:190] = 0.3 + np.random.default_rng(0).normal(0, 0.01, 20)  # its back panel
    scan = LidarPerception(ROVER).scan(sweep_of(ranges), CENTRED, HERE)
    assert np.hypot(*scan.points[scan.is_wall].T).min() > 0.7
    assert scan.region().contains(shapely.Point(0.5, 0.51))
    assert not scan.region().intersects(shapely.Point(-0.6, 0))


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        (sweep_of([]), "no ranges"),
        (sweep_of([math.nan] * 360), "no valid ranges"),
        (sweep_of([0.0] * 360), "no valid ranges"),
        (sweep_of([1.0] * 360, step=0.0), "angles"),
        (sweep_of([1.0] * 360, first=math.nan), "angles"),
        (sweep_of([1.0] * 360)._replace(range_max=0.0), "range_max"),
    ],
)
def test_an_unusable_sweep_is_refused_by_name(sweep, cause):
    with pytest.raises(BadInput, match=cause):
        seen(sweep)
