import dataclasses
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

from drvg.errors import BadInput
from drvg.evaluation import drawing, plot
from drvg.evaluation.plot import save_plot
from drvg.evaluation.result import Result
from drvg.geometry.pose import Pose
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings
from drvg.world.load import load_scenario

DOOR = load_scenario("narrow-door")
THROUGH = np.array([DOOR.start, (3, 3.2, 0), (5, 3.2, 0), DOOR.goal])


def result(path, scans, name="door"):
    return Result(
        scenario=name,
        settings=Settings(),
        status="reached",
        reason="",
        path=np.array(path),
        scans=scans,
        step_times=[0.01] * len(scans),
        sensing_time=0.0,
        roadmap=RoadmapSize(0, 0),
    )


def share(image, colour):
    pixels = np.asarray(image.convert("RGB")) / 255
    return (np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.02).mean()


def png(tmp_path, scenario, run):
    save_plot(scenario, run, tmp_path / "run.png")
    with Image.open(tmp_path / "run.png") as image:
        return image.copy()


def test_the_far_room_is_unseen_until_the_robot_looks_into_it(tmp_path):
    stayed = png(tmp_path, DOOR, result([DOOR.start], [0]))
    went = png(tmp_path, DOOR, result(THROUGH, [0, 2]))
    assert share(stayed, drawing.UNSEEN) > 0.15
    assert share(went, drawing.UNSEEN) < 0.01
    assert share(went, drawing.ROUTE) > 3 * share(stayed, drawing.ROUTE)


def test_a_route_with_speeds_is_coloured_by_them(tmp_path):
    def shares(*speeds):
        run = dataclasses.replace(result(THROUGH, [0, 2]), speeds=np.array(speeds))
        image = png(tmp_path, DOOR, run)
        return [share(image, drawing.SPEED_COLOURS(end)[:3]) for end in (0.0, 1.0)]

    (slow, _), (bar, fast) = shares(0, 0, 2, 0), shares(0, 2, 2, 2)
    assert min(slow, fast) > 10 * bar > 0


def test_what_another_sensor_saw_is_drawn_in_place_of_the_ideal_view(tmp_path):
    sensor = make_sensor(DOOR.free_space, DOOR.robot, Settings(range=1))
    sensed = [(row, sensor.scan(Pose.of(pose))) for row, pose in enumerate(THROUGH)]

    def unseen(scans):
        run = dataclasses.replace(result(THROUGH, [0, 2]), sensed=scans)
        return share(png(tmp_path, DOOR, run), drawing.UNSEEN)

    assert unseen(sensed[::2]) > unseen(sensed) + 0.05 > 0.15


def test_what_lies_beyond_the_range_stays_unseen(tmp_path):
    def unseen(reach):
        run = dataclasses.replace(result(THROUGH, [0, 2]), settings=Settings(range=reach))
        return share(png(tmp_path, DOOR, run), drawing.UNSEEN)

    assert unseen(1) > unseen(2) + 0.1 > unseen(100) + 0.15


def test_a_map_in_utm_looks_the_same(tmp_path):
    shift = np.array([512_000.0, 5_412_000.0, 0.0])
    far = dataclasses.replace(
        DOOR,
        workspace=DOOR.workspace + shift[:2],
        obstacles=[ring + shift[:2] for ring in DOOR.obstacles],
        start=DOOR.start + shift,
        goal=DOOR.goal + shift,
    )
    here = png(tmp_path, DOOR, result(THROUGH, [0]))
    there = png(tmp_path, far, result(THROUGH + shift, [0]))
    assert (np.asarray(here) != np.asarray(there)).any(axis=2).mean() < 0.01


def test_thousands_of_poses_and_hundreds_of_scans_make_a_small_svg(tmp_path):
    driven = np.vstack([np.linspace(THROUGH[i], THROUGH[i + 1], 2000) for i in range(3)])
    run = result(driven, list(range(0, 6000, 30)), name=r"$\odd$ <name>.xml")
    save_plot(DOOR, run, tmp_path / "run.SVG")
    assert ElementTree.parse(tmp_path / "run.SVG").getroot().tag.endswith("svg")
    assert (tmp_path / "run.SVG").stat().st_size < 300_000


def test_a_gif_reveals_the_map_as_the_robot_goes(tmp_path, monkeypatch):
    monkeypatch.setattr(plot, "_FRAMES", 5)
    save_plot(DOOR, result(THROUGH, [0, 2]), tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as gif:
        assert gif.n_frames == 5
        assert gif.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
        assert share(gif, drawing.UNSEEN) > 0.15
        gif.seek(4)
        assert share(gif, drawing.UNSEEN) < 0.01


@pytest.mark.parametrize("scans", [[], [0]])
def test_a_robot_that_never_moved_makes_a_gif_of_one_frame(tmp_path, scans):
    save_plot(DOOR, result([DOOR.start], scans), str(tmp_path / "run.gif"))
    with Image.open(tmp_path / "run.gif") as gif:
        assert gif.n_frames == 1


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(BadInput, match=r"\.png, \.svg or \.gif"):
        save_plot(DOOR, result(THROUGH, [0]), tmp_path / "run.jpg")
