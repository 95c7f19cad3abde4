"""The grid shows what noisy scans showed, and no more."""

from collections import Counter

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from worlds import ROVER, box, rngs, star

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.geometry.segments import region_rings, ring_segments, segment_ends
from drvg.mapping.occupancy.grid import OccupancyGrid

HERE, NOISE = Pose(0.0, 0.0, 0.0), 0.01
ROOM = shapely.Polygon(box(-2, -2, 9, 2))


def add(grid, region, eye=(0.0, 0.0), walls=True):
    points, ring_ends = region_rings(region)
    boundary = ring_segments(points, ring_ends, np.full(len(points), walls))
    grid.add(boundary, Pose(*eye, 0.0), np.array(eye))


def grid_of(*regions):
    grid = OccupancyGrid(ROVER, 0.0, NOISE)
    for region in regions:
        add(grid, region)
    return grid


def free_space(grid):
    lines = shapely.node(shapely.multilinestrings(segment_ends(grid.boundary())))
    return shapely.build_area(lines)


@settings(max_examples=25)
@given(rngs)
def test_its_outline_is_closed_and_lies_just_within_the_scans(rng):
    regions = [shapely.Polygon(star(rng, 4)) | shapely.Point(0, 0).buffer(0.5) for _ in range(3)]
    grid = OccupancyGrid(ROVER, 0.0, NOISE)
    for seen in regions:
        add(grid, seen, walls=False)
    starts, ends = (Counter(map(tuple, p)) for p in segment_ends(grid.boundary()).swapaxes(0, 1))
    assert starts == ends
    free = free_space(grid)
    assert shapely.union_all(regions).covers(free)
    assert all(free.covers(seen.buffer(-0.06)) for seen in regions)


def test_a_long_straight_wall_is_a_few_edges():
    boundary = grid_of(shapely.affinity.rotate(ROOM, 17, (0, 0))).boundary()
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


def test_a_wall_that_only_noise_has_moved_stays_put():
    grid = grid_of(ROOM)
    before = grid.boundary()
    for shift in (NOISE / 2, -NOISE / 2):
        add(grid, ROOM.buffer(shift, join_style="mitre"))
        assert free_space(grid).area == pytest.approx(free_space(grid_of(ROOM)).area, rel=1e-5)
    assert len(grid.boundary()) == len(before)


def test_a_thin_leg_seen_from_near_outlasts_a_scan_from_afar():
    grid, leg = OccupancyGrid(ROVER, 0.0, NOISE), shapely.Point(0.6, 0)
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


def test_a_scan_that_would_fill_the_memory_is_refused():
    with pytest.raises(BadInput, match="too far"):
        grid_of(shapely.box(-1e4, -1e4, 1e4, 1e4))
