import math

import numpy as np
import pytest
import shapely
from ros.harness import probed
from ros.viewer import drawn
from std_msgs.msg import String
from worlds import ROVER, box, make_scenario, maze

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.planners.quadtree import Quadtree
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.ros.display import pictures, trail
from drvg.ros.display.pen import Pen
from drvg.ros.display.topic import Display
from drvg.ros.runtime import qos
from drvg.rvg.sites import Sites
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings

PEN = Pen("map", ROVER.radius)
UTM = np.array([500_000.0, 5_000_000.0])


def test_only_the_newest_picture_is_drawn_and_only_once_somebody_listens():
    with probed({}) as probe:
        display, made = Display(probe, String, "picture"), []

        def draw(name):
            made.append(name)
            if name == "bad":
                raise BadInput("it makes no picture")
            return String(data=name)

        for name in ("old", "new"):
            display.show(lambda name=name: draw(name))
            display.refresh()
        assert not made
        for _ in range(2):
            received = probe.record(String, "picture", qos.LATCHED)
            probe.wait_until(lambda: display.refresh() or received)  # noqa: B023
            assert made == [message.data for message in received] == ["new"]
        display.show(lambda: draw("bad"))
        display.refresh()
        assert made == ["new", "bad"]


@pytest.mark.parametrize(
    ("planner", "drive", "layers"),
    [("drvg", "holonomic", 360), ("rvg", "holonomic", 36), ("rvg", "differential", 36)],
)
def test_the_roadmap_is_few_lines_through_free_space_and_drawing_changes_no_route(
    planner, drive, layers
):
    scenario = maze(np.random.default_rng(0), cells=4, width=1.5, robot=ROVER)
    settings = Settings(planner=planner, drive=drive, layers=layers)
    sensor, paths = make_sensor(scenario.free_space, ROVER, settings), {}
    for is_watched in (False, True):
        roadmap, paths[is_watched] = DynamicRoadmap(ROVER, settings), []
        ends = Pose(0.75, 0.75, 0), Pose(5.25, 5.25, 0)
        for route in navigate(make_planner(ROVER, settings, roadmap), sensor, *ends):
            paths[is_watched] += route.path.tolist()
            if is_watched:
                edges = roadmap.edges(pictures.MOST_READ, optimistic=planner == "rvg")
    assert paths[True] == paths[False]
    lines = drawn(pictures.roadmap(PEN, edges))["edges"]
    assert 0 < len(lines) <= pictures.MOST_LINES
    assert len(edges) <= pictures.MOST_READ
    assert shapely.covers(scenario.free_space, shapely.linestrings(lines)).all()


def test_a_dense_roadmap_is_thinned_all_over():
    edges = np.random.default_rng(0).uniform(0, 100, (pictures.MOST_READ, 2, 2))
    lines = drawn(pictures.roadmap(PEN, edges))["edges"]
    assert pictures.MOST_LINES / 2 < len(lines) <= pictures.MOST_LINES
    assert np.histogram2d(*lines.reshape(-1, 2).T, bins=5)[0].min() > 50


def test_lines_keep_their_precision_far_from_the_origin():
    room = make_scenario([], (1, 1, 0), (1, 1, 0), ROVER, box(0, 0, 3.001, 2.002)).free_space
    far = shapely.transform(room, lambda points: points + UTM)
    walls = drawn(pictures.world(PEN, far))["true walls"] - UTM
    assert shapely.multilinestrings(walls).hausdorff_distance(room.boundary) < 1e-5


def test_leaves_tile_the_sites_and_those_that_gave_one_are_marked():
    rng, tree = np.random.default_rng(0), Quadtree(1.0)
    sites = Sites(rng.uniform(0, 40, (1000, 2)), np.ones(1000, bool), rng.random(1000))
    chosen = shapely.points(sites.positions[[tree.choose(sites) for _ in range(5)]])
    leaves = shapely.box(*tree.leaves().boxes.T)
    hull = shapely.union_all(leaves)
    assert hull.area == pytest.approx(shapely.area(leaves).sum())
    assert shapely.MultiPoint(sites.positions).within(hull)
    assert hull.area < 42**2

    shown = drawn(pictures.quadtree(PEN, tree.leaves(), Pose(0, 0, 0)))
    assert len(shown["leaves"]) == 4 * len(leaves)
    served = shapely.union_all([leaf for leaf in leaves if leaf.contains(chosen).any()])
    assert (shapely.union_all(shapely.polygons(shown["served"])) ^ served).area < 1e-3


def test_of_too_many_leaves_the_nearest_are_drawn():
    rng, tree = np.random.default_rng(0), Quadtree(1.0, sensor_range=2)
    tree.choose(Sites(rng.uniform(0, 99, (5000, 2)), np.ones(5000, bool), rng.random(5000)))
    lines = drawn(pictures.quadtree(PEN, tree.leaves(), Pose(70, 30, 0)))["leaves"]
    assert len(lines) == 4 * pictures.MOST_LEAVES
    assert np.abs(lines - (70, 30)).max() < 20


def test_a_long_trail_is_bounded_and_keeps_the_shape_of_its_newest_part():
    steps = np.arange(2 * trail.MOST_KEPT) * 0.2
    poses, track = np.column_stack([steps, 3 * np.sin(steps / 9), steps % 1]), trail.Trail(1.0)
    for seconds, pose in enumerate(poses):
        assert track.add(Pose.of(pose), seconds)
    path, kept = track.path(), poses[-trail.MOST_KEPT :]
    assert len(path) <= trail.MOST_DRAWN
    assert (path[[0, -1]] == kept[[0, -1]]).all()
    assert shapely.LineString(path).distance(shapely.points(kept)).max() < 1


def test_a_trail_ignores_a_robot_at_rest_and_begins_anew_after_a_jump():
    track = trail.Trail(1.0)
    changes = [track.add(Pose(x, 0, 0), t) for t, x in enumerate((0, 0.01, 5, 10))]
    assert changes == [True, False, True, True]
    assert track.path().tolist() == [[0, 0, 0], [10, 0, 0]]
    track.add(Pose(10, 5, math.pi), 3.1)
    assert track.path().tolist() == [[10, 5, math.pi]]
