"""One run in process: an ideal sensor, and a robot that follows each route exactly."""

import time

import numpy as np

from drvg.errors import NoPath
from drvg.evaluation.result import Result, Status
from drvg.geometry.pose import Pose
from drvg.planners.factory import load_planner, make_planner, processor_time
from drvg.planners.protocol import navigate
from drvg.roadmap.effort import out_of_time, watched_by
from drvg.sensing.ideal import make_sensor
from drvg.sensing.scan import Scan, Sensor
from drvg.settings import Settings
from drvg.world.scenario import Scenario


class _PlanningClock:
    """A sensor that times itself, and the planning that goes on between its scans."""

    def __init__(self, sensor: Sensor, budget: float) -> None:
        self._sensor, self._budget = sensor, budget
        self._lap_start, self._cpu_start = time.perf_counter(), processor_time()
        self.step_times: list[float] = []
        self.sensing_time = 0.0

    def scan(self, pose: Pose) -> Scan:
        began, cpu_began = time.perf_counter(), processor_time()
        scan = self._sensor.scan(pose)
        self._cpu_start += processor_time() - cpu_began
        elapsed = time.perf_counter() - began
        self.sensing_time += elapsed
        self._lap_start += elapsed
        return scan

    def lap(self) -> None:
        """Note the seconds since the last lap, less those spent sensing."""
        began, self._lap_start = self._lap_start, time.perf_counter()
        self.step_times.append(self._lap_start - began)

    def cpu_time(self) -> float:
        return processor_time() - self._cpu_start

    def is_over_budget(self) -> bool:
        return sum(self.step_times) > self._budget

    def checkpoint(self) -> None:
        if sum(self.step_times) + time.perf_counter() - self._lap_start > self._budget:
            raise NoPath


def run_episode(scenario: Scenario, settings: Settings | None = None) -> Result:
    """Drive the scenario's robot from its start until it arrives, gives up or runs out of time.

    Raises:
        BadInput: The planner needs a package that is not installed.
    """
    settings = settings or Settings()
    load_planner(settings)
    sensor = make_sensor(scenario.free_space, scenario.robot, settings)
    return run_with_sensor(scenario, settings, sensor)


def run_with_sensor(scenario: Scenario, settings: Settings, sensor: Sensor) -> Result:
    """`run_episode` with a given sensor, once the planner is loaded."""
    clock = _PlanningClock(sensor, settings.budget)
    planner = make_planner(scenario.robot, settings)
    path, scans = [np.array(scenario.start, float)], [0]
    status: Status = "reached"
    reason = ""
    try:
        with watched_by(clock.checkpoint):
            for route in navigate(planner, clock, scenario.start, scenario.goal):
                clock.lap()
                if clock.is_over_budget():
                    break
                path.extend(route.path[1:])
                if not route.reaches_goal:
                    scans.append(len(path) - 1)
    except NoPath as error:
        clock.lap()
        status, reason = "no_path", str(error)
    if clock.is_over_budget():
        status, reason = "timeout", out_of_time(settings.budget)
    return Result(
        cpu_time=clock.cpu_time(),
        scenario=scenario.name,
        settings=settings,
        status=status,
        reason=reason,
        path=np.array(path),
        scans=scans,
        step_times=clock.step_times,
        sensing_time=clock.sensing_time,
        roadmap=planner.size(),
    )
