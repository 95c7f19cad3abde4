import pytest

from drvg import Settings, limits, load_scenario, run_episode
from drvg.planners.factory import load_planner
from drvg.roadmap import effort


@pytest.mark.parametrize("planner", ["rvg", "drvg"])
def test_a_step_in_slices_finds_the_same_route_and_stops_at_the_budget(monkeypatch, planner):
    scenario = load_scenario("clutter")
    whole = run_episode(scenario, Settings(planner=planner))
    monkeypatch.setattr(effort, "_SLICE", 1)
    assert run_episode(scenario, whole.settings).path.tolist() == whole.path.tolist()
    cut = run_episode(scenario, Settings(planner=planner, budget=1e-9))
    assert cut.status == "timeout"
    assert cut.roadmap.vertices < 10


@pytest.mark.parametrize("planner", ["rvg", "drvg"])
def test_a_roadmap_over_the_limit_ends_the_run(monkeypatch, planner):
    load_planner(Settings())
    monkeypatch.setattr(limits, "TABLE_BYTES", 2**17)
    result = run_episode(load_scenario("clutter"), Settings(planner=planner))
    assert (result.status, "too large" in result.reason) == ("no_path", True)
