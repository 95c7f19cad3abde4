"""The choices that shape a run. This module imports nothing heavy, so `--help` can show them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Any

from drvg import limits
from drvg.errors import BadInput

ROADMAP_PLANNERS = ("drvg-guided", "drvg", "drvg-gh", "drvg-greedy", "rvg")
CAR_PLANNERS = ("drvg-guided", "rvg")
BASELINES = ("astar", "dstar-lite", "rrtx", "eitstar")
PLANNER_NAMES = ROADMAP_PLANNERS + BASELINES
RANDOM_PLANNERS = ("rrtx", "eitstar")
SENSING = ("footprint", "center")
DRIVES = ("holonomic", "differential", "ackermann")
PREDICTIVE, REST_TO_REST = CONTROLLERS = ("predictive", "rest_to_rest")
PERFECT_BASE, ORDINARY_BASE = BASES = ("perfect", "ordinary")
MIN_LAYERS = 3
MAX_SEED = 2**31 - 1
_NOT_NEGATIVE = (
    "margin",
    "minimum_turning_radius",
    "xy_goal_tolerance",
    "yaw_goal_tolerance",
    "cell",
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings say how to plan.

    Attributes:
        planner: One of `PLANNER_NAMES`.
        layers: How many intervals the headings are divided into.
        sensing: Look from the robot's centre and vertices ("footprint"), or its "center" alone.
        range: How far the sensor sees, in map units.
        margin: The clearance to keep, in map units.
        drive: "holonomic", "differential" for two wheels, or "ackermann" for a car-like base.
        minimum_turning_radius: That of an ackermann drive, at its rotation centre.
        reverse: Whether a differential or ackermann robot may drive backwards.
        xy_goal_tolerance: If the robot does not fit at a goal, it may stop this far from it.
        yaw_goal_tolerance: It may also be off by this many radians. Pi allows any heading.
        budget: Seconds of planning allowed for one goal.
        shorten: Whether routes are shortened into few, long motions before they are driven.
        cell: The side of a baseline's lattice cell, in map units. 0 is a tenth of the robot's
            radius.
        seed: Where the numbers of the random planners, and of simulated noise, start.

    Raises:
        BadInput: A value is out of range, or the planner cannot honour it.
    """

    planner: str = "drvg-guided"
    layers: int = 36
    sensing: str = "footprint"
    range: float = math.inf
    margin: float = 0.0
    drive: str = "holonomic"
    minimum_turning_radius: float = 0.0
    reverse: bool = True
    xy_goal_tolerance: float = 0.0
    yaw_goal_tolerance: float = 0.0
    budget: float = 20.0
    shorten: bool = True
    cell: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        _require_choice("planner", self.planner, PLANNER_NAMES)
        _require_choice("sensing", self.sensing, SENSING)
        _require_choice("drive", self.drive, DRIVES)
        if not self.reverse and self.drive == "holonomic":
            raise BadInput(
                "reversing can be forbidden only with the differential and ackermann drives"
            )
        if not (isinstance(self.layers, int) and MIN_LAYERS <= self.layers <= limits.LAYERS):
            raise BadInput(
                f"layers must be a whole number from {MIN_LAYERS} to {limits.LAYERS}, "
                f"not {self.layers!r}"
            )
        if not self.range > 0:
            raise BadInput(f"range must be above 0, not {self.range}")
        for name in _NOT_NEGATIVE:
            if not 0 <= (value := getattr(self, name)) < math.inf:
                raise BadInput(f"{name} must be finite and not negative, not {value}")
        if self.drive == "ackermann" and not self.minimum_turning_radius:
            raise BadInput(
                "the ackermann drive needs a turning radius above 0: give --turning-radius, "
                "or the parameter minimum_turning_radius"
            )
        if self.drive != "ackermann" and self.minimum_turning_radius:
            raise BadInput(
                f"the {self.drive} drive has no turning radius: leave it out, or choose ackermann"
            )
        if not self.budget > 0:
            raise BadInput(f"budget must be above 0 seconds, not {self.budget}")
        if not (isinstance(self.seed, int) and 0 <= self.seed <= MAX_SEED):
            raise BadInput(f"seed must be a whole number from 0 to {MAX_SEED}, not {self.seed!r}")
        able = {"differential": ROADMAP_PLANNERS, "ackermann": CAR_PLANNERS}
        if self.planner not in able.get(self.drive, PLANNER_NAMES):
            raise BadInput(
                f"{self.planner} cannot plan for the {self.drive} drive: "
                f"choose from {', '.join(able[self.drive])}"
            )

    @property
    def is_baseline(self) -> bool:
        return self.planner in BASELINES

    @property
    def shortens(self) -> bool:
        """Whether routes really are shortened. The paper's protocol forbids it for EIT*."""
        return self.shorten and self.planner != "eitstar"

    @property
    def needs_full_map(self) -> bool:
        """Whether the planner must be shown the whole map as its one scan."""
        return self.planner == "rvg"

    @property
    def needs_exact_scans(self) -> bool:
        return self.is_baseline or self.needs_full_map

    def overridden(self, changes: Mapping[str, Any]) -> "Settings":
        """Return a copy with some values changed. A new drive drops the limits that it lacks."""
        drive = changes.get("drive", self.drive)
        implied: dict[str, Any] = {} if drive == "ackermann" else {"minimum_turning_radius": 0.0}
        implied |= {"reverse": True} if changes.get("drive") == "holonomic" else {}
        return replace(self, **(implied | dict(changes)))

    def require_installed(self) -> None:
        """Raises `BadInput` if the planner needs a package that is missing."""
        if self.planner == "eitstar" and find_spec("ompl") is None:
            raise BadInput(
                "eitstar needs OMPL, which is not installed. In drvg's source folder, run "
                "`pip install '.[ompl]'`; or anywhere, `pip install ompl==1.7.0`"
            )


def require_base(name: str) -> None:
    _require_choice("base", name, BASES)


def require_controller(name: str, drive: str = Settings.drive) -> None:
    _require_choice("controller", name, CONTROLLERS)
    if name != PREDICTIVE == default_controller(drive):
        raise BadInput(f"{name} cannot steer the {drive} drive: choose the controller {PREDICTIVE}")


def default_controller(drive: str) -> str:
    """Return the controller for exact scans and a perfect base."""
    return PREDICTIVE if drive == "ackermann" else REST_TO_REST


def _require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise BadInput(f"unknown {name} {value!r}: choose from {', '.join(choices)}")
