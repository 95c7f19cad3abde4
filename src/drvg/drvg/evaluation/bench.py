"""What a benchmark runs: its scenarios, its matrix of settings, and one machine's share."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from drvg.errors import BadInput
from drvg.evaluation.result import Result, uses_seed
from drvg.evaluation.run import Run, read_run
from drvg.rvg.sizes import RoadmapSize
from drvg.settings import Settings
from drvg.simulation.setup import Simulation
from drvg.world.bundled import bundled_scenarios
from drvg.world.scenario import Scenario
from drvg.world.yaml_format import to_yaml

_SUFFIXES = (".yaml", ".yml", ".xml")

SimulationFor = Callable[[Settings], Simulation | None]
"""This returns what a planner drives, or None if its routes are followed exactly."""


class Job(NamedTuple):
    scenario: Scenario
    digest: str
    """This is a hash of the map, the robot, the start and the goal."""
    settings: Settings
    simulation: Simulation | None = None

    def record(self, result: Result) -> dict[str, Any]:
        """Return a result as the log keeps it. A margin that follows from the robot is None."""
        margin = None if self.simulation and not self.settings.margin else self.settings.margin
        return result.to_json() | {"margin": margin, "digest": self.digest}

    def unstarted(self) -> dict[str, Any]:
        """The record of a run in which the robot never moved."""
        result = Result(
            scenario=self.scenario.name,
            settings=self.settings,
            simulation=self.simulation,
            status="no_path",
            reason="",
            path=np.array([self.scenario.start], float),
            scans=[],
            step_times=[],
            sensing_time=0.0,
            roadmap=RoadmapSize(0, 0),
        )
        return self.record(result)

    def as_run(self) -> Run:
        return read_run(self.unstarted())


def expand_folders(sources: Iterable[str]) -> list[str]:
    """The sources, each once, with every folder replaced by the scenario files directly in it.

    Raises:
        BadInput: A folder has none, or cannot be read.
    """
    names: list[str] = []
    for source in sources:
        try:
            files = _scenario_files(Path(source)) if source and Path(source).is_dir() else None
        except OSError as error:
            raise BadInput(f"{source}: cannot be read: {error.strerror}") from None
        if files == [] and source not in bundled_scenarios():
            raise BadInput(f"{source}: the folder has no {', '.join(_SUFFIXES)} file")
        names += files or [source]
    return list(dict.fromkeys(names))


def _scenario_files(folder: Path) -> list[str]:
    return sorted(
        str(file)
        for file in folder.iterdir()
        if file.suffix.lower() in _SUFFIXES and not file.name.startswith(".") and not file.is_dir()
    )


def settings_matrix(
    common: Settings,
    planners: Sequence[str],
    layer_counts: Sequence[int],
    cells: Sequence[float],
    seeds: Sequence[int],
    simulation_for: SimulationFor = lambda _: None,
) -> list[Settings]:
    """Every combination, less those that differ only in what their run does not use.

    Raises:
        BadInput: A value is out of range, or a planner cannot honour it or is not installed.
    """
    matrix = []
    for planner, layers, cell, seed in product(planners, layer_counts, cells, seeds):
        settings = replace(common, planner=planner, layers=layers, cell=cell, seed=seed)
        settings.require_installed()
        is_random = uses_seed(settings, simulation_for(settings))
        matrix.append(replace(settings, cell=cell * settings.is_baseline, seed=seed * is_random))
    return list(dict.fromkeys(matrix))


def list_jobs(
    scenarios: Iterable[Scenario],
    matrix: Sequence[Settings],
    simulation_for: SimulationFor = lambda _: None,
) -> list[Job]:
    """Scenario by scenario, so that a machine whose speed drifts is fair to every planner."""
    distinct: dict[tuple[str, str], Scenario] = {}
    for scenario in scenarios:
        digest = hashlib.sha256(to_yaml(scenario).encode()).hexdigest()[:16]
        distinct.setdefault((Path(scenario.name).name, digest), scenario)
    return [
        Job(scenario, digest, settings, simulation_for(settings))
        for (_, digest), scenario in distinct.items()
        for settings in matrix
    ]


def shard(jobs: Sequence[Job], index: int, count: int) -> list[Job]:
    """One of `count` equal shares, from 1. Dealt by a hash, so each gets slow jobs and quick."""

    def ticket(row: int) -> bytes:
        return hashlib.sha256(repr(tuple(jobs[row].as_run().identity)).encode()).digest()

    dealt = sorted(range(len(jobs)), key=ticket)
    return [jobs[row] for row in sorted(dealt[index - 1 :: count])]
