import io
import math

import numpy as np
import pytest
import shapely
from PIL import Image, PngImagePlugin

from drvg.errors import BadInput
from drvg.geometry.pose import Pose, place
from drvg.world.load import load_scenario

MAP = """\
image: floor.png
resolution: 1
origin: [0, 0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.2
"""
DOT = [(-0.1, -0.1), (0.1, -0.1), (0, 0.1)]
HOME = (0.5, 0.5, 0)


def row(*pixels, dtype=np.uint8):
    return Image.fromarray(np.array([pixels], dtype))


def deep_png(greys, transparent):
    """Pillow 10.2 reads a transparent 16-bit grey, but cannot write one."""
    png, chunk = io.BytesIO(), io.BytesIO()
    row(*greys, dtype=np.uint16).save(png, "png")
    PngImagePlugin.putchunk(chunk, b"tRNS", transparent.to_bytes(2, "big"))
    return png.getvalue()[:33] + chunk.getvalue() + png.getvalue()[33:]  # after the header


@pytest.fixture
def load(tmp_path):
    def save_and_load(image, text=MAP, name="floor.png", pose=HOME, robot=DOT, **options):
        if isinstance(image, bytes):
            (tmp_path / name).write_bytes(image)
        else:
            image.save(tmp_path / name, **options)
        (tmp_path / "map.yaml").write_text(text.replace("floor.png", name))
        return load_scenario(tmp_path / "map.yaml", robot=robot, start=pose, goal=pose)

    return save_and_load


def cells(scenario, count=4):
    """The bottom row, with a dot for each free cell."""
    free = shapely.contains_xy(scenario.free_space, np.arange(count) + 0.5, 0.5)
    return "".join(np.where(free, ".", "#"))


@pytest.mark.parametrize(
    ("old", "new", "greys", "expected"),
    [
        ("", "", (255, 204, 203, 0), "..##"),
        ("0.2", "0.196", (254, 206, 205, 0), "..##"),
        ("0.2", "0.25", (254, 205, 192, 191), "...#"),
        ("negate: 0", "negate: 1", (0, 51, 52, 255), "..##"),
        ("negate: 0", "negate: True", (0, 51, 52, 255), "..##"),
        ("negate: 0", "negate: no", (255, 204, 203, 0), "..##"),
        ("0.2", "0.199\nmode: trinary", (255, 204, 203, 100), ".###"),
        ("0.2", "0.199\nmode: Scale", (255, 204, 203, 100), "..##"),
        ("negate: 0", "negate: 0\nmode: raw", (0, 20, 21, 255), "..##"),
        ("negate: 0", "negate: 1\nmode: raw", (0, 100, 101, 1), ".##."),
        ("negate: 0", "negate: 0\nname: x\nsaved_by: [me]", (255, 0, 255, 0), ".#.#"),
    ],
)
def test_greys_are_read_as_map_server_reads_them(load, old, new, greys, expected):
    assert cells(load(row(*greys), MAP.replace(old, new))) == expected


@pytest.mark.parametrize(
    ("image", "name", "options"),
    [
        (row(254, 0, 254, 150), "a.pgm", {}),
        (row(254, 0, 254, 150), "a b.bmp", {}),
        (row(254, 0, 254, 150).convert("P"), "a.png", {}),
        (row(255, 0, 255, 0).convert("1"), "a.pbm", {}),
        (b"P2\n# by hand\n4 1\n15\n15 0 13 11\n", "a.pgm", {}),
        (b"P5 4 1 1000 " + np.array([1000, 0, 850, 750], ">u2").tobytes(), "a.pgm", {}),
        (row(65535, 300, 53000, 52000, dtype=np.uint16), "a.png", {}),
        (deep_png([65535, 300, 53000, 65000], 65000), "a.png", {}),
        # Yellow and magenta have the same mean, but yellow is the brighter.
        (row((255, 255, 255), (255, 0, 0), (255, 255, 0), (255, 0, 255)), "a.png", {}),
        (row((255, 255), (255, 0), (255, 255), (255, 254)), "a.png", {}),
        (row(*[(255, 255, 255, alpha) for alpha in (255, 0, 255, 254)]), "a.png", {}),
        (row(255, 0, 255, 254), "a.png", {"transparency": 254}),
        (row(255, 0, 255, 254).convert("P"), "a.png", {"transparency": 254}),
    ],
)
def test_depth_colour_and_transparency(load, image, name, options):
    assert cells(load(image, name=name, **options)) == ".#.#"


def test_raw_mode_takes_no_notice_of_transparency(load):
    assert cells(load(row((0, 0), (100, 255)), MAP + "mode: raw"), 2) == ".#"


@pytest.mark.parametrize("origin", [(0, 0, 0), (-3, 2, math.pi / 2), (512e3, 5412e3, -2.3)])
def test_the_origin_is_the_pose_of_the_bottom_left_corner(load, origin):
    free = np.random.default_rng(0).random((12, 20)) < 0.7
    free[-1, 0] = True
    rows, columns = np.indices(free.shape).reshape(2, -1)
    centres = place(np.c_[columns + 0.5, 11.5 - rows] / 2, Pose(*origin))
    text = MAP.replace("[0, 0, 0]", str(list(origin))).replace("resolution: 1", "resolution: .5")
    space = load(Image.fromarray(free), text, pose=(*centres[-20], 0)).free_space
    assert shapely.contains_xy(space, *centres.T).tolist() == free.ravel().tolist()
    assert space.area == pytest.approx(free.sum() / 4)
    assert shapely.area(shapely.get_parts(space)).min() > 0.24


def test_the_unknown_border_is_cropped(load):
    scenario = load(
        row(*[205] * 50, 254, *[205] * 50), MAP.replace("0.2", "0.1"), pose=(50.5, 0.5, 0)
    )
    assert shapely.Polygon(scenario.workspace).bounds == (49, -1, 52, 2)


def test_the_image_may_have_an_absolute_path(load, tmp_path):
    (tmp_path / "other").mkdir()
    assert cells(load(row(255, 0), name=str(tmp_path / "other" / "a.png")), 2) == ".#"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"robot": None}, r"give the robot \(--footprint\)$"),
        ({"pose": None}, r"give the start \(--start\) and the goal \(--goal\)$"),
        ({"pose": (1.5, 0.5, 0)}, r"at the start \(1.5, 0.5, 0\) .* occupied or unknown"),
        ({"pose": (90, 0, 0)}, r"free cells lie between \(-1, -1\) and \(2, 2\)"),
        ({"robot": np.multiply(DOT, 20)}, "as large as the robot"),
        ({"robot": np.multiply(DOT, 200)}, "as large as the robot"),
        ({"image": row(0, 0)}, "floor.png has no free cell"),
        ({"image": b"a note"}, "floor.png: cannot be read: it is not a PGM"),
        ({"image": b"P5 40 40 255 abc"}, "floor.png: cannot be read: it is damaged"),
        ({"image": b"P5 90000 90000 255 "}, "floor.png: cannot be read: .*pixels"),
        ({"image": row(1, dtype=np.float32), "name": "a.tif"}, "not of 8 or 16 bits"),
    ],
)
def test_a_query_or_an_image_that_will_not_do_is_named(load, change, message):
    with pytest.raises(BadInput, match=rf"map\.yaml: .*{message}"):
        load(**{"image": row(255, 0)} | change)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("floor.png", "absent.pgm", "absent.pgm: cannot be read: No such file"),
        ("floor.png", "", "line 1: image needs one value"),
        ("image: floor.png", "", "image is missing"),
        ("negate: 0", "", "negate is missing"),
        ("negate: 0", "negate: maybe", "line 4: negate must be 0, 1"),
        ("negate: 0", "negate: 0\nnegate: 1", "line 5: negate is given twice"),
        ("negate: 0", "negate: 0\nMode: raw", "line 5: unknown key 'Mode': did you mean 'mode'"),
        ("negate: 0", "negate: 0\nmode: binary", "one of trinary, scale, raw"),
        ("negate: 0", "negate: 0\nmdoe: raw", "did you mean 'mode'"),
        ("free_thresh", "free_threshold", "did you mean 'free_thresh'"),
        ("resolution: 1", "resolution: 0", "line 2: resolution must be from"),
        ("resolution: 1", "resolution: 0,05", "write decimals with a point"),
        ("[0, 0, 0]", "[0, 0]", r"line 3: origin must be \[x, y, yaw\]"),
        ("[0, 0, 0]", "[0, 0, -nan]", "line 3: origin: '-nan' is not a finite number"),
        ("[0, 0, 0]", "[1e11, 0, 0]", "line 3: origin is too far out"),
        ("0.65", "65", "line 5: occupied_thresh must be from 0 to 1"),
        ("0.65", "0.1", "swap them"),
    ],
)
def test_a_mistake_in_the_yaml_is_named(load, old, new, message):
    with pytest.raises(BadInput, match=rf"map\.yaml: .*{message}"):
        load(row(255, 0), MAP.replace(old, new))


def test_the_image_itself_is_no_scenario(load):
    with pytest.raises(BadInput, match=r"floor\.png: .*give the map's YAML"):
        load_scenario(load(row(255)).image)


def test_the_home_folder_is_found_as_map_server_finds_it(load, tmp_path, monkeypatch):
    load(row(255, 0))
    monkeypatch.setenv("HOME", str(tmp_path))
    assert cells(load_scenario("~/map.yaml", robot=DOT, start=HOME, goal=HOME), 2) == ".#"


def test_an_image_name_in_a_legacy_code_page_is_named(tmp_path):
    (tmp_path / "map.yaml").write_text(MAP.replace("floor", "Büro"), encoding="cp1252")
    with pytest.raises(BadInput, match=r"line 1: image .* save the file as UTF-8"):
        load_scenario(tmp_path / "map.yaml")


@pytest.mark.parametrize("mode", ["L", "P", "RGBA", "I;16"])
def test_a_large_image_is_read_band_by_band(load, mode):
    greys = np.zeros((1500, 1500), np.uint8)
    greys[100:, :3] = 255
    deep = Image.fromarray(greys.astype(np.uint16) * 257)
    image = deep if mode == "I;16" else Image.fromarray(greys).convert(mode)
    assert load(image).free_space.equals(shapely.box(0, 0, 3, 1400))
