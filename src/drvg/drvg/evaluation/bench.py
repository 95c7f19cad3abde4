"""The parts of a benchmark: its scenarios, its record of runs, and their summary."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from drvg.errors import BadInput
from drvg.evaluation.output import require_writable, unwritable
from drvg.evaluation.result import Result
from drvg.world.bundled import bundled_scenarios

_SUFFIXES = (".yaml", ".yml", ".xml")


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


class RunLog:
    """A folder's `runs.jsonl`, with one result on each line.

    Raises:
        BadInput: The folder cannot be made or written to, or it holds earlier results.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / "runs.jsonl"
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except FileExistsError:
            raise BadInput(f"{folder}: this is a file, and a folder is needed") from None
        except OSError as error:
            raise unwritable(folder, error) from None
        require_writable(self.path)
        if self.path.exists() and self.path.stat().st_size:
            raise BadInput(f"{self.path} holds earlier results: remove it, or use another folder")

    def append(self, result: Result) -> None:
        """Write the result out now, so that an interrupted benchmark keeps it."""
        try:
            with self.path.open("a", encoding="utf-8") as file:
                file.write(json.dumps(result.to_json()) + "\n")
        except OSError as error:
            raise unwritable(self.path, error) from None


class Summary(NamedTuple):
    """The runs of one planner at one number of layers. Medians are of the solved runs, if any."""

    planner: str
    layers: int
    solved: int
    runs: int
    planning_time: float | None
    cost: float | None
    scans: float | None


def summarize(results: Iterable[Result]) -> list[Summary]:
    """One summary for each planner and number of layers, in order of first appearance."""
    groups: dict[tuple[str, int], list[Result]] = {}
    for result in results:
        groups.setdefault((result.settings.planner, result.settings.layers), []).append(result)
    return [_summary(planner, layers, runs) for (planner, layers), runs in groups.items()]


def _summary(planner: str, layers: int, runs: Sequence[Result]) -> Summary:
    solved = [run for run in runs if run.status == "reached"]
    return Summary(
        planner=planner,
        layers=layers,
        solved=len(solved),
        runs=len(runs),
        planning_time=median(run.planning_time for run in solved) if solved else None,
        cost=median(run.cost for run in solved) if solved else None,
        scans=median(len(run.scans) for run in solved) if solved else None,
    )
