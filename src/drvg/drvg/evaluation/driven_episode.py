"""One run in process and in simulated time, driven by the real navigator and controller."""

import time
from collections.abc import Callable
from dataclasses import replace

import shapely

from drvg.control.factory import ControlOptions
from drvg.control.limits import Limits
from drvg.control.rehearsal import load_controller
from drvg.deadline import OutOfTime
from drvg.evaluation.result import Result, Status
from drvg.evaluation.trace import Trace
from drvg.kinematics.factory import make_motion_model
from drvg.mapping.moving import Percept
from drvg.navigation.commands import Command, Plan
from drvg.navigation.events import Event
from drvg.planners.factory import load_for_live_scans, processor_time
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.mounting import lidar_position
from drvg.sensing.scan import Scan
from drvg.sensing.simulated_lidar import SimulatedLidar
from drvg.settings import Settings
from drvg.simulation.closed_loop import PERIOD, ClosedLoop
from drvg.simulation.robot import (
    IdealPerception,
    Perception,
    SimulatedLidarPerception,
    SimulatedRobot,
)
from drvg.simulation.setup import SPEED, Simulation, default_margin, flaws_of, speed_limits
from drvg.stamps import SECOND
from drvg.world.scenario import Scenario

BLOCKED_TIMEOUT = 5.0
"""A blocked robot keeps trying for this many seconds, as the nodes do by default."""
SPARE_SECONDS, LAPS = 120.0, 3.0
"""A run may last that long, and as long as that many laps of every wall take at top speed."""


def load_for_driving(settings: Settings, simulation: Simulation) -> None:
    """Load or compile every kernel that a driven episode runs."""
    load_for_live_scans(settings)
    load_controller(simulation.controller)


def drive_episode(
    scenario: Scenario,
    settings: Settings,
    simulation: Simulation,
    *,
    time_limit: float | None = None,
    before_step: Callable[[], None] = lambda: None,
) -> Result:
    """Drive until the robot is at rest after its goal has ended, touches a wall or is out of time.

    A driven robot needs a margin, so one of 0 is replaced by the default.

    Args:
        time_limit: The most simulated seconds. By default it grows with the map.
        before_step: This is called before each step of the clock.

    Raises:
        BadInput: The planner needs a package that is not installed.
    """
    settings = replace(settings, margin=settings.margin or default_margin(scenario.robot))
    if time_limit is None:
        lap = scenario.free_space.length / (SPEED * scenario.robot.radius)
        time_limit = SPARE_SECONDS + LAPS * lap
    load_for_driving(settings, simulation)
    loop, trace = _MeasuredLoop(scenario, settings, simulation), Trace(scenario)
    robot, period = loop.robot, round(PERIOD * SECOND)
    sent_at = loop.now + period  # each step advances the clock, then senses, and then moves
    trace.add(sent_at, scenario.start)
    loop.send(scenario.goal)
    for _ in range(round(time_limit / PERIOD)):
        before_step()
        loop.step()
        trace.add(loop.now + period, robot.base.pose)
        if robot.has_touched or (loop.finish and trace.is_at_rest):
            break
    status, reason = _outcome(loop, time_limit)
    driving = trace.measure(sent_at, has_arrived=status == "reached", has_touched=robot.has_touched)
    sensed = [(trace.row_at(scan.stamp), scan) for scan in loop.scans]
    return Result(
        scenario=scenario.name,
        settings=settings,
        simulation=simulation,
        status=status,
        reason=reason,
        path=trace.path,
        scans=[row for row, _ in sensed],
        sensed=sensed,
        step_times=loop.deadline.step_times,
        sensing_time=loop.perception.wall_time,
        cpu_time=loop.cpu_time,
        roadmap=loop.planner.size(),
        **driving._asdict(),
    )


def _outcome(loop: ClosedLoop, time_limit: float) -> tuple[Status, str]:
    if loop.robot.has_touched:
        return "no_path", f"the robot hit an obstacle at {loop.robot.base.pose}"
    if loop.finish is None:
        return "timeout", f"the robot had not arrived after {time_limit:.0f} simulated seconds"
    if (error := loop.finish.error) is None:
        return "reached", ""
    return "timeout" if isinstance(error, OutOfTime) else "no_path", str(error)


class _TimedPerception:
    """This `Perception` sees as the simulator node does, and counts the seconds that it takes."""

    def __init__(self, scenario: Scenario, settings: Settings, source: str) -> None:
        robot, free_space = scenario.robot, scenario.free_space
        self._perception: Perception
        if source == "lidar":
            lidar = SimulatedLidar(free_space, Mount(*lidar_position(robot)), seed=settings.seed)
            perception = LidarPerception(robot, reach=settings.range)
            self._perception = SimulatedLidarPerception(lidar, perception)
        else:
            self._perception = IdealPerception(free_space, robot, settings)
        self.wall_time = 0.0

    def look_at(self, free_space: shapely.Geometry) -> None:
        self._perception.look_at(free_space)

    def perceive(self, robot: SimulatedRobot, stamp: int) -> Percept:
        began = time.perf_counter()
        percept = self._perception.perceive(robot, stamp)
        self.wall_time += time.perf_counter() - began
        return percept


class _MeasuredLoop(ClosedLoop):
    """This loop keeps the scans that the planner was given, and its processor time."""

    def __init__(self, scenario: Scenario, settings: Settings, simulation: Simulation) -> None:
        radius = scenario.robot.radius
        self.perception = _TimedPerception(scenario, settings, simulation.source)
        robot = SimulatedRobot(
            scenario,
            make_motion_model(settings),
            self.perception,
            flaws=flaws_of(simulation.base, radius),
            seed=settings.seed,
        )
        limits = Limits(margin=settings.margin, **speed_limits(radius))
        options = ControlOptions(limits=limits, controller=simulation.controller)
        super().__init__(robot, settings, options, BLOCKED_TIMEOUT)
        self.scans: list[Scan] = []
        self.cpu_time = 0.0

    def carry_out(self, command: Command) -> Event | None:
        if not isinstance(command, Plan):
            return super().carry_out(command)
        self.scans.append(command.scan)
        began = processor_time()
        try:
            return super().carry_out(command)
        finally:
            self.cpu_time += processor_time() - began
