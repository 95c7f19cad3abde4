import threading
import time
from itertools import count

import pytest
from worlds import make_scenario

from drvg import Settings, deadline, limits, load_scenario, run_episode
from drvg.planners.factory import load_planner
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.rvg import sizes, translation_finder
from drvg.sensing.ideal import make_sensor


@pytest.mark.parametrize("planner", ["rvg", "drvg"])
def test_a_step_in_slices_finds_the_same_route_and_stops_at_the_budget(monkeypatch, planner):
    scenario = load_scenario("clutter")
    whole = run_episode(scenario, Settings(planner=planner))
    monkeypatch.setattr(sizes, "_SLICE", 1)
    assert run_episode(scenario, whole.settings).path.tolist() == whole.path.tolist()
    cut = run_episode(scenario, Settings(planner=planner, budget=1e-9))
    assert cut.status == "timeout"
    assert cut.roadmap.vertices < 10


@pytest.mark.parametrize("checkpoints", [0, 3])
def test_a_query_that_was_abandoned_loses_no_sensing_goal(monkeypatch, checkpoints):
    monkeypatch.setattr(sizes, "_SLICE", 1)
    scenario, settings = make_scenario([], (0, 0, 0), (8, 0, 0)), Settings(layers=8, range=4)
    scan = make_sensor(scenario.free_space, scenario.robot, settings).scan(scenario.start)
    calm, disturbed = (DynamicRoadmap(scenario.robot, settings) for _ in range(2))
    calls = count()

    def checkpoint():
        if next(calls) == checkpoints:
            raise TimeoutError

    def places(roadmap):
        return roadmap.sites(scenario.start, scenario.goal, count_travel=False).positions.tolist()

    calm.observe(scan)
    disturbed.observe(scan)
    with pytest.raises(TimeoutError), deadline.watched_by(checkpoint):
        places(disturbed)
    assert places(disturbed) == places(calm)
    assert len(places(calm)) > 4


@pytest.mark.parametrize("planner", ["rvg", "drvg"])
def test_a_roadmap_over_the_limit_ends_the_run(monkeypatch, planner):
    load_planner(Settings())
    monkeypatch.setattr(limits, "TABLE_BYTES", 2**17)
    result = run_episode(load_scenario("clutter"), Settings(planner=planner))
    assert (result.status, "too large" in result.reason) == ("no_path", True)


def test_the_work_of_helper_threads_counts_as_processor_time(monkeypatch):
    load_planner(Settings())
    clock, helper_readings = time.thread_time, []

    def thread_time():
        """Each share that a helper finds takes 1000 s."""
        if threading.current_thread() is threading.main_thread():
            return clock()
        helper_readings.append(None)
        return 1000.0 * len(helper_readings)

    monkeypatch.setattr(time, "thread_time", thread_time)
    monkeypatch.setattr(translation_finder, "cpu_time", 0.0)
    monkeypatch.setattr(translation_finder, "NODES_PER_THREAD", 1)
    monkeypatch.setattr(translation_finder.os, "cpu_count", lambda: 2)
    result = run_episode(load_scenario("narrow-door"), Settings(planner="drvg", layers=12))
    assert result.cpu_time // 1000 == len(helper_readings) / 2 > 0
