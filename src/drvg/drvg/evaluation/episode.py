"""One run in process: an ideal sensor, and a robot that follows each route exactly."""

import time

import numpy as np

from drvg.deadline import Deadline, OutOfTime
from drvg.errors import NoPath
from drvg.evaluation.result import Result, Status
from drvg.geometry.pose import Pose
from drvg.planners.factory import load_planner, make_planner, processor_time
from drvg.planners.protocol import navigate
from drvg.sensing.ideal import make_sensor
from drvg.sensing.scan import Scan, Sensor
from drvg.settings import Settings
from drvg.world.scenario import Scenario


class _TimedSensor:
    """Keeps the time that a sensor takes out of the planning time."""

    def __init__(self, sensor: Sensor, deadline: Deadline) -> None:
        self._sensor, self._deadline = sensor, deadline
        self.wall_time = self.cpu_time = 0.0

    def scan(self, pose: Pose) -> Scan:
        began, cpu_began = time.perf_counter(), processor_time()
        scan = self._sensor.scan(pose)
        self.cpu_time += processor_time() - cpu_began
        elapsed = time.perf_counter() - began
        self.wall_time += elapsed
        self._deadline.refund(elapsed)
        return scan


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
    deadline, cpu_began = Deadline(settings.budget), processor_time()
    timed = _TimedSensor(sensor, deadline)
    path, scans = [np.array(scenario.start, float)], [0]
    status: Status = "reached"
    reason = ""
    try:
        with deadline.step():  # making the planner is part of the first step
            planner = make_planner(scenario.robot, settings)
            routes = navigate(planner, timed, scenario.start, scenario.goal)
            route = next(routes)
        while True:
            deadline.check()
            path.extend(route.path[1:])
            if route.reaches_goal:
                break
            scans.append(len(path) - 1)
            with deadline.step():
                route = next(routes)
    except (NoPath, OutOfTime) as error:
        status, reason = "no_path", str(error)
    if deadline.has_passed():
        status, reason = "timeout", str(deadline.error())
    return Result(
        cpu_time=processor_time() - cpu_began - timed.cpu_time,
        scenario=scenario.name,
        settings=settings,
        status=status,
        reason=reason,
        path=np.array(path),
        scans=scans,
        step_times=deadline.step_times,
        sensing_time=timed.wall_time,
        roadmap=planner.size(),
    )
