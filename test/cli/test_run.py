import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from drvg.settings import Settings

SIMULATION = ("base", "source", "controller")
DRIVING = ("time_to_goal", "stops", "least_clearance")
ROOM = {
    "format": 1,
    "robot": {"rectangle": [[-0.4, -0.3], [0.4, 0.3]]},
    "workspace": {"rectangle": [[0, 0], [8, 5]]},
    "obstacles": [{"rectangle": [[3.8, 0], [4.2, 2]]}],
    "start": [1, 1, 0],
    "goal": [7, 1, 0],
}


def test_arrival_exits_0_and_writes_the_result_and_the_picture(drvg):
    code, out, _ = drvg("run narrow-door --json run.json --plot run.png")
    result = json.loads(Path("run.json").read_text())
    assert code == 0
    assert out.startswith("reached: cost")
    assert (result["format"], result["scenario"], result["status"]) == (1, "narrow-door", "reached")
    assert (result["planner"], result["layers"]) == (Settings().planner, Settings().layers)
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")
    assert [result[key] for key in (*SIMULATION, *DRIVING, "speeds")] == [None] * 7


@pytest.mark.parametrize(
    ("options", "simulation", "has_stopped"),
    [
        ("--base ordinary", ["ordinary", "lidar", "predictive"], False),
        ("--base perfect --planner rvg", ["perfect", "ideal", "rest_to_rest"], True),
        (
            "--base perfect --source ideal --controller predictive",
            ["perfect", "ideal", "predictive"],
            False,
        ),
    ],
)
def test_a_base_is_driven_in_simulated_time(drvg, options, simulation, has_stopped):
    Path("room.yaml").write_text(json.dumps(ROOM))
    code, out, _ = drvg(f"run room.yaml {options} --json run.json")
    result = json.loads(Path("run.json").read_text())
    assert (code, [result[key] for key in SIMULATION]) == (0, simulation)
    assert result["margin"] == pytest.approx(0.005)
    assert 6 < result["time_to_goal"] < 20
    assert (result["stops"] > 0) == has_stopped
    assert len(result["speeds"]) == len(result["path"])
    assert out.splitlines()[1].startswith(f"{result['time_to_goal']:.1f} s to the goal")


def test_options_reach_the_planner_and_numbers_may_be_negative(drvg):
    drvg("generate --obstacles 0 --out empty.yaml")
    code, _, _ = drvg(
        "run empty.yaml --start -1 -2 -0.5 --goal -3 4 -1e-1 --planner drvg-gh --layers 12 "
        "--sensing center --range 5 --margin 0.1 --no-shorten --seed 7 --budget 60 --json run.json"
    )
    result = json.loads(Path("run.json").read_text())
    assert code == 0
    assert result["path"][0] == [-1, -2, -0.5]
    assert result["path"][-1][:2] == pytest.approx([-3, 4])
    settings = [result[key] for key in ("planner", "layers", "sensing", "margin", "shorten")]
    assert settings == ["drvg-gh", 12, "center", 0.1, False]
    assert result["range"] == 5


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("--footprint [[-0.5,-0.5],[0.5,-0.5],[0.5,0.5],[-0.5,0.5]] --layers 8", "no_path"),
        ("--budget 1e-9", "timeout"),
    ],
)
def test_failure_exits_1_and_still_writes_the_result(drvg, options, status):
    code, out, _ = drvg(f"run narrow-door {options} --json run.json")
    result = json.loads(Path("run.json").read_text())
    assert (code, result["status"]) == (1, status)
    assert out.startswith(status)
    assert out.splitlines()[1] == result["reason"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.yaml", "absent.yaml: no such file"),
        ("narrow-door --start 4 1 0", "narrow-door: at the start (4, 1, 0) the robot collides"),
        ("rooms --goal 1 nan 0", "the goal is not finite"),
        ("rooms --base wobbly", "unknown base 'wobbly': choose from perfect, ordinary"),
        ("rooms --source lidar", "add --base perfect or ordinary"),
        ("rooms --base perfect --source camera", "choose from ideal, lidar"),
        ("rooms --base perfect --source lidar --planner astar", "needs exact scans"),
        ("rooms --base perfect --controller pid", "choose from predictive, rest_to_rest"),
        ("rooms --goal 1 2", "--goal"),
        ("rooms --footprint [[0,0],[1,1],[1,0],[0,1]]", "--footprint: the robot crosses"),
        ("rooms --footprint round", "--footprint: the footprint must look like"),
        ("rooms --planner rrt", "choose from drvg"),
        ("rooms --layers 0", "layers must be"),
        ("rooms --layers many", "--layers"),
        ("rooms --range 0", "range must be above 0"),
        ("rooms --range nan", "range must be above 0"),
        ("rooms --drive car", "choose from holonomic, differential"),
        ("rooms --no-reverse", "only with the differential and ackermann drives"),
        ("rooms --margin -1", "margin must be"),
        ("rooms --json absent/run.json", "there is no folder absent"),
        ("rooms --json run.json --plot run.jpg", "run.jpg: a picture's name"),
        ("rooms --json run.png --plot run.png", "the same file"),
    ],
)
def test_bad_input_exits_2_before_any_work(drvg, arguments, cause):
    code, out, err = drvg(f"run {arguments}")
    assert (code, out) == (2, "")
    assert cause in err
    assert list(Path().iterdir()) == []


def test_the_result_never_replaces_the_scenario(drvg):
    drvg("generate --obstacles 0 --out map.yaml")
    assert drvg("run map.yaml --json ./map.yaml").code == 2
    assert "workspace:" in Path("map.yaml").read_text()


def test_a_shorter_range_takes_more_scans(drvg):
    drvg("generate --obstacles 0 --out empty.yaml")
    assert "1 scan," in drvg("run empty.yaml").out
    assert drvg("run empty.yaml --range 5 --json run.json").code == 0
    assert len(json.loads(Path("run.json").read_text())["scans"]) > 5


@pytest.mark.parametrize(("option", "backs_up"), [("--reverse", True), ("--no-reverse", False)])
def test_a_differential_robot_never_moves_sideways_and_backs_up_only_if_allowed(
    drvg, option, backs_up
):
    drvg("generate --obstacles 0 --out empty.yaml")
    line = f"run empty.yaml --start 0 0 0 --goal -0.5 0.1 0 --drive differential {option}"
    assert drvg(f"{line} --json run.json").code == 0
    x, y, theta = np.transpose(json.loads(Path("run.json").read_text())["path"])
    as_the_robot_sees_it = np.diff(x + 1j * y) * np.exp(-1j * theta[1:])
    assert as_the_robot_sees_it.imag == pytest.approx(0, abs=1e-6)
    assert (as_the_robot_sees_it.real < -1e-6).any() == backs_up


def test_a_map_server_map_is_driven_through_and_its_image_is_never_replaced(drvg):
    image = Image.new("L", (60, 40), 254)
    image.paste(0, (29, 12, 31, 40))
    image.save("map.png")
    Path("map.yaml").write_text(
        "image: map.png\nresolution: 0.1\norigin: [-3, 0, 0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.25\n"
    )
    line = "run map.yaml --footprint [[-0.3,-0.2],[0.3,0],[-0.3,0.2]] --start -2 1 0"
    assert "give the goal (--goal)" in drvg(line).err
    assert "--plot and the map's image" in drvg(f"{line} --goal 2 1 0 --plot map.png").err
    assert drvg(f"{line} --goal 2 1 0 --json run.json --plot run.png").code == 0
    assert max(y for _, y, _ in json.loads(Path("run.json").read_text())["path"]) > 2.8
