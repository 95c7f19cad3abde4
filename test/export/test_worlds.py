"""What an export holds, read back and held against the scenario."""

import shutil
import subprocess
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from export.readers import numbers, read_gazebo, read_stage, read_stl

from drvg.errors import BadInput
from drvg.export.folder import write_files
from drvg.export.gazebo import gazebo_files
from drvg.export.scene import Scene
from drvg.export.stage import stage_files
from drvg.settings import DRIVES, Settings
from drvg.world.bundled import bundled_scenarios
from drvg.world.generate import generate_scenario
from drvg.world.load import load_scenario
from drvg.world.scenario import Scenario

FORMATS = {"gazebo": (gazebo_files, read_gazebo), "stage": (stage_files, read_stage)}
HOLONOMIC = Settings(drive="holonomic")


def settings_for(drive):
    return Settings(drive=drive, minimum_turning_radius=1.0 if drive == "ackermann" else 0.0)


def box(x0, y0, x1, y1):
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])


def awkward(shift=(0, 0), unit=1.0):
    """An L-shaped room with a sealed yard, an island in it, and a block through its wall."""
    yard = [box(4, 1, 8, 1.5), box(4, 3.5, 8, 4), box(4, 1, 4.5, 4), box(7.5, 1, 8, 4)]
    obstacles = [*yard, box(5.5, 2, 6.5, 3), box(-3, 4, 1, 5), box(1, 5, 2, 6)]
    room = np.array([[0, 0], [10, 0], [10, 5], [3, 5], [3, 9], [0, 9]])
    pose = (*(np.multiply(unit, [2, 2]) + shift), -2.5)
    return Scenario(
        robot=unit * box(0.1, -0.2, 0.6, 0.3),
        workspace=unit * room + shift,
        obstacles=[unit * ring + shift for ring in obstacles],
        start=pose,
        goal=pose,
    )


def speckled():
    """Cells that meet at their corners, as those of a map_server map do."""
    cells = np.argwhere(np.random.default_rng(0).random((30, 30)) < 0.35)
    obstacles = [0.05 * box(x, y, x + 1, y + 1) for x, y in cells]
    room, pose = box(-1, -1, 2, 2), (-0.5, -0.5, 0)
    return Scenario(
        robot=box(-0.2, -0.1, 0.2, 0.1), workspace=room, obstacles=obstacles, start=pose, goal=pose
    )


SCENARIOS = {
    **{name: lambda name=name: load_scenario(name) for name in bundled_scenarios()},
    "awkward": awkward,
    "utm": lambda: awkward(shift=(512345.678, -5412345.678)),
    "millimetres": lambda: awkward(unit=1000.0),
    "tiny": lambda: awkward(unit=1e-4),
    "speckled": speckled,
    "random": lambda: generate_scenario(1),
}


@pytest.mark.parametrize("simulator", FORMATS)
@pytest.mark.parametrize("name", SCENARIOS)
def test_it_reads_back_as_the_scenario(tmp_path, name, simulator):
    scenario, (files, read) = SCENARIOS[name](), FORMATS[simulator]
    scene = Scene(scenario, HOLONOMIC)
    write_files(tmp_path, files(scene))
    world = read(tmp_path)

    def assert_same(found, expected):
        assert found.symmetric_difference(expected).area < 1e-5 * expected.area

    room = shapely.Polygon(scenario.workspace - scene.origin)
    blocked = shapely.union_all([shapely.Polygon(x - scene.origin) for x in scenario.obstacles])
    walls, body = shapely.union_all(world.walls), shapely.Polygon(scenario.robot.vertices)
    rim = room.buffer(scenario.robot.radius / 10)
    assert_same(rim - walls, room - blocked)
    assert_same(shapely.union_all(world.body), body)
    start = np.subtract(scenario.start, (*scene.origin, 0))
    assert world.start == pytest.approx(start, rel=1e-9, abs=1e-9)
    assert body.contains(shapely.Point(world.lidar[:2]))
    assert world.body_top < world.lidar[2] < world.wall_top
    assert any(scene.origin) == (name == "utm")


@pytest.mark.parametrize("simulator", FORMATS)
@pytest.mark.parametrize("drive", DRIVES)
def test_the_robot_has_the_drive(tmp_path, drive, simulator):
    files, read = FORMATS[simulator]
    write_files(tmp_path, files(Scene(awkward(), settings_for(drive))))
    # Stage's own car would take the turn rate for a steering angle.
    is_stage_car = (simulator, drive) == ("stage", "ackermann")
    assert read(tmp_path).drive == ("differential" if is_stage_car else drive)


def test_the_mesh_is_closed_and_faces_outward(tmp_path):
    write_files(tmp_path, gazebo_files(Scene(awkward(), HOLONOMIC)))
    world, facets = read_gazebo(tmp_path), read_stl(tmp_path / "walls.stl")
    normal, a, b, c = facets.transpose(1, 0, 2)
    assert (np.einsum("ij,ij->i", normal, np.cross(b - a, c - a)) > 0).all()
    volume = np.einsum("ij,ij", a, np.cross(b, c)) / 6
    assert volume == pytest.approx(shapely.union_all(world.walls).area * world.wall_top)
    edges = Counter(map(tuple, np.vstack([np.hstack(pair) for pair in ((a, b), (b, c), (c, a))])))
    assert all(edges[edge[3:] + edge[:3]] == count for edge, count in edges.items())


@pytest.mark.parametrize("drive", DRIVES)
def test_the_robot_stands_on_the_floor_with_its_weight_between_its_feet(drive):
    root = ElementTree.fromstring(gazebo_files(Scene(awkward(), settings_for(drive)))["world.sdf"])
    robot, feet = root.find("world/model[@name='robot']"), []
    for link in robot.iterfind("link"):
        for foot in link.iterfind("collision/geometry/sphere/../.."):
            if drive == "ackermann" and foot.get("name").startswith("skid"):
                continue  # test_gazebo_car.py checks that these are off the floor
            x, y, z, *_ = numbers(link if foot.find("pose") is None else foot, "pose")
            assert [z] == numbers(foot, "geometry/sphere/radius")
            feet.append((x, y))
    assert shapely.Polygon(feet).contains(shapely.Point(numbers(robot, "link/inertial/pose")[:2]))
    if drive != "holonomic":
        (half,) = np.divide(numbers(robot, "plugin/wheel_separation"), 2)
        for side, y in (("left", half), ("right", -half)):
            joint = robot.find(f"joint[@name='{robot.findtext(f'plugin/{side}_joint')}']")
            wheel = robot.find(f"link[@name='{joint.findtext('child')}']")
            centre = (0, y, *numbers(robot, "plugin/wheel_radius"))
            assert numbers(wheel, "pose")[:3] == pytest.approx(centre)


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_window_opens_on_the_whole_map(name):
    scene = Scene(SCENARIOS[name](), HOLONOMIC)
    view = ElementTree.fromstring(gazebo_files(scene)["world.sdf"]).find("world/gui/plugin")
    *eye, _, pitch, yaw = numbers(view, "camera_pose")
    ahead = np.array([np.cos(pitch) * np.cos(yaw), np.cos(pitch) * np.sin(yaw), -np.sin(pitch)])
    rays = np.pad(np.vstack(scene.walls), ((0, 0), (0, 1))) - eye
    depths = rays @ ahead
    (near,), (far,) = numbers(view, "camera_clip/near"), numbers(view, "camera_clip/far")
    assert near < depths.min() < depths.max() < far
    # The view is 90 degrees wide.
    assert 20 < np.degrees(np.arccos(depths / np.linalg.norm(rays, axis=1))).max() < 45


def test_the_window_anchors_its_controls_to_a_title():
    sdf = ElementTree.fromstring(gazebo_files(Scene(awkward(), HOLONOMIC))["world.sdf"])
    assert {anchors.get("target") for anchors in sdf.iter("anchors")} == {sdf.findtext(".//title")}


def complaints(file):
    """All that sdformat prints but its verdict, since it can print errors and still succeed."""
    check = subprocess.run(["ign", "sdf", "-k", file], capture_output=True, text=True, check=False)
    lines = (check.stdout + check.stderr).splitlines()
    # Debian's ign always misses this library.
    return [line for line in lines if line != "Valid." and "tools-backward" not in line]


@pytest.mark.skipif(not shutil.which("ign"), reason="needs ignition-tools and libsdformat-dev")
@pytest.mark.parametrize("drive", DRIVES)
def test_sdformat_accepts_every_bundled_scenario(tmp_path, drive):
    world = tmp_path / "world.sdf"
    for name in bundled_scenarios():
        write_files(tmp_path, gazebo_files(Scene(load_scenario(name), settings_for(drive))))
        assert not complaints(world), name
    world.write_text(world.read_text().replace('name="walls"', 'name="floor"'))
    assert complaints(world)


def test_the_clock_runs_at_the_factor():
    scene = Scene(awkward(), HOLONOMIC, real_time_factor=0.25)
    assert b"<real_time_factor>0.25<" in gazebo_files(scene)["world.sdf"]
    assert b"\nspeedup 0.25\n" in stage_files(scene)["stage.world"]
    with pytest.raises(BadInput, match="above 0"):
        Scene(awkward(), HOLONOMIC, real_time_factor=0)
