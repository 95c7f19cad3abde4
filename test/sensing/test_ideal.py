import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import sees
from worlds import (
    RECTANGLE,
    SIZE,
    any_robot,
    box,
    make_scenario,
    random_scenario,
    rngs,
    star_shaped_robot,
    transformed,
)

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.sensing.ideal import make_sensor
from drvg.sensing.scan import Scan
from drvg.settings import SENSING, Settings


def first_scan(scenario, **choices):
    sensor = make_sensor(scenario.free_space, scenario.robot, Settings(**choices))
    return sensor.scan(scenario.start)


@given(rngs, st.sampled_from([star_shaped_robot, any_robot]), st.sampled_from(SENSING))
def test_a_scan_holds_exactly_the_points_in_line_of_sight(rng, make_robot, sensing):
    scenario = random_scenario(rng, make_robot(rng))
    scan, points = first_scan(scenario, sensing=sensing), rng.uniform(0, SIZE, (200, 2))
    eyes = [scenario.start[:2]]
    if sensing == "footprint":
        eyes += scenario.robot.at(scenario.start).exterior.coords[:-1]
    in_sight = sees(scenario.free_space.buffer(1e-9), eyes, points)
    assert shapely.contains_xy(scan.region(), *points.T).tolist() == in_sight.tolist()


@given(rngs)
def test_edges_marked_as_walls_are_walls_and_the_others_point_at_an_eye(rng):
    scenario = random_scenario(rng, star_shaped_robot(rng))
    scan = first_scan(scenario)
    rings = np.split(scan.points, scan.ring_ends[:-1])
    ends = np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    edges = shapely.linestrings(np.stack([scan.points, ends], axis=1))
    assert shapely.covers(scenario.free_space.boundary.buffer(1e-6), edges[scan.is_wall]).all()
    for a, b in zip(scan.points[~scan.is_wall], ends[~scan.is_wall], strict=True):
        along, to_eyes = (b - a) @ [1, 1j], (scan.origins - a) @ [1, 1j]
        assert np.abs((to_eyes * along.conjugate()).imag).min() < 1e-5


def test_an_empty_room_is_seen_as_its_four_walls():
    scan = first_scan(make_scenario([], (1, 2, 0.3), (5, 5, 0)))
    assert sorted(scan.points.tolist()) == sorted(box(-10, -10, 10, 10).tolist())
    assert scan.is_wall.all()


def test_a_post_narrower_than_the_robot_leaves_a_hole_with_a_short_shadow():
    scan = first_scan(make_scenario([box(2, -0.1, 2.2, 0.1)], (0, 0, 0), (5, 5, 0)))
    (polygon,) = scan.region().geoms
    (hole,) = polygon.interiors
    assert 0.04 < shapely.Polygon(hole).area < 0.1


@settings(max_examples=20)
@given(rngs)
def test_a_scan_in_utm_is_the_same_scan(rng):
    scenario = random_scenario(rng, RECTANGLE)
    far = first_scan(transformed(scenario, 1, (500_000, 5_400_000)))
    assert far.region().area == pytest.approx(first_scan(scenario).region().area, abs=1e-4)


@pytest.mark.parametrize(
    ("points", "ring_ends", "cause"),
    [
        (box(0, 0, 1, 1), [5], "do not match"),
        (box(0, 0, 1, 1), [2, 4], "fewer than 3"),
        (box(0, 0, 1, np.nan), [4], "not finite"),
    ],
)
def test_a_malformed_scan_is_refused(points, ring_ends, cause):
    with pytest.raises(BadInput, match=cause):
        Scan(Pose(0, 0, 0), np.zeros((1, 2)), points, np.array(ring_ends), np.ones(4, bool))


@given(rngs, st.sampled_from([1.5, 4.0]))
def test_a_finite_range_cuts_the_view_off_just_short_of_it(rng, reach):
    scenario = random_scenario(rng, star_shaped_robot(rng))
    whole, near = (first_scan(scenario, sensing="center", range=r) for r in (np.inf, reach))
    eye = shapely.Point(near.origins[0])
    assert (whole.region() & eye.buffer(reach, 256)).buffer(1e-5).covers(near.region())
    assert near.region().buffer(1e-5).covers(whole.region() & eye.buffer(0.99 * reach))
