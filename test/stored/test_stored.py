"""Files as a release wrote or took them. They are never rewritten: a new format adds its own."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import drvg

HERE = Path(__file__).parent / "format-1"


def run_drvg(*words):
    subprocess.run([sys.executable, "-m", "drvg", *map(str, words)], check=True)


def test_a_scenario_opens_whole():
    scenario = drvg.load_scenario(HERE / "scenario.yaml")
    assert (scenario.start, scenario.goal) == ((1, 1, 0), (3.2, 1, 1.5))
    assert scenario.free_space.area == pytest.approx(4 * 3 - 0.2 * 1.4)
    assert scenario.robot.at(scenario.start).bounds == pytest.approx((0.6, 0.7, 1.4, 1.3))


def test_results_open_whole(tmp_path):
    run_drvg("merge", HERE / "results", "--out", tmp_path)
    stored, merged = (
        {run["planner"]: run for run in map(json.loads, file.read_text().splitlines())}
        for file in (HERE / "results/runs.jsonl", tmp_path / "runs.jsonl")
    )
    assert {name: {key: merged[name][key] for key in stored[name]} for name in merged} == stored


@pytest.mark.parametrize("topic", ["/planning_step", "/visible_region"])
def test_a_bag_opens_whole(tmp_path, topic):
    pytest.importorskip("rosbags", reason="drvg[bags] is not installed")
    run_drvg("replay", HERE / "bag", "--topic", topic, "--json", tmp_path / "replay.json")
    result = json.loads((tmp_path / "replay.json").read_text())
    assert (result["status"], result["margin"]) == ("reached", 0.005)
    assert result["cost"] == pytest.approx(3.043164)
    assert result["goals"][0]["pose"] == pytest.approx([3.2, 1, 1.5], abs=1e-3)
