import csv
import json
import multiprocessing
import os
import signal
from importlib.metadata import version
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import pytest
from records import BARE_RESULT

from drvg.cli.merge import report_on
from drvg.evaluation import episode
from drvg.evaluation.run_log import RunLog
from drvg.planners.factory import make_planner
from drvg.world.bundled import bundled_scenarios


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


def test_driven_runs_are_reported_and_kept_apart_from_others(drvg):
    line = "bench narrow-door tabletop-1 --planner rvg --planner drvg-guided --seed 1 --out out"
    code, out, _ = drvg(f"{line} --base perfect --budget 60")
    runs = recorded()
    assert (code, [run["fault"] for run in runs]) == (0, [None] * 4)
    facts = [(run["source"], run["controller"], run["seed"], run["margin"]) for run in runs]
    assert facts == [("ideal", "rest_to_rest", None, None), ("lidar", "predictive", 1, None)] * 2
    seconds = (runs[0]["time_to_goal"] + runs[2]["time_to_goal"]) / 2
    assert ["rvg", "36", "2/2", f"{seconds:.1f}"] in [row.split()[:4] for row in out.splitlines()]
    rows = csv.DictReader(Path("out/summary.csv").read_text().splitlines())
    assert float([*rows][-1]["time_to_goal_median"]) == pytest.approx(seconds)
    assert f"<td>{seconds:.1f} <small>" in Path("out/report.html").read_text()

    assert "4 of 4 runs are already" in drvg(f"{line} --base perfect --budget 60").err
    assert 'base "perfect" and null cannot be compared' in drvg(f"{line} --budget 60").err
    refusal = drvg(f"{line} --base perfect --source ideal --budget 60").err
    assert 'source "lidar" and "ideal" cannot be compared' in refusal


def test_unsolved_runs_still_exit_0(drvg):
    code, out, _ = drvg("bench narrow-door --budget 1e-9 --out out")
    assert code == 0
    assert "0/1" in out
    assert [run["status"] for run in recorded()] == ["timeout"]


@pytest.mark.parametrize(
    "mistake",
    [
        *("absent.xml", "--planner rvg --planner rrt", "--layers 1", "--cell -1", "--seed -1"),
        *("--shard 0/2", "--shard 3/2", "--shard half", "--jobs 0", "--protocol mine"),
        *(
            "--base wobbly",
            "--controller predictive",
            "--base perfect --planner rvg --source lidar",
        ),
        "--planner drvg --planner rrtx --drive differential",
    ],
)
def test_every_input_is_checked_before_the_first_run(drvg, mistake):
    assert drvg(f"bench narrow-door {mistake} --out out").code == 2
    assert not Path("out").exists()


def test_a_run_records_its_seed_its_versions_and_its_machine(drvg):
    options = "--planner rrtx --planner astar --cell 0.1 --seed 5 --goal 2.5 3 0"
    assert drvg(f"bench narrow-door {options} --out out").code == 0
    rrtx, astar = recorded()
    assert [(run["cell"], run["seed"]) for run in (rrtx, astar)] == [(0.1, 5), (0.1, None)]
    assert rrtx["machine"]["versions"]["numba"] == version("numba")
    assert rrtx["machine"]["cores"] == os.cpu_count()


def test_ctrl_c_keeps_the_finished_runs_and_a_rerun_does_the_rest(drvg, monkeypatch):
    def press_ctrl_c_at_48_layers(robot, settings):
        if settings.layers == 48:
            for process in (os.getpid(), os.getppid()):  # as a terminal does
                os.kill(process, signal.SIGINT)
            signal.pause()
        return make_planner(robot, settings)

    line = "bench narrow-door --layers 36 --layers 48 --layers 72 --out out"
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    with monkeypatch.context() as patch:
        patch.setattr(episode, "make_planner", press_ctrl_c_at_48_layers)
        code, _, err = drvg(line)
    signal.signal(signal.SIGINT, handler)
    [first] = recorded()
    assert (code, multiprocessing.active_children()) == (130, [])
    assert "resumes" in err
    assert drvg(line).code == 0
    assert recorded()[0] == first
    assert [(run["layers"], run["status"]) for run in recorded()] == list(
        product([36, 48, 72], ["reached"])
    )


def test_shards_merge_into_the_runs_of_one_sweep(drvg):
    line = "bench narrow-door u-robot --layers 36 --layers 48 --layers 72"
    assert drvg(f"{line} --shard 1/2 --out a --jobs 2").code == 0
    assert drvg(f"{line} --shard 2/2 --out b").code == 0
    assert drvg("merge a b a --out out").code == 0
    assert sorted((run["scenario"], run["layers"]) for run in recorded()) == list(
        product(["narrow-door", "u-robot"], [36, 48, 72])
    )
    assert Path("out/report.html").read_text().count("<figure") == 6
    assert "6 of 6 runs are already recorded" in drvg(f"{line} --out out").err
    assert "absent: this is not a folder" in drvg("merge a absent --out out").err


def test_a_run_without_a_digest_is_reported_but_may_be_of_another_goal(drvg):
    Path("out").mkdir()
    Path("out/runs.jsonl").write_text(json.dumps(BARE_RESULT) + "\n")
    assert drvg("bench narrow-door --planner drvg --planner rvg --out out").code == 0
    assert recorded()[0] == BARE_RESULT
    assert [run["planner"] for run in recorded()] == ["drvg", "drvg", "rvg"]
    page = Path("out/report.html").read_text()
    assert page.count("<figure") == 3
    assert "without being validated" in page


@pytest.mark.parametrize(
    ("change", "cause"), [("--budget 5", "budget 20.0 and 5.0"), ("--goal 2 3 0", "another map")]
)
def test_runs_that_cannot_be_compared_do_not_share_a_folder(drvg, change, cause):
    drvg("bench narrow-door --out out")
    code, _, err = drvg(f"bench narrow-door {change} --out out")
    assert (code, len(recorded())) == (2, 1)
    assert cause in err


def test_a_shard_that_waited_to_report_reads_the_runs_again(drvg):
    log = RunLog(Path("out"))
    drvg("bench narrow-door --out out")
    with log.reporting():
        shard = multiprocessing.get_context("fork").Process(target=report_on, args=[log])
        shard.start()
        shard.join(1)
        assert shard.is_alive()
        log.append([recorded()[0] | {"layers": 8}])
    shard.join()
    assert len(Path("out/runs.csv").read_text().splitlines()) == 3


def test_an_odd_file_name_stays_text_everywhere(drvg):
    name = "=[red]$\\x$<b>\x1b\udce9.yaml"
    Path(name).write_bytes(bundled_scenarios()["narrow-door"].read_bytes())
    assert drvg(f"bench {name} --out {name}.out").code == 0
    assert "<b>" not in Path(f"{name}.out/report.html").read_text()
    assert "\n./=[red]$\\x$<b>\\x1b\\udce9.yaml," in Path(f"{name}.out/runs.csv").read_text()
    assert drvg(f"run {name} --plot run.svg").code == 0
    assert ElementTree.parse("run.svg").getroot().tag.endswith("svg")
