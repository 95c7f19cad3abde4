import numpy as np
import pytest
import shapely

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.ros.display.occupancy import FREE, OCCUPIED, UNKNOWN, Occupancy
from drvg.sensing.scan import Scan


def scan_of(*rings, is_wall=True):
    points = np.concatenate(rings, dtype=float)
    ends = np.cumsum([len(ring) for ring in rings])
    return Scan(Pose(0, 0, 0), points[:1], points, ends, np.full(len(points), is_wall))


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]


def at(grid, x, y):
    column, row = np.floor(((x, y) - grid.origin) / grid.resolution).astype(int)
    return grid.cells[row, column]


@pytest.mark.parametrize("offset", [0, -7.3, 5e6])
def test_the_free_cells_are_those_whose_centres_were_seen(offset):
    shell = np.array([[0, 0], [9.113, 1.3], [4.2, 3.1], [8.3, 7.7], [-1.1, 6.2]]) + offset
    hole = np.array([[1.1, 2], [1.3, 4.4], [3.02, 3.3]]) + offset
    scan, grid = scan_of(shell, hole, is_wall=False), Occupancy(0.13)
    grid.add(scan)
    rows, columns = (np.indices(grid.cells.shape) + 0.5) * grid.resolution
    seen = shapely.contains_xy(scan.region(), columns + grid.origin[0], rows + grid.origin[1])
    assert (grid.cells == np.where(seen, FREE, UNKNOWN)).all()


def test_a_wall_on_a_cell_border_takes_the_cell_behind_it():
    grid = Occupancy(1.0)
    grid.add(scan_of(square(0, 0, 4)))
    assert [at(grid, x + 0.5, 1.5) for x in range(-1, 5)] == [OCCUPIED, *[FREE] * 4, OCCUPIED]


def test_it_grows_and_keeps_what_it_held():
    grid = Occupancy(0.5)
    grid.add(scan_of(square(0, 0, 4)))
    grid.add(scan_of(square(-9, -3, 10), is_wall=False))
    assert [at(grid, x, 3) for x in (-8, 3, 4.1)] == [FREE, FREE, OCCUPIED]
    assert at(grid, 3, 6) == UNKNOWN


def test_a_wall_is_freed_by_a_scan_that_sees_through_it_and_not_by_one_that_grazes_it():
    grid = Occupancy(1.0)
    grid.add(scan_of(square(0, 0, 4.8)))
    grid.add(scan_of(square(-3, -3, 7.7), is_wall=False))
    assert [at(grid, x, 2.5) for x in (-0.5, 4.5)] == [FREE, OCCUPIED]


def test_cells_get_coarser_rather_than_too_many():
    grid = Occupancy(0.01)
    grid.add(scan_of(square(-3.33, -3.33, 4)))
    grid.add(scan_of(square(100, 100, 4)))
    assert grid.resolution == 0.08
    assert [at(grid, x, x) for x in (-2, 50, 102)] == [FREE, UNKNOWN, FREE]
    assert at(grid, -3.335, -2) == OCCUPIED


def test_the_resolution_must_be_positive():
    with pytest.raises(BadInput, match="map_resolution"):
        Occupancy(0.0)
