"""Runs a benchmark's jobs in other processes, so that no planner can take the benchmark down."""

import gc
import math
import multiprocessing
import os
import signal
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from datetime import datetime, timezone
from functools import partial
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from drvg.errors import DrvgError
from drvg.evaluation.bench import Job
from drvg.evaluation.driven_episode import drive_episode, load_for_driving
from drvg.evaluation.episode import run_with_sensor
from drvg.evaluation.machine import describe_machine
from drvg.evaluation.result import Result
from drvg.evaluation.validation import result_fault
from drvg.geometry.pose import Pose
from drvg.planners.baselines import ompl_link
from drvg.planners.factory import load_planner
from drvg.sensing.ideal import make_sensor
from drvg.sensing.scan import Scan, Sensor
from drvg.signals import STOP_SIGNALS, signal_when_orphaned

GRACE = 30.0
"""A planner that asks for no scan in its whole budget and this many seconds more has hung."""

Record = dict[str, Any]
Promise = Callable[[float], None]
"""Tells the benchmark within how many seconds it will hear from the worker again."""


def load_planners(jobs: Sequence[Job]) -> None:
    """Compile once, here, what every worker then inherits."""
    for job in {job.settings.planner: job for job in jobs}.values():
        load_planner(job.settings)
        if job.simulation:
            load_for_driving(job.settings, job.simulation)
    ompl_link.stop()


def run_jobs(jobs: Sequence[Job], most_workers: int) -> Generator[Record, None, None]:
    """One record for each job, as it ends. Closing the generator ends the workers."""
    waiting, workers = deque(range(len(jobs))), list[_Worker]()
    try:
        while waiting or workers:
            while waiting and len(workers) < most_workers:
                workers.append(_Worker(jobs, workers))
                workers[-1].begin(waiting.popleft())
            wait([worker.line for worker in workers], timeout=0.5)
            for worker in workers[:]:
                if (record := worker.poll()) is None:
                    continue
                yield record
                if waiting and not record["fault"]:
                    worker.begin(waiting.popleft())
                else:
                    workers.remove(worker)
                    worker.end()
    finally:
        for worker in workers:
            worker.end()


class _Worker:
    def __init__(self, jobs: Sequence[Job], others: Sequence["_Worker"]) -> None:
        context = multiprocessing.get_context("fork")
        self.line, far_end = context.Pipe()
        inherited = [self.line, *(other.line for other in others)]
        self._process = context.Process(target=_serve, args=(jobs, far_end, inherited))
        gc.freeze()  # a fork must not collect its parent's garbage, which may wait on threads
        self._process.start()
        gc.unfreeze()
        far_end.close()
        self._jobs = jobs

    def begin(self, index: int) -> None:
        self._job, self._deadline = self._jobs[index], math.inf
        self._started = datetime.now(timezone.utc).isoformat(timespec="seconds")
        with suppress(OSError):  # if it has died, `poll` will say so
            self.line.send(index)

    def poll(self) -> Record | None:
        """The job's record, if it is over."""
        if (outcome := self._outcome()) is None:
            return None
        setting = {"started": self._started, "load": round(os.getloadavg()[0], 2)}
        return self._job.unstarted() | outcome | setting | {"machine": describe_machine()}

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.line.close()

    def _outcome(self) -> Record | None:
        try:
            while self.line.poll():
                message: Record | float = self.line.recv()
                if isinstance(message, dict):
                    return message
                self._deadline = time.monotonic() + message
        except (EOFError, OSError):
            self._process.join()
            code = self._process.exitcode or 0
            if code == -signal.SIGKILL:
                return _failure("memory", "its process was killed, most likely for want of memory")
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            return _failure("crash", f"its process died: {cause}")
        if time.monotonic() > self._deadline:
            reason = f"the planner was still busy {GRACE:g} s past its budget"
            return _failure("hang", reason) | {"status": "timeout"}
        return None


def _failure(fault: str, reason: str) -> Record:
    return {"status": "no_path", "fault": fault, "reason": reason}


def _serve(jobs: Sequence[Job], line: Connection, inherited: Sequence[Connection]) -> None:
    # A run that Ctrl-C cut short must not be recorded as a crash. So only the benchmark ends its
    # workers, or else the closing of the line does.
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    signal_when_orphaned(signal.SIGKILL)  # a hung worker would never see the line close
    for other in inherited:
        other.close()
    with suppress(OSError):  # when memory runs out, Linux is to kill this, not the benchmark
        Path("/proc/self/oom_score_adj").write_text("1000")
    with suppress(EOFError, ConnectionError):
        while True:
            job = jobs[line.recv()]
            try:
                outcome = _perform(job, line.send)
            except MemoryError:
                outcome = _failure("memory", "the planner ran out of memory")
            except ompl_link.OmplCrashed as error:
                outcome = _failure("crash", str(error))
            except DrvgError as error:
                outcome = _failure("refusal", str(error))
            except Exception:
                outcome = _failure("crash", traceback.format_exc(limit=-3).strip())
            line.send(outcome)


class _WatchedSensor:
    """Each scan is a sign of life. A whole run may take far longer than its planning."""

    def __init__(self, sensor: Sensor, promise: Promise, budget: float) -> None:
        self._sensor, self._promise, self._budget = sensor, promise, budget

    def scan(self, pose: Pose) -> Scan:
        self._promise(self._budget + GRACE)
        return self._sensor.scan(pose)


def _perform(job: Job, promise: Promise) -> Record:
    promise(job.settings.budget + GRACE)
    result = _run(job, promise)
    promise(math.inf)
    record = job.record(result) | {"fault": None}
    if reason := result_fault(job.scenario, result):
        return record | _failure("collision", reason) | {"time_to_goal": None}
    return record


def _run(job: Job, promise: Promise) -> Result:
    scenario, _, settings, simulation = job
    if simulation:
        sign_of_life = partial(promise, settings.budget + GRACE)
        return drive_episode(scenario, settings, simulation, before_step=sign_of_life)
    load_planner(settings)
    sensor = make_sensor(scenario.free_space, scenario.robot, settings)
    return run_with_sensor(scenario, settings, _WatchedSensor(sensor, promise, settings.budget))
