import json
from itertools import product
from pathlib import Path

import pytest

from drvg.evaluation import episode


def recorded():
    return [json.loads(line) for line in Path("out/runs.jsonl").read_text().splitlines()]


def test_every_combination_is_recorded_and_summarised(drvg):
    Path("maps").mkdir()
    drvg("generate --obstacles 5 --out maps/a.yaml")
    code, out, _ = drvg(
        "bench maps narrow-door --planner rvg --planner drvg --layers 36 --layers 72 --out out"
    )
    assert code == 0
    assert [(run["scenario"], run["planner"], run["layers"]) for run in recorded()] == list(
        product(["maps/a.yaml", "narrow-door"], ["rvg", "drvg"], [36, 72])
    )
    assert ["drvg", "72", "2/2"] in [line.split()[:3] for line in out.splitlines()]


def test_the_sensor_and_the_drive_reach_every_run(drvg):
    options = "--range 4 --drive differential --no-reverse"
    assert drvg(f"bench narrow-door u-robot {options} --out out").code == 0
    settings = [(run["range"], run["drive"], run["reverse"]) for run in recorded()]
    assert settings == [(4, "differential", False)] * 2


def test_unsolved_runs_still_exit_0(drvg):
    code, out, _ = drvg("bench narrow-door --budget 1e-9 --out out")
    assert code == 0
    assert "0/1" in out
    assert [run["status"] for run in recorded()] == ["timeout"]


@pytest.mark.parametrize("mistake", ["absent.xml", "--planner rvg --planner rrt", "--layers 1"])
def test_every_input_is_checked_before_the_first_run(drvg, mistake):
    assert drvg(f"bench narrow-door {mistake} --out out").code == 2
    assert not Path("out").exists()


def test_an_interruption_keeps_the_finished_runs_and_a_rerun_spares_them(drvg, monkeypatch):
    run_episode = episode.run_episode

    def interrupt_at_rooms(scenario, settings):
        if scenario.name == "rooms":
            raise KeyboardInterrupt
        return run_episode(scenario, settings)

    monkeypatch.setattr(episode, "run_episode", interrupt_at_rooms)
    assert drvg("bench narrow-door rooms --out out").code != 0
    assert drvg("bench u-robot --out out").code == 2
    assert [run["scenario"] for run in recorded()] == ["narrow-door"]
