import json

import numpy as np
import pytest

from drvg.errors import BadInput
from drvg.evaluation.bench import RunLog, expand_folders, summarize
from drvg.evaluation.result import Result
from drvg.roadmap.protocol import RoadmapSize
from drvg.settings import Settings


def result(cost, layers=36, status="reached"):
    return Result(
        scenario="rooms",
        settings=Settings(planner="drvg", layers=layers),
        status=status,
        reason="",
        path=np.array([[0.0, 0, 0], [cost, 0, 0]]),
        scans=[0],
        step_times=[cost / 10],
        sensing_time=0.0,
        roadmap=RoadmapSize(2, 1),
    )


def test_a_folder_stands_for_its_scenario_files_in_order(tmp_path):
    for name in ("b.XML", "a.yaml", "c.yml", "notes.txt", "._a.yaml"):
        (tmp_path / name).touch()
    files = [str(tmp_path / name) for name in ("a.yaml", "b.XML", "c.yml")]
    assert expand_folders(["rooms", str(tmp_path), files[0]]) == ["rooms", *files]


def test_a_folder_without_scenarios_is_refused_unless_it_has_a_bundled_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rooms").mkdir()
    assert expand_folders(["rooms"]) == ["rooms"]
    with pytest.raises(BadInput, match="the folder has no"):
        expand_folders(["./rooms"])


def test_each_run_is_on_disk_at_once_and_is_never_overwritten(tmp_path):
    log = RunLog(tmp_path / "new" / "folder")
    log.append(result(1))
    log.append(result(2))
    with pytest.raises(BadInput, match="holds earlier results"):
        RunLog(log.path.parent)
    assert [json.loads(line)["cost"] for line in log.path.read_text().splitlines()] == [1, 2]


def test_medians_are_of_the_solved_runs():
    failures = [result(50, status="timeout"), result(1, layers=8, status="no_path")]
    assert summarize([result(1), result(2), result(9), *failures]) == [
        ("drvg", 36, 3, 4, 0.2, 2, 1),
        ("drvg", 8, 0, 1, None, None, None),
    ]
