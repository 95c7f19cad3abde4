from pathlib import Path
from xml.etree import ElementTree

import pytest
import shapely
from export.readers import read_gazebo, read_stage, read_steering
from PIL import Image


@pytest.mark.parametrize(("simulator", "read"), [("gazebo", read_gazebo), ("stage", read_stage)])
def test_a_map_server_map_with_a_robot_and_a_start(drvg, simulator, read):
    image = Image.new("L", (8, 6), 254)
    image.putpixel((6, 1), 0)
    image.save("map.png")
    Path("map.yaml").write_text(
        "{image: map.png, resolution: 1, origin: [500000, 4000000, 0], negate: 0,"
        " occupied_thresh: 0.65, free_thresh: 0.2}"
    )
    code, out, err = drvg(
        f"export map.yaml --to {simulator} --out new/folder --drive differential "
        "--footprint [[0.5,0],[0,0.3],[0,-0.3]] --start 500001 4000002 1"
    )
    assert code == 0
    assert set(map(Path, out.split())) == set(Path("new/folder").iterdir())
    assert "origin is at 500004 4000003" in err
    world = read(Path("new/folder"))
    assert (*world.start, world.drive) == pytest.approx((-3, -1, 1, "differential"))
    inside = shapely.union_all(world.walls) & shapely.box(-4, -3, 4, 3)
    assert (inside ^ shapely.box(2, 1, 3, 2)).area < 1e-6


def test_a_car_gets_its_turning_radius(drvg):
    assert drvg("export rooms --to gazebo --out . --drive ackermann --turning-radius 1.5").code == 0
    assert read_steering(ElementTree.parse("world.sdf")).least_radius == pytest.approx(1.5)


def test_it_replaces_its_own_files_and_no_others(drvg):
    def contents():
        return {path.name: path.read_bytes() for path in Path().iterdir()}

    Path("notes.txt").write_text("mine")
    assert drvg("export rooms --to gazebo --out .").code == 0
    rooms = contents()
    assert drvg("export hook --to gazebo --out .").code == 0
    same = {name for name, content in contents().items() if content == rooms[name]}
    assert same == {"notes.txt", "bridge.yaml"}

    Path("world.sdf").write_text("<sdf/>")
    before = contents()
    code, _, err = drvg("export rooms --to gazebo --out .")
    assert (code, contents()) == (2, before)
    assert "world.sdf: drvg export did not write this" in err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rooms --to webots --out new", "choose from gazebo, stage"),
        ("rooms --to stage --out new --drive legs", "holonomic"),
        ("rooms --to gazebo --out new --drive ackermann", "give --turning-radius"),
        ("rooms --to stage --out new --turning-radius 1", "has no turning radius"),
        ("rooms --to stage --out new --start -5 0 0", "not inside the workspace"),
        ("nowhere.yaml --to stage --out new", "nowhere.yaml"),
        ("rooms --to stage --out file", "a folder is needed"),
        ("rooms --to stage --out file/new", "cannot be written"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(drvg, line, cause):
    Path("file").touch()
    code, _, err = drvg(f"export {line}")
    assert code == 2
    assert cause in err
    assert list(Path().iterdir()) == [Path("file")]
