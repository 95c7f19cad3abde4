from dataclasses import replace

import cv2
import numpy as np
import pytest
import shapely
from micromvp.rig import Rig

from drvg.geometry.pose import Pose
from drvg.micromvp.colours import Hues
from drvg.micromvp.perception import NoPose
from drvg.micromvp.virtual.layout import RED_HUES
from drvg.micromvp.virtual.render import RED, Solid
from drvg.world.load import load_scenario

BY_COLOUR = {"hues": Hues(*RED_HUES), "least_height": 0.04}


@pytest.fixture
def rig(tmp_path):
    return Rig(load_scenario("tabletop-6"), tmp_path, **BY_COLOUR, memory=2.0).lock()


def shifted(block, dx):
    marker = block.marker
    marker = marker and marker._replace(pose=marker.pose._replace(x=marker.pose.x + dx))
    return block._replace(outline=np.add(block.outline, (dx, 0)), marker=marker)


def is_blocked(rig, block):
    return not rig.free_space.intersects(shapely.Polygon(block.outline).buffer(-0.002))


@pytest.mark.parametrize(
    ("name", "tilt"), [("tabletop-1", 20), ("tabletop-4", 0), ("tabletop-6", 20)]
)
def test_free_space_is_the_true_one_and_does_not_flicker(name, tilt, tmp_path):
    scenario = load_scenario(name)
    rig = Rig(scenario, tmp_path, camera=(tilt,), **BY_COLOUR).lock()
    found, truth = rig.free_space, scenario.free_space
    assert truth.buffer(0.002).covers(found)
    assert found.buffer(0.007).covers(truth)
    rig.watch(2)
    assert rig.free_space is found
    assert rig.warnings == []


@pytest.mark.parametrize("index", [2, 3], ids=["marked", "coloured"])
def test_a_hidden_obstacle_stays_and_one_that_is_long_gone_goes(rig, index):
    block, before = rig.blocks.pop(index), rig.free_space
    rig.rearrange(rig.blocks)
    rig.watch(1.6)
    assert rig.free_space is before
    rig.watch(1.4)
    assert rig.free_space.covers(shapely.Polygon(block.outline).buffer(-0.002))


def test_nothing_is_forgotten_in_the_dark(rig):
    before = rig.free_space
    for _ in range(20):
        with pytest.raises(NoPose, match="not in view"):
            rig.show(rig.image() // 40, 0.2)
    rig.watch(0.6)
    assert rig.free_space is before


@pytest.mark.parametrize("index", [2, 3], ids=["marked", "coloured"])
def test_nothing_is_forgotten_behind_the_car(rig, index):
    block = rig.blocks[index]
    x, y = block.outline.mean(axis=0)
    rig.time += 1
    rig.watch(3, Pose(x + 0.02, y, 0))
    assert is_blocked(rig, block)


@pytest.mark.parametrize("index", [2, 3], ids=["marked", "coloured"])
def test_an_obstacle_that_moves_is_followed(rig, index):
    rig.blocks[index] = shifted(rig.blocks[index], 0.05)
    assert not is_blocked(rig, rig.blocks[index])
    rig.rearrange(rig.blocks)
    rig.watch(0.6)
    assert is_blocked(rig, rig.blocks[index])


def test_the_first_pose_after_an_outage_comes_with_fresh_obstacles(rig):
    rig.blocks[2] = shifted(rig.blocks[2], 0.05)
    rig.rearrange(rig.blocks)
    rig.show(rig.image(), 3.0)
    assert is_blocked(rig, rig.blocks[2])


def test_our_car_is_no_obstacle_even_in_their_colour(tmp_path, monkeypatch):
    monkeypatch.setattr("drvg.micromvp.virtual.layout.PLASTIC", RED)
    rig = Rig(load_scenario("tabletop-6"), tmp_path, **BY_COLOUR).lock()
    rig.time += 1
    rig.watch(1, Pose(0.1, 0.4, 0))
    assert rig.free_space.covers(shapely.box(0.01, 0.01, 0.2, 0.49))


def test_another_car_is_an_obstacle(rig):
    other = rig.layout.car(Pose(0.1, 0.4, 1.0))
    rig.rearrange([*rig.blocks, other._replace(marker=other.marker._replace(id=7))])
    rig.watch(0.6)
    assert is_blocked(rig, other)


def test_an_unlisted_marker_gets_one_warning_and_its_square_is_avoided(tmp_path):
    def unlisted(platform):
        return replace(platform, blocks=replace(platform.blocks, shapes={}))

    rig = Rig(load_scenario("tabletop-6"), tmp_path, edit=unlisted).lock()
    rig.watch(2)
    (warning,) = rig.warnings
    assert warning.startswith("marker 0 of DICT_5X5_50 at (0.64, 0.12) is not in obstacle.shapes")
    assert rig.free_space.area == pytest.approx(0.9 * 0.5 - 0.03**2)


def test_while_a_marker_is_there_twice_there_is_no_pose(rig):
    rig.rearrange([*rig.blocks, shifted(rig.blocks[2], 0.15)])
    for _ in range(2):
        with pytest.raises(NoPose, match="marker 0 of DICT_5X5_50 is there twice"):
            rig.watch(0.6)
    rig.rearrange(rig.blocks)
    assert rig.watch(0.2) == pytest.approx(rig.scenario.start, abs=0.005)


def test_by_default_an_obstacle_outlasts_any_glare_on_its_marker(tmp_path):
    rig = Rig(load_scenario("tabletop-1"), tmp_path).lock()
    rig.rearrange([rig.blocks[0]._replace(marker=None), *rig.blocks[1:]])
    rig.watch(11)
    assert is_blocked(rig, rig.blocks[0])


@pytest.mark.parametrize("height", [0.001, 0.02, 0.08])
def test_a_block_of_another_height_is_named_and_avoided(height, tmp_path):
    rig = Rig(load_scenario("tabletop-1"), tmp_path).lock()
    block = rig.blocks.pop()
    marker = block.marker._replace(kind=replace(block.marker.kind, height=height))
    rig.rearrange([*rig.blocks, block._replace(height=height, marker=marker)])
    rig.watch(1.2)
    (warning,) = rig.warnings
    assert float(warning.split(" or ")[1].split()[0]) == pytest.approx(100 * height, abs=0.3)
    assert is_blocked(rig, block)


@pytest.mark.parametrize(("width", "least_height"), [(0.01, 0.04), (0.04, 0.0)])
def test_a_low_coloured_obstacle_is_avoided(width, least_height, tmp_path):
    rig = Rig(load_scenario("tabletop-1"), tmp_path, **BY_COLOUR | {"least_height": least_height})
    slat = Solid(shapely.get_coordinates(shapely.box(0.84, 0.15, 0.84 + width, 0.3)), 0.01, RED)
    rig.rearrange([*rig.blocks, slat])
    assert is_blocked(rig.lock(), slat)


@pytest.mark.parametrize("knock", [(0, 0.035, 0), (0.008, 0, 0), (0, 0, 0.03)])
def test_a_knocked_camera_gives_no_pose_until_it_is_put_back(knock, tmp_path):
    rig = Rig(load_scenario("tabletop-1"), tmp_path).lock()
    view, before = rig.layout.view, rig.free_space
    rig.layout.view = replace(view, axes=view.axes @ cv2.Rodrigues(np.array(knock, float))[0])
    rig.rearrange(rig.blocks)
    for seconds in (1.0, 0.03, 1.0):
        with pytest.raises(NoPose, match="the camera has moved"):
            rig.show(rig.image(), seconds)
    rig.layout.view = view
    rig.rearrange(rig.blocks)
    assert rig.watch(0.2) == pytest.approx(rig.scenario.start, abs=0.005)
    assert rig.free_space is before


def test_blocks_that_are_all_moved_by_hand_are_no_knock(tmp_path):
    rig = Rig(load_scenario("tabletop-1"), tmp_path).lock()
    blocks = list(map(shifted, rig.blocks, (0.02, -0.02, 0.03, -0.01, 0.01)))
    rig.rearrange(blocks)
    rig.watch(0.8)
    assert all(is_blocked(rig, block) for block in blocks)
