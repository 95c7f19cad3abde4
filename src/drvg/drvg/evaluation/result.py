"""The record of one run, and its JSON form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from drvg.arrays import Floats
from drvg.geometry.pose import path_cost
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.scan import Scan
from drvg.settings import RANDOM_PLANNERS, Settings
from drvg.simulation.setup import Simulation

FORMAT = 1
Status = Literal["reached", "no_path", "timeout"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """All that the robot did on the way to one goal.

    Attributes:
        scenario: The file or name as the user gave it.
        reason: Why the goal was not reached; empty if it was.
        path: (n, 3) poses from the exact start, with headings unwrapped.
        scans: The rows of `path` at which the robot looked around.
        step_times: Seconds of planning after each scan.
        sensing_time: Seconds spent simulating the sensor.
        cpu_time: Processor seconds of planning, if they were measured.
        sensed: What a sensor other than the ideal one saw, and from which rows of `path`.
        simulation: What was driven. This and the rest are None if no time was simulated.
        speeds: For each row of `path`, the map units per second at which the robot came to it.
        time_to_goal: Simulated seconds from the goal to rest at it; None if it was not reached.
        stops: How often the robot halted away from the start and the goal.
        least_clearance: The least distance between the robot and a wall; 0 after a contact.
    """

    scenario: str
    settings: Settings
    status: Status
    reason: str
    path: Floats
    scans: list[int]
    step_times: list[float]
    sensing_time: float
    roadmap: RoadmapSize
    cpu_time: float | None = None
    sensed: Sequence[tuple[int, Scan]] = ()
    simulation: Simulation | None = None
    speeds: Floats | None = None
    time_to_goal: float | None = None
    stops: int | None = None
    least_clearance: float | None = None

    @property
    def cost(self) -> float:
        return path_cost(self.path)

    @property
    def planning_time(self) -> float:
        return sum(self.step_times, 0.0)

    def describe_driving(self) -> str:
        """Return the measures of the drive in words, or nothing if no time was simulated."""
        if self.stops is None or self.least_clearance is None:
            return ""
        seconds = "" if self.time_to_goal is None else f"{self.time_to_goal:.1f} s to the goal, "
        stops = f"{self.stops} stop{'' if self.stops == 1 else 's'}"
        return f"{seconds}{stops}, least clearance {self.least_clearance:.3g}"

    def to_json(self) -> dict[str, Any]:
        """The result as `json.dumps` takes it."""
        return {
            "format": FORMAT,
            "scenario": self.scenario,
            **_settings_json(self.settings, self.simulation),
            "status": self.status,
            "reason": self.reason,
            "path": self.path.tolist(),
            "scans": self.scans,
            "cost": self.cost,
            "planning_time": self.planning_time,
            "cpu_time": self.cpu_time,
            "step_times": self.step_times,
            "sensing_time": self.sensing_time,
            "roadmap": self.roadmap._asdict(),
            "speeds": None if self.speeds is None else self.speeds.tolist(),
            "time_to_goal": self.time_to_goal,
            "stops": self.stops,
            "least_clearance": self.least_clearance,
        }


def uses_seed(settings: Settings, simulation: Simulation | None) -> bool:
    return settings.planner in RANDOM_PLANNERS or bool(simulation and simulation.is_random)


def _settings_json(settings: Settings, simulation: Simulation | None) -> dict[str, Any]:
    """The settings as a result records them. One that the run does not use is None."""
    return {
        "planner": settings.planner,
        "layers": settings.layers,
        "cell": settings.cell if settings.is_baseline and settings.cell else None,
        "seed": settings.seed if uses_seed(settings, simulation) else None,
        "sensing": settings.sensing,
        "range": settings.range if math.isfinite(settings.range) else None,
        "margin": settings.margin,
        "drive": settings.drive,
        "minimum_turning_radius": settings.minimum_turning_radius or None,
        "xy_goal_tolerance": settings.xy_goal_tolerance or None,
        "yaw_goal_tolerance": settings.yaw_goal_tolerance or None,
        "reverse": settings.reverse,
        "shorten": settings.shortens,
        "budget": settings.budget if math.isfinite(settings.budget) else None,
        **(simulation._asdict() if simulation else dict.fromkeys(Simulation._fields)),
    }
