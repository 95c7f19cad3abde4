import subprocess
import sys

import cv2
import numpy as np
import pytest
import shapely
from micromvp.rig import CAR, EXAMPLE

from drvg.errors import BadInput
from drvg.micromvp.config import load_platform
from drvg.micromvp.lens import load_lens

CALIBRATION = """\
calibration_date: '2026-01-02T03:04:05'
camera_matrix:
- - 900.0
  - 0.0
  - 640.5
- - 0.0
  - 901.0
  - 360.5
- - 0.0
  - 0.0
  - 1.0
distortion_coefficients:
- - -0.35
  - 0.12
  - 1e-3
  - 0.0
  - -0.01
image_size:
- 1280
- 720
"""


def edited(folder, text, old="", new=""):
    assert old in text
    file = folder / "edited.yaml"
    file.write_text(text.replace(old, new, 1))
    return file


def test_centimetres_become_metres_about_the_axle():
    platform = load_platform(EXAMPLE)
    body = shapely.Polygon(platform.car.footprint.vertices)
    assert body.hausdorff_distance(shapely.Polygon(CAR)) < 1e-12
    assert (platform.car.marker.size, platform.car.wheel_base) == pytest.approx((0.036, 0.042))
    assert shapely.Polygon(platform.blocks.shapes[0]).bounds == (-0.06, -0.02, 0.1, 0.02)


def test_an_axle_nearer_the_left_leaves_more_body_on_the_right(tmp_path):
    file = edited(tmp_path, EXAMPLE.read_text(), "[2.1, 4.5]", "[1, 4.5]")
    across = load_platform(file).car.footprint.vertices[:, 1]
    assert (across.min(), across.max()) == pytest.approx((-0.032, 0.01))


def test_the_platforms_other_keys_and_its_path_to_the_calibration_are_accepted(tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "camera.yaml").write_text(CALIBRATION)
    text = EXAMPLE.read_text() + "control:\n  lookahead_cm: null\n"
    file = edited(tmp_path / "config", text, " camera.yaml", " config/camera.yaml\n  preview: true")
    assert load_lens(load_platform(file).camera.calibration).size == (1280, 720)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  wheel_base_cm: 4.2\n", "", r"car.wheel_base_cm is missing$"),
        ("wheel_base_cm", "wheelbase_cm", "'wheelbase_cm': did you mean 'car.wheel_base_cm'"),
        ("autofocus", "auto_focus", "did you mean 'camera.autofocus'"),
        ("  invert_left_wheel: false\n", "", "invert_left_wheel is missing$"),
        ("\n  shapes:", "\n  note:\n\tshapes:\n  shapes2:", "depends on a tab's width"),
        ("tracking:", "following:", "tracking is missing"),
        ("origin_m: 0.01, ", "", "workspace.tolerance.origin_m is missing"),
        ("size_mm: 36", "size_mm: 0", r"line \d+: car.marker_size_mm must be above 0"),
        ("size_mm: 36", "size_mm: 36 mm", "car.marker_size_mm: '36 mm' is not a finite number"),
        ("[0, 1.8]", "1.8", r"car.marker_to_axle_offset_cm must be \[x, y\]"),
        ("DICT_4X4_50", "4x4", "car.aruco_dict must be one of DICT_4X4_50, "),
        ("DICT_5X5_50", "DICT_4X4_100", "obstacle.aruco_dict must share no markers"),
        ("    2:", "    50:", "obstacle.shapes.50: DICT_5X5_50 has ids 0 to 49"),
        ("    2:", "    1:", "obstacle.shapes.1 is given twice"),
        ("[10, -2], [10, 2]", "[10, 2], [10, -2]", "obstacle.shapes.0.polygon crosses"),
        ("per_level: 10", "per_level: 11", "actuation.cars_per_level must be from 1 to 10"),
        ("left_wheel: false", "left_wheel: maybe", "actuation.invert_left_wheel must be 0, 1"),
        ("serial_port: auto", "serial_port:", "actuation.serial_port needs one value"),
    ],
)
def test_a_missing_or_wrong_key_is_named(tmp_path, old, new, message):
    with pytest.raises(BadInput, match=f"edited.yaml: .*{message}"):
        load_platform(edited(tmp_path, EXAMPLE.read_text(), old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  - 640.5\n", "", "camera_matrix must be 3 rows"),
        ("900.0", "0", "camera matrix must be"),
        ("  - 0.12\n  - 1e-3\n", "", "distortion coefficients must be"),
        ("  - 0.0\n  - 640.5", "  - 2.5\n  - 640.5", "camera matrix must be"),
        ("image_size", "distortion_model: equidistant\nimage_size", "must be one of plumb_bob"),
        ("image_size", "fisheye_model: 1\nimage_size", "calibrate with the pinhole model"),
        ("image_size", "size", "image_size is missing"),
    ],
)
def test_a_wrong_calibration_is_named(tmp_path, old, new, message):
    with pytest.raises(BadInput, match=f"edited.yaml: .*{message}"):
        load_lens(edited(tmp_path, CALIBRATION, old, new))


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_a_calibration_that_opencv_wrote_is_read(tmp_path, suffix):
    lens, file = load_lens(edited(tmp_path, CALIBRATION)), tmp_path / f"camera.{suffix}"
    storage = cv2.FileStorage(str(file), cv2.FILE_STORAGE_WRITE)
    storage.write("image_width", 1280)
    storage.write("image_height", 720)
    storage.write("camera_matrix", lens.matrix)
    storage.write("distortion_coefficients", lens.distortion[:, None])
    storage.release()
    assert repr(load_lens(file)) == repr(lens)


@pytest.mark.parametrize("header", ["", "%YAML:1.0\n"], ids=["ROS", "OpenCV 4"])
def test_a_calibration_with_rows_and_columns_is_read(tmp_path, header):
    text = f"""{header}image_width: 1280
image_height: 720
camera_matrix: {{rows: 3, cols: 3, data: [900., 0., 640.5, 0., 901., 360.5, 0., 0., 1.]}}
distortion_model: plumb_bob
distortion_coefficients: {{rows: 1, cols: 5, data: [-0.35, 0.12, 0.001, 0, -0.01]}}
"""
    assert repr(load_lens(edited(tmp_path, text))) == repr(load_lens(edited(tmp_path, CALIBRATION)))


def test_a_wide_lens_is_undone_right_into_the_corners(tmp_path):
    lens = load_lens(edited(tmp_path, CALIBRATION))
    corners = np.array([[0.0, 0.0], [1279, 0], [1279, 719], [0, 719]])
    assert lens.pixels(lens.rays(corners)) == pytest.approx(corners, abs=1e-3)


@pytest.mark.parametrize("missing", ["cv2", "serial"])
def test_without_the_extra_the_error_says_how_to_install_it(missing, tmp_path):
    program = f"import sys; sys.modules[{missing!r}] = None; import drvg.cli; drvg.cli.main()"
    command = [sys.executable, "-c", program, "markers", EXAMPLE, "--out", tmp_path / "m.pdf"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stderr.split(": ")[-1]) == (
        2,
        "pip install '.[micromvp]' in drvg's folder\n",
    )
