import csv
import re
from html.parser import HTMLParser

import pytest
from records import record, run

from drvg.evaluation.report import write_report
from drvg.evaluation.report.tables import runs_csv
from drvg.evaluation.run import read_run
from drvg.evaluation.run_log import RunLog, distinct
from drvg.evaluation.summary import CostRatios, ablate, summarize


def test_success_counts_all_runs_and_quartiles_the_solved_ones():
    runs = [run(scenario=str(cost), cost=cost) for cost in (1, 2, 3, 4, 13)]
    runs += [run(scenario="a", cost=50, status="timeout"), run(status="no_path", fault="collision")]
    [coarse, fine] = summarize([*runs, run(layers=8, status="no_path")])
    assert (fine.solved, fine.runs, fine.cost) == (5, 7, (2, 3, 4))
    assert fine.failures == {"timeout": 1, "collision": 1}
    assert (coarse.solved, coarse.cost) == (0, None)


def test_a_cost_ratio_is_against_rvg_on_the_same_case_or_else_the_cheapest():
    runs = [run(cost=12), run(planner="astar", cost=8), run(layers=8, cost=30)]
    assert [CostRatios(runs).of(each) for each in runs] == [1.5, 1, 1]
    with_rvg = CostRatios([*runs, run(planner="rvg", cost=10)])
    assert [with_rvg.of(each) for each in runs] == [1.2, 0.8, None]


def test_the_ablation_pairs_the_cases_that_both_solved():
    runs = []
    for name, (quadtree, greedy) in {
        "a": (1, 2),
        "b": (10, 320),
        "c": (3, 3),
        "d": (5, 20),
    }.items():
        status = "timeout" if name == "d" else "reached"
        runs.append(run(scenario=name, planning_time=quadtree))
        runs.append(run(scenario=name, planning_time=greedy, planner="drvg-greedy", status=status))
    [row] = ablate([*runs, run(scenario="unpaired")])
    assert row[:5] == (36, 4, 4, 3, 3)
    assert (row.time_ratio, row.time_ratio_median) == pytest.approx((4, 2))


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    log = RunLog(tmp_path_factory.mktemp("report"))
    log.append(
        [
            record(planner="rvg", cost=5),
            record(planner="astar", cell=0.2, cost=10),
            record(planner="astar", cell=0.1, status="no_path", fault="crash", reason="<script>"),
            record(scenario="<script>.yaml", status="timeout"),
        ]
    )
    write_report(log, log.read())
    return log.folder


def test_the_page_is_self_contained_with_a_chart_for_each_cell_and_each_route(folder):
    tags = Tags((folder / "report.html").read_text()).found
    names = [name for name, _ in tags]
    assert (names.count("img"), names.count("figure"), names.count("script")) == (2, 3, 0)
    links = [value for _, each in tags for key, value in each.items() if key in ("src", "href")]
    ids = {f"#{each.get('id')}" for _, each in tags}
    assert all(link.startswith("data:") or link in ids for link in links)


def test_the_csv_files_hold_the_figures(folder):
    for name, column in (("runs.csv", "cost_ratio"), ("summary.csv", "cost_ratio_median")):
        with (folder / name).open(newline="") as file:
            rows = [(row["planner"], row["cell"], row[column]) for row in csv.DictReader(file)]
        assert rows[1:] == [("rvg", "", "1.0"), ("astar", "0.2", "2.0"), ("astar", "0.1", "")]


def test_the_ompl_log_has_a_value_for_each_property_of_each_run(folder):
    text = (folder / "ompl.log").read_text()
    statuses = re.search(r"^status\|(.*)", text, re.M)[1].split("|")
    found = re.findall(r"properties for each run\n(.*?)\n1 runs\n(.*?)\n\.\n", text, re.S)
    runs = [dict(zip(a.split("\n"), b.split("; ")[:-1], strict=True)) for a, b in found]
    assert "\n4 planners\n" in text
    assert [(r["solution length REAL"], statuses[int(r["status ENUM"])]) for r in runs] == [
        ("", "Timeout"),
        ("5", "Exact solution"),
        ("10", "Exact solution"),
        ("", "Crash"),
    ]


def test_the_csv_has_no_formula_and_no_time_for_a_run_that_hung():
    hung = record() | {"scenario": "=1+1.yaml", "status": "timeout", "fault": "hang"}
    (row,) = csv.DictReader(runs_csv([read_run(hung)]).splitlines())
    assert (row["scenario"], row["planning_time"]) == ("./=1+1.yaml", "")


def test_runs_without_digests_of_two_files_with_one_name_stay_apart():
    names = ("easy/map.yaml", "hard/map.yaml", "./easy/map.yaml")
    runs = [read_run(record() | {"scenario": name, "digest": None}) for name in names]
    assert [run.scenario for run in distinct(runs)] == list(names[:2])
