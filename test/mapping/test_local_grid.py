import numpy as np
import pytest
import shapely
from worlds import ROVER, random_scenario

from drvg.geometry.pose import ORIGIN, Pose
from drvg.geometry.segments import region_rings
from drvg.mapping.local_grid import FREE, UNKNOWN, WALL, LocalGrid
from drvg.mapping.nearest_walls import NearestWalls
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.scan import Scan
from drvg.sensing.simulated_lidar import LidarSensor, SimulatedLidar

NO_TRACK = np.empty((0, 3))
ROOM = shapely.box(-2, -2, 2, 2)


def centres(window):
    steps = (np.arange(len(window.states)) + 0.5) * window.cell
    return np.meshgrid(window.left + steps, window.bottom + steps)


def state_at(grid, x, y):
    window = grid.window
    return window.states[
        int((y - window.bottom) / window.cell), int((x - window.left) / window.cell)
    ]


def add(grid, free, pose=ORIGIN):
    points, ends = region_rings(free)
    grid.add(Scan(pose, np.array([pose[:2]]), points, ends, np.ones(len(points), bool)), NO_TRACK)


@pytest.mark.parametrize("seed", range(6))
def test_free_cells_are_truly_free_and_all_that_the_scan_shows(seed):
    scenario = random_scenario(np.random.default_rng(seed), ROVER)
    sensor = LidarSensor(SimulatedLidar(scenario.free_space, Mount()), LidarPerception(ROVER))
    grid, scan = LocalGrid(ROVER, 3.0), sensor.scan(scenario.start)
    grid.add(scan, NO_TRACK)
    (x, y), states = centres(grid.window), grid.window.states
    assert shapely.contains_xy(scenario.free_space.buffer(grid.cell), x, y)[states == FREE].all()
    assert (states[shapely.contains_xy(scan.region().buffer(-2 * grid.cell), x, y)] == FREE).all()
    known = scan.region().buffer(2 * grid.cell) | ROVER.at(scenario.start).buffer(2 * grid.cell)
    assert (states[~shapely.contains_xy(known, x, y)] == UNKNOWN).all()


@pytest.mark.parametrize("offset", [0, 5_400_000.3])
def test_the_nearest_wall_is_found_to_a_fraction_of_a_cell(offset):
    free = ROOM - shapely.Polygon([(0.7, 0.2), (1.5, 0.5), (1.1, 1.3)])
    free = shapely.transform(free, lambda points: points + offset)
    grid = LocalGrid(ROVER, 3.0)
    add(grid, free, Pose(offset, offset, 0.0))
    window, (x, y) = grid.window, centres(grid.window)
    nearest = NearestWalls(len(window.states)).of(window) + np.array([window.left, window.bottom])
    found = np.hypot(nearest[..., 0] - x, nearest[..., 1] - y)[::3, ::3]
    true = shapely.distance(free.boundary, shapely.points(x[::3, ::3], y[::3, ::3]))
    errors = (found - true)[true > 2 * grid.cell]
    assert errors.min() > -grid.cell / 20
    assert errors.max() < grid.cell
    assert np.median(errors) < grid.cell / 10


def test_a_wall_that_has_gone_is_cleared_at_once_and_a_thin_one_after_a_few_scans():
    grid = LocalGrid(ROVER, 3.0)
    add(grid, ROOM - shapely.box(1, -1, 1.5, 1))
    post = Scan(
        ORIGIN,
        np.zeros((1, 2)),
        np.array([[0, 0], [-1, 0.01], [-1, -0.01]]),
        np.array([3]),
        np.array([False, True, False]),
    )
    grid.add(post, NO_TRACK)
    assert min(state_at(grid, 1, 0), state_at(grid, -1, 0.001)) >= WALL
    add(grid, ROOM)
    assert state_at(grid, 1, 0) == FREE
    assert state_at(grid, -1, 0.001) >= WALL
    for _ in range(4):
        add(grid, ROOM)
    assert state_at(grid, -1, 0.001) == FREE


def test_it_remembers_what_lies_behind_while_it_scrolls():
    grid = LocalGrid(ROVER, 2.0)
    for x in np.arange(0.0, 30.0, 0.5):
        add(grid, shapely.box(x, -1, x + 3, 1), Pose(x, 0.0, 0.0))
        if x > 2:
            assert state_at(grid, x - 1.2, 0.5) == FREE
            assert state_at(grid, x - 1.2, 1.0) >= WALL
            assert state_at(grid, x - 1.2, 1.5) == UNKNOWN
