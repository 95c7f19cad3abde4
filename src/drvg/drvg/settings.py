"""The choices that shape a run. This module imports nothing heavy, so `--help` can show them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Any

from drvg import limits
from drvg.errors import BadInput

ROADMAP_PLANNERS = ("drvg-guided", "drvg", "drvg-gh", "drvg-greedy", "rvg")
BASELINES = ("astar", "dstar-lite", "rrtx", "eitstar")
PLANNER_NAMES = ROADMAP_PLANNERS + BASELINES
RANDOM_PLANNERS = ("rrtx", "eitstar")
SENSING = ("footprint", "center")
DRIVES = ("holonomic", "differential")
PREDICTIVE, REST_TO_REST = CONTROLLERS = ("predictive", "rest_to_rest")
PERFECT_BASE, ORDINARY_BASE = BASES = ("perfect", "ordinary")
MIN_LAYERS = 3
MAX_SEED = 2**31 - 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings say how to plan.

    Attributes:
        planner: One of `PLANNER_NAMES`.
        layers: How many intervals the headings are divided into.
        sensing: Look from the robot's centre and vertices ("footprint"), or its "center" alone.
        range: How far the sensor sees, in map units.
        margin: The clearance to keep, in map units.
        drive: "holonomic", or "differential" for turns on the spot and straight segments.
        reverse: Whether a differential robot may drive backwards.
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
    reverse: bool = True
    budget: float = 20.0
    shorten: bool = True
    cell: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        _require_choice("planner", self.planner, PLANNER_NAMES)
        _require_choice("sensing", self.sensing, SENSING)
        _require_choice("drive", self.drive, DRIVES)
        if not self.reverse and self.drive == "holonomic":
            raise BadInput("reversing can be forbidden only with the differential drive")
        if not (isinstance(self.layers, int) and MIN_LAYERS <= self.layers <= limits.LAYERS):
            raise BadInput(
                f"layers must be a whole number from {MIN_LAYERS} to {limits.LAYERS}, "
                f"not {self.layers!r}"
            )
        if not self.range > 0:
            raise BadInput(f"range must be above 0, not {self.range}")
        if not 0 <= self.margin < math.inf:
            raise BadInput(f"margin must be finite and not negative, not {self.margin}")
        if not self.budget > 0:
            raise BadInput(f"budget must be above 0 seconds, not {self.budget}")
        if not 0 <= self.cell < math.inf:
            raise BadInput(f"cell must be finite and not negative, not {self.cell}")
        if not (isinstance(self.seed, int) and 0 <= self.seed <= MAX_SEED):
            raise BadInput(f"seed must be a whole number from 0 to {MAX_SEED}, not {self.seed!r}")
        if self.is_baseline and self.drive != "holonomic":
            raise BadInput(
                f"{self.planner} cannot plan for the {self.drive} drive: "
                f"choose from {', '.join(ROADMAP_PLANNERS)}"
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
        """Return a copy with some values changed. The holonomic drive lifts a ban on reversing."""
        implied: dict[str, Any] = {"reverse": True} if changes.get("drive") == "holonomic" else {}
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


def require_controller(name: str) -> None:
    _require_choice("controller", name, CONTROLLERS)


def _require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise BadInput(f"unknown {name} {value!r}: choose from {', '.join(choices)}")
