"""The grid shows what noisy scans showed, and no more."""

from collections import Counter

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from worlds import CENTRED, ROVER, box, door_width, partitioned, rngs, star

from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.geometry.segments import region_rings, ring_segments, segment_ends
from drvg.mapping.occupancy.grid import OccupancyGrid
from drvg.sensing.lidar import LidarPerception
from drvg.sensing.simulated_lidar import SimulatedLidar

HERE, MARGIN, NOISE = Pose(0.0, 0.0, 0.0), 0.025, 0.01
ROOM = shapely.Polygon(box(-2, -2, 9, 2))


def add(grid, region, eye=(0.0, 0.0), walls=True):
    points, ring_ends = region_rings(region)
    boundary = ring_segments(points, ring_ends, np.full(len(points), walls))
    grid.add(boundary, Pose(*eye, 0.0), np.array(eye))


def grid_of(*regions):
    grid = OccupancyGrid(ROVER, MARGIN, NOISE)
    for region in regions:
        add(grid, region)
    return grid


def free_space(grid):
    lines = shapely.node(shapely.multilinestrings(segment_ends(grid.outline().boundary)))
    return shapely.build_area(lines)


@settings(max_examples=25)
@given(rngs)
def test_its_outline_is_closed_and_follows_the_scans(rng):
    regions = [shapely.Polygon(star(rng, 4)) | shapely.Point(0, 0).buffer(0.5) for _ in range(3)]
    grid = OccupancyGrid(ROVER, MARGIN, NOISE)
    for seen in regions:
        add(grid, seen, walls=False)
    starts, ends = (
        Counter(map(tuple, p)) for p in segment_ends(grid.outline().boundary).swapaxes(0, 1)
    )
    assert starts == ends
    free = free_space(grid)
    assert shapely.union_all(regions).buffer(1.5 * grid.cell).covers(free)
    assert all(free.covers(seen.buffer(-0.05)) for seen in regions)


def test_a_long_straight_wall_is_a_few_edges():
    boundary = grid_of(shapely.affinity.rotate(ROOM, 17, (0, 0))).outline().boundary
    assert boundary["is_wall"].all()
    assert len(boundary) < 60


def test_the_newest_scan_adds_an_obstacle_and_takes_it_away():
    crate = shapely.box(3, -1, 4, 1)
    grid = grid_of(ROOM, ROOM - crate)
    assert not free_space(grid).intersects(crate.buffer(-0.01).exterior)
    add(grid, ROOM)
    assert free_space(grid).covers(crate)


def test_the_ground_behind_a_new_obstacle_must_be_seen_again():
    grid = grid_of(ROOM)
    seen = [(-2, -2), (9, -2), (9, -0.9), (2, -0.2), (2, 0.2), (9, 0.9), (9, 2), (-2, 2)]
    is_wall = ~np.isin(np.arange(8), (2, 4))
    grid.add(ring_segments(np.array(seen, float), np.array([8]), is_wall), HERE, np.zeros(2))
    assert not free_space(grid).intersects(shapely.box(2.01, -0.19, 3, 0.19))
    assert free_space(grid).covers(shapely.box(4, -1, 8, 1))


@pytest.mark.parametrize("shift", [0.06, -0.06])
def test_a_far_scan_does_not_move_a_wall_that_was_seen_from_near(shift):
    grid = grid_of(ROOM)
    before = free_space(grid) & shapely.box(-1, -3, 1, 3)
    add(grid, ROOM.buffer(shift, join_style="mitre"), eye=(7.0, 0.0))
    after = free_space(grid) & shapely.box(-1, -3, 1, 3)
    assert after.area == pytest.approx(before.area, rel=1e-5)


@pytest.mark.parametrize("shift", [0.06, 0.01, -0.01, -0.06])
def test_a_near_scan_moves_a_wall_and_leaves_nothing_of_the_old_one(shift):
    room = shapely.affinity.rotate(shapely.box(-1, -1, 1, 1), 17)
    moved = room.buffer(shift, join_style="mitre")
    grid = grid_of(room, moved)
    assert free_space(grid).hausdorff_distance(moved) < 0.012
    assert grid.outline().boundary["is_wall"].all()


def test_a_far_scan_adds_the_back_of_a_partition_that_was_seen_from_near():
    grid, behind = grid_of(shapely.box(-1, -1, 1, 1)), shapely.box(1.1, -1, 7, 1)
    add(grid, behind, eye=(6.0, 0.0))
    assert free_space(grid).covers(behind.buffer(-0.01))
    assert grid.outline().boundary["is_wall"].all()


def test_a_far_scan_clears_a_crate_that_was_seen_from_near():
    crate = shapely.box(0.8, -0.5, 1.5, 0.5)
    grid = grid_of(ROOM - crate)
    add(grid, ROOM, eye=(7.0, 0.0))
    assert free_space(grid).covers(crate.buffer(0.1))


@pytest.mark.parametrize("scale", [1, 2])
def test_a_door_errs_open_from_afar_and_is_right_from_near_in_spite_of_a_localiser(scale):
    robot, rng, errors = Footprint(scale * ROVER.vertices), np.random.default_rng(0), []
    perception, door = LidarPerception(robot), 0.4 * scale + 0.12
    for seed in range(6):
        world = partitioned(door, rng.uniform(0.05, 0.3))
        lidar = SimulatedLidar(world, CENTRED, beams=900, noise=0.015, seed=seed)
        grid, slope = OccupancyGrid(robot, MARGIN, NOISE), rng.uniform(-0.3, 0.3)
        for distance in (6, 5, 4, 3, 2, 1.5, 1):
            pose = Pose(-distance, slope * distance, 0.0)
            believed = Pose(*rng.normal(pose, (0.014, 0.014, 0.017)))
            scan = perception.scan(lidar.sweep(pose), CENTRED, believed)
            edges = ring_segments(scan.points, scan.ring_ends, scan.is_wall)
            grid.add(edges, believed, scan.origins[0])
            if distance in (5, 1):
                for walls in (grid.outline().walls, edges[edges["is_wall"]]):
                    errors.append(door_width(shapely.multilinestrings(segment_ends(walls))) - door)
    far, _, near, newest_scan = np.reshape(errors, (-1, 4)).T
    assert 0 < np.median(far) <= far.max() < 0.08
    assert abs(np.median(near)) < 0.02
    assert near == pytest.approx(newest_scan, abs=0.012)


@pytest.mark.parametrize("side", [0.002, 0.03])
def test_a_small_obstacle_seen_from_afar_stays_a_wall(side):
    for x in np.linspace(5, 5.005, 4):
        leg = shapely.box(x, 1, x + side, 1 + side)
        walls = shapely.multilinestrings(segment_ends(grid_of(ROOM - leg).outline().walls))
        assert (walls & leg.buffer(0.5)).hausdorff_distance(leg) < 0.015


def test_walls_make_up_for_a_margin_that_is_too_small_for_the_noise():
    grid = OccupancyGrid(ROVER, 0.005, NOISE)
    add(grid, ROOM)
    assert free_space(grid).bounds == pytest.approx(ROOM.buffer(-0.02).bounds, abs=0.004)


def test_a_thin_leg_seen_from_near_outlasts_a_scan_from_afar():
    grid, leg = OccupancyGrid(ROVER, MARGIN, NOISE), shapely.Point(0.6, 0)
    seen = [(-1, -1), (1, -1), (1, -0.03), (0.6, -0.02), (0.6, 0.02), (1, 0.03), (1, 1), (-1, 1)]
    is_wall = np.arange(8) == 3
    grid.add(ring_segments(np.array(seen, float), np.array([8]), is_wall), HERE, np.zeros(2))
    add(grid, ROOM, eye=(8.0, 0.0))
    assert not free_space(grid).intersects(leg)
    add(grid, ROOM)
    assert free_space(grid).covers(leg.buffer(0.1))


def test_the_ground_under_the_robot_is_free_whatever_a_scan_says():
    grid = grid_of(ROOM - shapely.box(0.28, -1, 1, 1))
    assert free_space(grid).covers(ROVER.at(HERE))
    assert not free_space(grid).intersects(shapely.Point(0.33, 0))


def test_a_wall_that_runs_out_of_view_beside_the_robot_does_not_spill_over_it():
    for gap in np.arange(0.005, 0.07, 0.001):
        seen = np.array([(0, 0), (-0.22, -0.2 - gap), (-0.1, -2), (2, -2), (2, 2), (-2, 2)])
        grid = OccupancyGrid(ROVER, 0.1, NOISE)
        grid.add(ring_segments(seen, np.array([6]), np.arange(6) == 1), HERE, np.zeros(2))
        assert free_space(grid).covers(ROVER.at(HERE)), gap


def test_the_margin_at_the_start_is_not_freed_behind_a_wall_in_view():
    grid = OccupancyGrid(ROVER, 0.15, NOISE)
    add(grid, ROOM - shapely.box(0.33, -2, 9, 2))
    assert free_space(grid).bounds[2] < 0.34


def test_ground_that_was_left_behind_is_as_it_was_on_the_return():
    room = shapely.box(-1, -1, 1, 1) - shapely.box(0.5, 0.5, 0.7, 0.7)
    grid = grid_of(room)
    before = free_space(grid)
    for x in range(10, 100, 10):
        add(grid, shapely.affinity.translate(room, x), eye=(x, 0.0))
    add(grid, shapely.box(-0.4, -0.4, 0.4, 0.4), walls=False)
    assert (free_space(grid) & shapely.box(-5, -5, 5, 5)).equals(before)
    assert free_space(grid).area == pytest.approx(10 * room.area, rel=0.01)


def test_a_scan_that_would_fill_the_memory_is_refused():
    with pytest.raises(BadInput, match="too far"):
        grid_of(shapely.box(-1e4, -1e4, 1e4, 1e4))
