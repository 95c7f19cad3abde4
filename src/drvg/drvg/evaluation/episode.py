"""One run in process: an ideal sensor, and a robot that follows each route exactly."""

import time

import numpy as np

from drvg.errors import NoPath
from drvg.evaluation.result import Result, Status
from drvg.geometry.pose import Pose
from drvg.planners.factory import load_kernels, make_planner
from drvg.planners.protocol import navigate
from drvg.sensing.ideal import make_sensor
from drvg.sensing.scan import Scan, Sensor
from drvg.settings import Settings
from drvg.world.scenario import Scenario


class _PlanningClock:
    """A sensor that times itself, and the planning that goes on between its scans."""

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self._lap_start = time.perf_counter()
        self.sensing_time = 0.0

    def scan(self, pose: Pose) -> Scan:
        began = time.perf_counter()
        scan = self._sensor.scan(pose)
        elapsed = time.perf_counter() - began
        self.sensing_time += elapsed
        self._lap_start += elapsed
        return scan

    def lap(self) -> float:
        """Seconds since the last lap, less those spent sensing."""
        began, self._lap_start = self._lap_start, time.perf_counter()
        return self._lap_start - began


def run_episode(scenario: Scenario, settings: Settings | None = None) -> Result:
    """Drive the scenario's robot from its start until it arrives, gives up or runs out of time."""
    settings = settings or Settings()
    load_kernels(settings.drive)
    clock = _PlanningClock(make_sensor(scenario.free_space, scenario.robot, settings))
    planner = make_planner(scenario.robot, settings)
    path, scans, step_times = [np.array(scenario.start, float)], [0], []
    status: Status = "reached"
    reason = ""
    try:
        for route in navigate(planner, clock, scenario.start, scenario.goal):
            step_times.append(clock.lap())
            if sum(step_times) > settings.budget:
                status, reason = "timeout", f"the planning budget of {settings.budget:g} s ran out"
                break
            path.extend(route.path[1:])
            if not route.reaches_goal:
                scans.append(len(path) - 1)
    except NoPath as error:
        step_times.append(clock.lap())
        status, reason = "no_path", str(error)
    return Result(
        scenario=scenario.name,
        settings=settings,
        status=status,
        reason=reason,
        path=np.array(path),
        scans=scans,
        step_times=step_times,
        sensing_time=clock.sensing_time,
        roadmap=planner.size(),
    )
