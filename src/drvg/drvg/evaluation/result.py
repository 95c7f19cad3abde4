"""The record of one run, and its JSON form."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from drvg.arrays import Floats
from drvg.geometry.pose import path_cost
from drvg.roadmap.protocol import RoadmapSize
from drvg.settings import Settings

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

    @property
    def cost(self) -> float:
        return path_cost(self.path)

    @property
    def planning_time(self) -> float:
        return sum(self.step_times)

    def to_json(self) -> dict[str, Any]:
        """The result as `json.dumps` takes it."""
        return {
            "format": FORMAT,
            "scenario": self.scenario,
            "planner": self.settings.planner,
            "layers": self.settings.layers,
            "sensing": self.settings.sensing,
            "range": self.settings.range if math.isfinite(self.settings.range) else None,
            "margin": self.settings.margin,
            "drive": self.settings.drive,
            "reverse": self.settings.reverse,
            "shorten": self.settings.shorten,
            "status": self.status,
            "reason": self.reason,
            "path": self.path.tolist(),
            "scans": self.scans,
            "cost": self.cost,
            "planning_time": self.planning_time,
            "step_times": self.step_times,
            "sensing_time": self.sensing_time,
            "roadmap": self.roadmap._asdict(),
        }
