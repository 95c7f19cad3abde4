"""What the baselines refuse, a world that changes, and EIT*'s child process."""

import dataclasses
import os
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from oracle import stays_within
from worlds import RECTANGLE, box, make_scenario

from drvg.errors import BadInput
from drvg.evaluation.episode import run_episode, run_with_sensor
from drvg.planners.baselines import ompl_link
from drvg.planners.factory import load_planner, make_planner
from drvg.planners.protocol import navigate
from drvg.sensing.ideal import make_sensor
from drvg.settings import BASELINES, Settings

SCENARIO = make_scenario([box(-1, -1, 1, 1)], (-5, 0, 0), (5, 0, 0))
EITSTAR = Settings(planner="eitstar")

needs_ompl = pytest.mark.skipif(not find_spec("ompl"), reason="OMPL is not installed")


@pytest.mark.parametrize("planner", BASELINES)
def test_the_differential_drive_is_refused_by_name(planner):
    with pytest.raises(BadInput, match=f"{planner} cannot plan for the differential drive"):
        Settings(planner=planner, drive="differential")


def test_a_noisy_scan_is_refused_by_name():
    settings = Settings(planner="astar")
    scan = make_sensor(SCENARIO.free_space, RECTANGLE, settings).scan(SCENARIO.start)
    with pytest.raises(BadInput, match="astar needs exact scans"):
        make_planner(RECTANGLE, settings).observe(dataclasses.replace(scan, noise=0.01))


def test_without_ompl_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "ompl", None)
    with pytest.raises(BadInput, match=r"pip install ompl==1\.7\.0"):
        run_episode(SCENARIO, EITSTAR)


@needs_ompl
def test_eitstar_is_not_shortened_and_its_child_s_time_is_counted():
    result = run_episode(SCENARIO, EITSTAR)
    assert result.to_json()["shorten"] is False
    assert result.cpu_time >= 0.1
    assert "ompl" not in sys.modules  # it would crash this process on its way out


@needs_ompl
def test_the_death_of_ompl_ends_one_run_only():
    load_planner(EITSTAR)
    ompl_link._children[os.getpid()].kill()
    with pytest.raises(ompl_link.OmplCrashed, match="died, with code -9"):
        run_with_sensor(SCENARIO, EITSTAR, make_sensor(SCENARIO.free_space, RECTANGLE, EITSTAR))
    assert run_episode(SCENARIO, EITSTAR).roadmap.vertices > 0


@pytest.mark.parametrize("planner", ["astar", "dstar-lite", "rrtx"])
@pytest.mark.parametrize("has_opened", [True, False])
def test_it_believes_the_newest_scan_of_a_wall(planner, has_opened):
    worlds = [
        make_scenario(walls, (-5, 0, 0), (5, 0, 0))
        for walls in ([box(-1, -1, 1, 1)], [box(-1, -7, 1, 10)])
    ]
    before, after = worlds[::-1] if has_opened else worlds
    settings = Settings(planner=planner, layers=8)
    driver = make_planner(RECTANGLE, settings)
    driver.observe(make_sensor(before.free_space, RECTANGLE, settings).scan(before.start))
    driver.next_route(before.start, before.goal)
    sensor = make_sensor(after.free_space, RECTANGLE, settings)
    path = np.vstack([r.path for r in navigate(driver, sensor, after.start, after.goal)])
    assert stays_within(after.free_space, RECTANGLE, path)
    assert (path[:, 1].min() > -7) == has_opened
