"""The chart shows what noisy scans showed, and no more."""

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


def add(chart, region, eye=(0.0, 0.0), walls=True):
    points, ring_ends = region_rings(region)
    boundary = ring_segments(points, ring_ends, np.full(len(points), walls))
    chart.add(boundary, Pose(*eye, 0.0), np.array(eye))


def charted(*regions):
    chart = OccupancyGrid(ROVER, 0.0, NOISE)
    for region in regions:
        add(chart, region)
    return chart


def free_space(chart):
    lines = shapely.node(shapely.multilinestrings(segment_ends(chart.boundary())))
    return shapely.build_area(lines)


@settings(max_examples=25)
@given(rngs)
def test_its_outline_is_closed_and_lies_just_within_the_scans(rng):
    views = [shapely.Polygon(star(rng, 4)) | shapely.Point(0, 0).buffer(0.5) for _ in range(3)]
    chart = OccupancyGrid(ROVER, 0.0, NOISE)
    for view in views:
        add(chart, view, walls=False)
    starts, ends = (Counter(map(tuple, p)) for p in segment_ends(chart.boundary()).swapaxes(0, 1))
    assert starts == ends
    free = free_space(chart)
    assert shapely.union_all(views).covers(free)
    assert all(free.covers(view.buffer(-0.06)) for view in views)


def test_a_long_straight_wall_is_a_few_edges():
    boundary = charted(shapely.affinity.rotate(ROOM, 17, (0, 0))).boundary()
    assert boundary["is_wall"].all()
    assert len(boundary) < 60


def test_the_newest_scan_adds_an_obstacle_and_takes_it_away():
    crate = shapely.box(3, -1, 4, 1)
    chart = charted(ROOM, ROOM - crate)
    assert not free_space(chart).intersects(crate.buffer(-0.01).exterior)
    add(chart, ROOM)
    assert free_space(chart).covers(crate)


def test_the_ground_behind_a_new_obstacle_must_be_seen_again():
    chart = charted(ROOM)
    view = [(-2, -2), (9, -2), (9, -0.9), (2, -0.2), (2, 0.2), (9, 0.9), (9, 2), (-2, 2)]
    is_wall = ~np.isin(np.arange(8), (2, 4))
    chart.add(ring_segments(np.array(view, float), np.array([8]), is_wall), HERE, np.zeros(2))
    assert not free_space(chart).intersects(shapely.box(2.01, -0.19, 3, 0.19))
    assert free_space(chart).covers(shapely.box(4, -1, 8, 1))


def test_a_wall_that_only_noise_has_moved_stays_put():
    chart = charted(ROOM)
    before = chart.boundary()
    for shift in (NOISE / 2, -NOISE / 2):
        add(chart, ROOM.buffer(shift, join_style="mitre"))
        assert free_space(chart).area == pytest.approx(free_space(charted(ROOM)).area, rel=1e-5)
    assert len(chart.boundary()) == len(before)


def test_a_thin_leg_seen_from_near_outlasts_a_scan_from_afar():
    chart, leg = OccupancyGrid(ROVER, 0.0, NOISE), shapely.Point(0.6, 0)
    view = [(-1, -1), (1, -1), (1, -0.03), (0.6, -0.02), (0.6, 0.02), (1, 0.03), (1, 1), (-1, 1)]
    is_wall = np.arange(8) == 3
    chart.add(ring_segments(np.array(view, float), np.array([8]), is_wall), HERE, np.zeros(2))
    add(chart, ROOM, eye=(8.0, 0.0))
    assert not free_space(chart).intersects(leg)
    add(chart, ROOM)
    assert free_space(chart).covers(leg.buffer(0.1))


def test_the_ground_under_the_robot_is_free_whatever_a_scan_says():
    chart = charted(ROOM - shapely.box(0.28, -1, 1, 1))
    assert free_space(chart).covers(ROVER.at(HERE))
    assert not free_space(chart).intersects(shapely.Point(0.33, 0))


def test_a_wall_that_runs_out_of_view_beside_the_robot_does_not_spill_over_it():
    for gap in np.arange(0.005, 0.07, 0.001):
        view = np.array([(0, 0), (-0.22, -0.2 - gap), (-0.1, -2), (2, -2), (2, 2), (-2, 2)])
        chart = OccupancyGrid(ROVER, 0.1, NOISE)
        chart.add(ring_segments(view, np.array([6]), np.arange(6) == 1), HERE, np.zeros(2))
        assert free_space(chart).covers(ROVER.at(HERE)), gap


def test_the_margin_at_the_start_is_not_freed_behind_a_wall_in_view():
    chart = OccupancyGrid(ROVER, 0.15, NOISE)
    add(chart, ROOM - shapely.box(0.33, -2, 9, 2))
    assert free_space(chart).bounds[2] < 0.34


def test_a_scan_that_would_fill_the_memory_is_refused():
    with pytest.raises(BadInput, match="too far"):
        charted(shapely.box(-1e4, -1e4, 1e4, 1e4))
