"""What every search must do, and the optimistic planner that drives any of them."""

import math
from contextlib import suppress
from importlib.util import find_spec

import numpy as np
import pytest
import shapely
from oracle import stays_within
from worlds import RECTANGLE, snapshot_of

from drvg.errors import NoPath
from drvg.geometry.envelope import body_outline, layer_envelope, turning_circle
from drvg.geometry.path import cut_at, path_length
from drvg.geometry.pose import Pose
from drvg.mapping.map import LocalScan
from drvg.mapping.polygons.map import PolygonMap
from drvg.planners.baselines import eitstar, rrtx
from drvg.planners.baselines.lattice.astar import AStar
from drvg.planners.baselines.lattice.dstar_lite import DStarLite
from drvg.planners.baselines.lattice.search import LatticeSearch
from drvg.roadmap.horizon import whole
from drvg.roadmap.optimistic import OptimisticPlanner, Reuse
from drvg.search.coarse_to_fine import CoarseToFine
from drvg.search.differential import DifferentialSearch
from drvg.search.disc_corridor import DiscCorridor
from drvg.search.rvg import RvgSearch
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings

MARGIN = 0.05
SETTINGS = Settings(layers=12, margin=MARGIN, cell=0.2, range=5)
START, GOAL = Pose(-4.0, 0.3, 0.2), Pose(4.0, 0.0, 4.0)
HALL, BLOCK = shapely.box(-6, -6, 6, 6), shapely.box(-1, -1, 1, 1)


def rvg(layers=12):
    return RvgSearch(layer_envelope(RECTANGLE, layers, MARGIN))


SEARCHES = {
    "rvg": rvg,
    "differential": lambda: DifferentialSearch(
        RECTANGLE, body_outline(RECTANGLE, MARGIN), turning_circle(RECTANGLE, MARGIN), reverse=True
    ),
    "coarse-to-fine": lambda: CoarseToFine([rvg(4), rvg(72)], DiscCorridor(RECTANGLE, MARGIN), 1.0),
    "astar": lambda: LatticeSearch(RECTANGLE, SETTINGS, AStar),
    "dstar-lite": lambda: LatticeSearch(RECTANGLE, SETTINGS, DStarLite),
    "rrtx": lambda: rrtx.Rrtx(RECTANGLE, SETTINGS),
    "eitstar": lambda: eitstar.EitStar(RECTANGLE, SETTINGS),
}


@pytest.fixture(params=SEARCHES)
def search(request, monkeypatch):
    if request.param == "eitstar" and not find_spec("ompl"):
        pytest.skip("OMPL is not installed")
    monkeypatch.setattr(eitstar, "QUERY_SECONDS", 0.25)
    monkeypatch.setattr(rrtx, "MOST_SAMPLES", 2000)
    return SEARCHES[request.param]()


def seen_from_the_start():
    """Return a snapshot with the near face of the block, and the goal in unknown space."""
    polygons = PolygonMap(RECTANGLE.tolerance)
    scan = make_sensor(HALL - BLOCK, RECTANGLE, SETTINGS).scan(START)
    polygons.add(LocalScan.of(scan, np.zeros(2)))
    return polygons.snapshot(), scan.region()


def test_its_path_joins_the_exact_poses_and_avoids_the_walls(search):
    poses = search.search(snapshot_of(HALL - BLOCK, RECTANGLE), START, GOAL).poses
    assert poses[0] == pytest.approx(START)
    assert poses[-1, :2] == pytest.approx(GOAL[:2])
    assert math.remainder(poses[-1, 2] - GOAL.theta, math.tau) == pytest.approx(0, abs=1e-9)
    assert stays_within(HALL - BLOCK, RECTANGLE, poses)
    assert search.size().vertices > 0


def test_its_checker_finds_a_wall_that_comes_later(search):
    found = search.search(snapshot_of(HALL, RECTANGLE), START, GOAL)
    halved = snapshot_of(HALL - shapely.box(0, -6, 1, 6), RECTANGLE)
    assert 2 < found.checker(halved).first_collision(found.poses) < path_length(found.poses)


def test_it_returns_no_path_through_a_wall(search):
    found = None
    with suppress(NoPath):
        found = search.search(snapshot_of(HALL - shapely.box(0, -6, 1, 6), RECTANGLE), START, GOAL)
    assert found is None


def test_the_planner_drives_only_the_seen_part_of_a_path_through_unknown_space(search):
    snapshot, region = seen_from_the_start()
    seen = OptimisticPlanner(search, whole).plan(snapshot, START, GOAL)
    assert seen.onward is not None
    assert path_length(seen.path) > 1
    assert stays_within(region, RECTANGLE, seen.path)


@pytest.mark.parametrize("name", ["rvg", "differential"])
def test_a_corridor_far_from_the_corners_hides_them_from_a_graph_search(name):
    snapshot, corridor = snapshot_of(HALL - BLOCK, RECTANGLE), DiscCorridor(RECTANGLE, MARGIN)
    near, search = corridor.find(snapshot, START, GOAL), SEARCHES[name]()
    assert search.search(snapshot, START, GOAL, near) is not None
    assert len(search.edges(1000)) > 2
    assert search.search(snapshot, START, GOAL, near._replace(path=near.path + 50)) is None


def test_the_fine_search_is_used_only_where_the_coarse_one_fails():
    coarse, fine = rvg(4), rvg(72)
    search = CoarseToFine([coarse, fine], DiscCorridor(RECTANGLE, MARGIN), 1.0)
    assert search.search(snapshot_of(HALL - BLOCK, RECTANGLE), START, GOAL) is not None
    assert fine.size().vertices == 0
    door = HALL - shapely.box(0, -6, 0.5, -0.65) - shapely.box(0, 0.65, 0.5, 6)
    assert search.search(snapshot_of(door, RECTANGLE), START, GOAL) is not None
    assert fine.size().vertices > 0


class Counting:
    def __init__(self):
        self.calls, self._search = 0, rvg()

    def search(self, *query):
        self.calls += 1
        return self._search.search(*query)


@pytest.mark.parametrize(
    ("change", "searches"), [("none", 1), ("wall", 2), ("start", 2), ("goal", 2), ("stalled", 2)]
)
def test_the_rest_of_a_path_is_reused_only_while_it_holds(change, searches):
    search, (snapshot, _) = Counting(), seen_from_the_start()
    reuse = Reuse(least_seen=100 if change == "stalled" else 1, wall_extension=0.0)
    planner = OptimisticPlanner(search, lambda path, length, _: cut_at(path, 0.5), reuse)
    first = planner.plan(snapshot, START, GOAL).path
    assert path_length(first) == pytest.approx(0.5)
    planner.plan(
        snapshot_of(HALL - shapely.box(0, -5, 1, 5), RECTANGLE) if change == "wall" else snapshot,
        START if change == "start" else Pose.of(first[-1]),
        GOAL._replace(y=0.1) if change == "goal" else GOAL,
    )
    assert search.calls == searches
