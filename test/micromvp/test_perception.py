import math
from dataclasses import replace

import cv2
import numpy as np
import pytest
import shapely
from micromvp.rig import EXAMPLE, Rig, random_table

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.micromvp.config import load_platform
from drvg.micromvp.lens import Lens
from drvg.micromvp.markers import white_cells
from drvg.micromvp.perception import NoPose, Perception
from drvg.micromvp.table import Options
from drvg.world.load import load_scenario


@pytest.fixture
def rig(tmp_path):
    return Rig(load_scenario("tabletop-1"), tmp_path)


def test_poses_are_within_3_mm_and_2_degrees_at_tilts_up_to_20(tmp_path):
    random, errors = np.random.default_rng(0), []
    for tilt in (0, 10, 20, 20):
        table = random_table(random, blocks=4)
        rig = Rig(table, tmp_path, camera=(tilt, random.uniform(0, math.tau))).lock()
        assert rig.layout.view.lens.size == (1280, 720)
        errors += rig.errors(random, 20)
    assert (np.array(errors) <= (3, 2)).all(axis=1).mean() >= 0.95


def test_the_conventions_on_an_image_that_the_renderer_did_not_make():
    """Straight down from 1.05 m at f = 1000, a pixel is 1 mm at the height of the car's marker."""
    image = np.full((720, 1280), 255, np.uint8)
    image[100:136, 200:236] = (
        np.rot90(white_cells("DICT_4X4_50", 1)).repeat(6, 0).repeat(6, 1) * 255
    )
    image[500:535, 900:935] = white_cells("DICT_5X5_50", 2).repeat(5, 0).repeat(5, 1) * 255
    lens = Lens(np.array([[1e3, 0, 639.5], [0, 1e3, 359.5], [0, 0, 1]]), np.zeros(5), (1280, 720))
    platform = load_platform(EXAMPLE)
    marker = replace(platform.blocks.marker, size=0.035 * 1.01)
    platform = replace(
        platform,
        blocks=replace(platform.blocks, marker=marker),
        workspace=replace(platform.workspace, lock_frames=1),
    )
    perception = Perception(platform, lens, Options(), pytest.fail)
    pose = perception.process(cv2.GaussianBlur(image, (0, 0), 0.7), 0.0)

    middle = 1.05e-3 * np.array([639.5, 359.5]) - 0.01
    # The marker's top points to the left of the image, and the axle is 18 mm that way.
    assert pose[:2] == pytest.approx(middle + np.array([-0.422 - 0.018, 0.242]), abs=1e-3)
    assert abs(pose.theta) == pytest.approx(math.pi, abs=0.01)
    (block,) = perception.table.marked.polygons.values()
    centre = middle + 1.01e-3 * np.array([277.5, -157.5])
    assert shapely.Polygon(block - centre).bounds == pytest.approx(
        (-0.02, -0.02, 0.1, 0.06), abs=1e-3
    )


def test_the_floor_is_not_trusted_before_the_lock_frames_have_passed(rig):
    for _ in range(4):
        with pytest.raises(NoPose, match="measuring the floor"):
            rig.show(rig.image())
    assert rig.show(rig.image()) == pytest.approx(rig.scenario.start, abs=0.003)


def test_an_empty_table_gives_no_floor(rig):
    with pytest.raises(NoPose, match="no marker is in view"):
        rig.show(np.full((720, 1280), 128, np.uint8))


def test_a_marker_size_that_is_wrong_for_one_kind_is_noticed(tmp_path):
    def mistaken(platform):
        marker = replace(platform.blocks.marker, size=0.0265)
        return replace(platform, blocks=replace(platform.blocks, marker=marker))

    with pytest.raises(NoPose, match="check marker_size_mm"):
        Rig(load_scenario("tabletop-1"), tmp_path, edit=mistaken).lock()


def test_a_repeated_image_gives_no_pose(rig):
    images = [rig.lock().image(), rig.image()]
    for image in images:
        rig.show(image)
    for image in images:
        with pytest.raises(NoPose, match="frozen"):
            rig.show(image.copy())


def test_a_covered_marker_gives_no_pose_and_is_found_again_anywhere(rig):
    with pytest.raises(NoPose, match="not in view"):
        rig.lock().show(rig.image(covered=True))
    assert rig.show(rig.image(Pose(0.8, 0.1, 2)), 1.0) == pytest.approx((0.8, 0.1, 2), abs=0.005)


def test_a_marker_that_is_partly_covered_gives_a_true_pose_or_none(rig):
    x, y = rig.lock().layout.view.project(np.array([[0.102, 0.1]]), 0.05)[0]
    random, outcomes = np.random.default_rng(0), []
    for _ in range(40):
        image, (dx, dy) = rig.image(), random.uniform(-32, 32, 2)
        shade = 3 * [int(random.integers(256))]
        cv2.circle(image, (round(x + dx), round(y + dy)), int(random.integers(4, 12)), shade, -1)
        try:
            error = np.subtract(rig.show(image), rig.scenario.start)
            outcomes.append((np.abs(error) < (0.002, 0.002, 0.035)).all())
        except NoPose:
            outcomes.append(None)
    assert set(outcomes) == {True, None}


@pytest.mark.parametrize("jump", [(0.04, 0, 0), (0, 0, 1.2)])
def test_a_jump_gives_no_pose_until_the_last_is_old(rig, jump):
    moved = Pose(*np.add(rig.scenario.start, jump))
    with pytest.raises(NoPose, match="jumped"):
        rig.lock().show(rig.image(moved))
    assert rig.show(rig.image(moved), 0.5) == pytest.approx(moved, abs=0.005)


def test_a_lifted_car_gives_no_pose(rig):
    car = rig.lock().layout.car(Pose(0.4, 0.2, 0))
    lifted = car.marker._replace(kind=replace(car.marker.kind, height=0.12))
    rig.rearrange([car._replace(marker=lifted)])
    with pytest.raises(NoPose, match="lifted"):
        rig.show(rig.image(covered=True), 1.0)


def test_the_cars_marker_is_in_view_in_every_corner_of_the_workspace(tmp_path):
    rig = Rig(load_scenario("tabletop-1"), tmp_path, camera=(20, 0.5), bounds=None).lock()
    left, bottom, right, top = rig.perception.table.workspace.bounds
    for x in (left + 0.045 + 0.005, right - 0.003 - 0.005):
        for y in (bottom + 0.026, top - 0.026):
            assert rig.show(rig.image(Pose(x, y, 0)), 1.0)[:2] == pytest.approx((x, y), abs=0.003)


def test_an_image_of_another_size_than_the_calibration_is_refused(rig):
    with pytest.raises(BadInput, match="the image is 640 x 480, and the calibration is for 1280"):
        rig.show(np.zeros((480, 640), np.uint8))


@pytest.mark.parametrize(
    ("part", "error"), [("blocks", 1), ("blocks", 1.025), ("blocks", 0.975), ("car", 1.025)]
)
def test_a_marker_size_that_is_stated_a_little_wrong_gets_a_warning(tmp_path, part, error):
    def misstate(platform):
        old = getattr(platform, part)
        marker = replace(old.marker, size=old.marker.size * error)
        return replace(platform, **{part: replace(old, marker=marker)})

    rig = Rig(load_scenario("tabletop-1"), tmp_path, edit=misstate).lock()
    assert any("measure marker_size_mm" in line for line in rig.warnings) == (error != 1)
