"""`drvg up` refuses bad input before it starts a node. test/ros has its drives."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--margin 0", "--margin must be above 0"),
        ("--source sonar", "choose from ideal"),
        ("--source lidar --planner rvg", "needs the full map"),
        ("--real-time-factor nan", "--real-time-factor"),
        ("--goal 4 1 0", "collides"),
        ("--base wobbly", "choose from perfect, ordinary"),
        ("--controller pid", "choose from predictive, rest_to_rest"),
        ("--serve", "--json"),
    ],
)
def test_bad_input_is_named(drvg, options, cause):
    code, _, err = drvg(f"up narrow-door --json result.json {options}")
    assert (code, Path("result.json").exists()) == (2, False)
    assert cause in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("rooms", "the virtual camera covers"),
        ("tabletop-1 --drive holonomic", "cannot move sideways"),
        ("tabletop-1 --base ordinary", "leave --base out"),
    ],
)
def test_it_refuses_what_no_table_can_do(drvg, arguments, cause):
    pytest.importorskip("cv2", reason="drvg[micromvp] is not installed")
    code, _, err = drvg(f"up {arguments} --source camera")
    assert code == 2
    assert cause in err


def test_a_bag_is_never_overwritten(drvg):
    pytest.importorskip("rosbags", reason="drvg[bags] is not installed")
    file = Path("bag", "bag.mcap")
    file.parent.mkdir()
    file.write_bytes(b"an earlier run")
    code, _, err = drvg("up narrow-door --record bag")
    assert (code, file.read_bytes()) == (2, b"an earlier run")
    assert "never overwritten" in err
