import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from drvg.geometry.polygon import simple_ring
from drvg.world.cells import simple_rings, trace_free_space

DOT, CART = shapely.box(0, 0, 0.5, 0.5), shapely.box(0, 0, 24, 8)
WIRE = shapely.box(0, 0, 30, 0.001)
"""Long enough for every wall to be smoothed, and thin enough to leave every crack and island."""
ROWS, COLUMNS = np.mgrid[:80, :80] + 0.5


def squares(cells, grown=0):
    y, x = np.nonzero(cells)
    return shapely.union_all(shapely.box(x - grown, y - grown, x + 1 + grown, y + 1 + grown))


def corners(region):
    return sum(len(ring) - 1 for ring in simple_rings(region))


@st.composite
def floors(draw):
    """Blocks of any size, with specks and cracks: so holes, islands and diagonal pinches."""
    blocks = draw(arrays(bool, st.tuples(st.integers(1, 7), st.integers(1, 7)), fill=st.nothing()))
    free = np.kron(blocks, np.ones(draw(st.tuples(st.integers(1, 6), st.integers(1, 6))), bool))
    noise = np.random.default_rng(draw(st.integers(0, 999))).random(free.shape)
    return free ^ (noise < draw(st.sampled_from([0, 0.02, 0.1, 0.3])))


@given(floors(), st.sampled_from([DOT, WIRE, shapely.box(0, 0, 6, 6)]))
@settings(max_examples=150)
def test_no_blocked_cell_is_freed_and_walls_swell_by_at_most_one_cell(free, robot):
    space = trace_free_space(free, robot)
    assert space.is_valid
    assert space.is_empty or squares(free).covers(space)
    rim = shapely.affinity.translate(squares(~np.pad(free, 1), grown=1.002), -1, -1)
    for open_floor in shapely.get_parts(squares(free) - rim):
        assert open_floor.area < robot.area or space.covers(open_floor)


@given(floors())
def test_a_robot_smaller_than_a_cell_gets_the_cells_as_they_are(free):
    assert trace_free_space(free, DOT).equals(squares(free))


@given(floors())
def test_simple_rings_tile_a_region_with_holes(free):
    region = shapely.box(-1, -1, 50, 50) - trace_free_space(free, WIRE)
    tiles = [shapely.Polygon(simple_ring(ring, "a tile")) for ring in simple_rings(region)]
    assert shapely.union_all(tiles).equals(region)


@pytest.mark.parametrize("degrees", [1.5, 10, 30, 45, 56, 80, 135, 200, 290])
def test_a_staircase_becomes_a_straight_line(degrees):
    angle = np.radians(degrees)
    free = (COLUMNS - 40) * np.sin(angle) < (ROWS - 40.2) * np.cos(angle)
    assert corners(trace_free_space(free, CART)) <= 8


def test_a_round_pillar_becomes_the_hull_of_its_cells():
    free = np.hypot(COLUMNS - 40, ROWS - 40) > 20
    (floor,) = trace_free_space(free, CART).geoms
    assert shapely.Polygon(floor.interiors[0]).equals(squares(~free).convex_hull)


@pytest.mark.parametrize("thickness", [1, 2, 6])
@pytest.mark.parametrize("door", [(30, 39), (0, 9), (1, 10)])
def test_level_walls_and_their_doors_keep_their_exact_place(thickness, door):
    free = np.ones((80, 80), bool)
    free[:, 40 : 40 + thickness] = False
    free[slice(*door)] = True
    assert trace_free_space(free, CART).equals(squares(free))


def test_a_ragged_wall_is_straight_and_a_closet_too_small_for_the_robot_is_solid():
    free = ROWS > 20
    free[20, ::3] = False
    free[5:12, 5:12] = free[5:20, 8] = True
    assert trace_free_space(free, CART).equals(shapely.box(0, 21, 80, 80))
