"""Planners that go wrong in earnest, in the real worker processes."""

import ctypes
import faulthandler
import multiprocessing
import os
import signal
import time

import numpy as np
import pytest
from worlds import box, make_scenario

from drvg.evaluation import episode, workers
from drvg.evaluation.bench import list_jobs
from drvg.evaluation.run import read_run
from drvg.planners.factory import make_planner
from drvg.roadmap.protocol import Route
from drvg.settings import Settings

SCENARIO = make_scenario([box(-1, -1, 1, 1)], (-5, 0, 0), (5, 0, 0))


def read_address_zero(*_):
    faulthandler.disable()
    ctypes.string_at(0)


def records_with(next_route, monkeypatch, count=1, budget=20):
    """Of three jobs, of which the second has that for its `next_route`."""

    def make(robot, settings):
        planner = make_planner(robot, settings)
        if settings.layers == 9:
            planner.next_route = next_route
        return planner

    monkeypatch.setattr(episode, "make_planner", make)
    matrix = [Settings(layers=8), Settings(layers=9, budget=budget), Settings(layers=10)]
    jobs = list_jobs([SCENARIO], matrix)
    workers.load_planners(jobs)
    runs = sorted(map(read_run, workers.run_jobs(jobs, count)), key=lambda run: run.layers)
    assert [run.outcome for run in runs[::2]] == ["reached", "reached"]
    assert not multiprocessing.active_children()
    return runs[1]


@pytest.mark.parametrize(
    ("next_route", "fault", "cause"),
    [
        (read_address_zero, "crash", "Segmentation fault"),
        (lambda *_: os._exit(3), "crash", "exit code 3"),
        (lambda *_: 1 / 0, "crash", "ZeroDivisionError"),
        (lambda *_: np.empty(2**58), "memory", "out of memory"),
        (lambda *_: os.kill(os.getpid(), signal.SIGKILL), "memory", "killed"),
        (lambda *ends: Route(np.array(ends, float), True), "collision", "motion 0 collides"),
    ],
)
def test_a_planner_s_fault_fails_its_own_run_and_no_other(monkeypatch, next_route, fault, cause):
    run = records_with(next_route, monkeypatch)
    assert (run.status, run.fault) == ("no_path", fault)
    assert cause in run.reason


def test_a_planner_that_hangs_is_ended(monkeypatch):
    monkeypatch.setattr(workers, "GRACE", 0.5)
    run = records_with(lambda *_: time.sleep(1e4), monkeypatch, count=2, budget=0.1)
    assert (run.status, run.fault) == ("timeout", "hang")
