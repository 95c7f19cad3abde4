from collections import Counter

import pytest

from drvg.cli.bench import PROTOCOLS
from drvg.errors import BadInput
from drvg.evaluation.bench import expand_folders, list_jobs, settings_matrix, shard
from drvg.settings import Settings
from drvg.world.load import load_scenario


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


def test_the_paper_s_matrix_has_the_paper_s_number_of_runs_for_a_map(monkeypatch):
    monkeypatch.setattr(Settings, "require_installed", lambda _: None)
    matrix = settings_matrix(Settings(), *PROTOCOLS["paper"])
    assert Counter(settings.planner for settings in matrix) == {
        **dict.fromkeys(["rvg", "drvg", "drvg-gh", "drvg-greedy", "drvg-guided"], 140 / 20),
        **dict.fromkeys(["astar", "dstar-lite", "rrtx", "eitstar"], 420 / 20),
    }


def test_seeds_repeat_only_the_random_planners():
    matrix = settings_matrix(Settings(), ["astar", "rrtx"], [8], [0.2], [1, 2])
    assert [(s.planner, s.seed) for s in matrix] == [("astar", 0), ("rrtx", 1), ("rrtx", 2)]


@pytest.mark.parametrize("count", [1, 3, 4, 20])
def test_shards_split_the_jobs_evenly_whatever_their_order(count):
    matrix = settings_matrix(Settings(), ["drvg", "astar"], [8, 36], [0.1, 0.2], [0])
    jobs = list_jobs([load_scenario("narrow-door"), load_scenario("hook")], matrix)
    shares = [shard(jobs, index, count) for index in range(1, count + 1)]
    assert Counter(job for share in shares for job in share) == Counter(jobs)
    assert max(map(len, shares)) - min(map(len, shares)) <= 1
    assert set(shard(jobs[::-1], 1, count)) == set(shares[0])
