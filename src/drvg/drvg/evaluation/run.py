"""One line of `runs.jsonl`, read back and checked."""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, NamedTuple, get_args

import numpy as np

from drvg import limits
from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.evaluation.result import FORMAT, Status
from drvg.settings import BASELINES

CONDITIONS = (
    "sensing",
    "range",
    "margin",
    "drive",
    "minimum_turning_radius",
    "xy_goal_tolerance",
    "yaw_goal_tolerance",
    "reverse",
    "shorten",
    "budget",
)
"""The settings that runs must share to be compared."""
_MOST = 1e3 * limits.MAGNITUDE


class Identity(NamedTuple):
    """What makes two runs the same run, wherever the scenario's folder lay."""

    file_name: str
    digest: str | None
    planner: str
    layers: int
    cell: float | None
    seed: int | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """The keys of a record that a report needs."""

    record: dict[str, Any]
    scenario: str
    digest: str | None
    planner: str
    layers: int
    cell: float | None
    seed: int | None
    status: str
    fault: str | None
    reason: str
    path: Floats
    scans: int
    cost: float
    planning_time: float
    cpu_time: float | None
    vertices: int
    time_to_goal: float | None
    stops: int | None
    least_clearance: float | None
    load: float | None
    started: str | None
    machine: dict[str, Any]

    @property
    def identity(self) -> Identity:
        return Identity(*self.problem, self.planner, self.layers, self.cell, self.seed)

    @property
    def problem(self) -> tuple[str, str | None]:
        """The same for all runs of one scenario."""
        path = PurePath(self.scenario)
        return path.name if self.digest else str(path), self.digest

    @property
    def is_timed(self) -> bool:
        """False if the run's times were lost with its process."""
        return self.fault not in ("hang", "crash", "memory")

    @property
    def is_driven(self) -> bool:
        """Whether a controller drove the robot in simulated time."""
        return self.record.get("base") is not None

    @property
    def is_solved(self) -> bool:
        return self.status == "reached"

    @property
    def outcome(self) -> str:
        return self.fault or self.status


def read_run(record: object) -> Run:
    """Raises `BadInput` if it is no result, or is of a newer format."""
    if not isinstance(record, dict):
        raise BadInput("this is not a result")
    if (version := _number(record, "format")) != FORMAT:
        raise BadInput(f"this drvg reads format {FORMAT}, not {version}: upgrade drvg")
    if record.get("status") not in get_args(Status):
        raise BadInput(f"'status' must be one of {', '.join(get_args(Status))}")
    for key in ("range", "margin", "budget"):
        _number(record, key, int | float | None, most=sys.float_info.max)
    for key in ("base", "source", "controller"):
        _word(record, key, str | None)
    return Run(
        record=record,
        scenario=_value(record, "scenario", str),
        digest=_word(record, "digest", str | None),
        planner=_word(record, "planner", str),
        layers=_whole(record, "layers", int),
        cell=_number(record, "cell", int | float | None, most=sys.float_info.max),
        seed=_whole(record, "seed", int | None),
        status=record["status"],
        fault=_word(record, "fault", str | None),
        reason=_value(record, "reason", str | None) or "",
        path=_path(record),
        scans=len(_value(record, "scans", list)),
        cost=_number(record, "cost"),
        planning_time=_number(record, "planning_time"),
        cpu_time=_number(record, "cpu_time", int | float | None),
        vertices=_whole(_value(record, "roadmap", dict), "vertices", int),
        time_to_goal=_number(record, "time_to_goal", int | float | None),
        stops=_whole(record, "stops", int | None),
        least_clearance=_number(record, "least_clearance", int | float | None),
        load=_number(record, "load", int | float | None),
        started=_word(record, "started", str | None),
        machine=_value(record, "machine", dict | None) or {},
    )


def shared_conditions(runs: Iterable[Run]) -> dict[str, Any]:
    """The conditions that the runs record.

    Raises:
        BadInput: They differ in one, or give one name to two scenarios.
    """
    conditions: dict[str, Any] = {}
    digests: dict[Path, str] = {}
    for run in runs:
        for key, value in _conditions(run):
            if conditions.setdefault(key, value) != value:
                values = " and ".join(map(json.dumps, (conditions[key], value)))
                raise BadInput(f"runs with {key} {values} cannot be compared")
        if (
            run.digest
            and digests.setdefault(Path(run.scenario).absolute(), run.digest) != run.digest
        ):
            raise BadInput(f"{run.scenario} has had another map, robot, start or goal in some runs")
    if conditions.get("base") is None:
        conditions.pop("base", None)
    return conditions


def _conditions(run: Run) -> Iterator[tuple[str, Any]]:
    yield "base", run.record.get("base")
    if run.is_driven:
        # These planners cannot use a lidar, so they may differ from the others that can.
        whose = " of rvg and the baselines" if run.planner in ("rvg", *BASELINES) else ""
        yield from ((key + whose, run.record.get(key)) for key in ("source", "controller"))
    for key in CONDITIONS:
        if key in run.record and (key, run.planner) != ("shorten", "eitstar"):
            yield key, run.record[key]


def _value(record: dict[str, Any], key: str, kind: Any) -> Any:
    value = record.get(key)
    if not isinstance(value, kind) or isinstance(value, bool):
        raise BadInput(
            f"{key!r} cannot be {value!r:.40}" if key in record else f"{key!r} is missing"
        )
    return value


def _word(record: dict[str, Any], key: str, kind: Any) -> Any:
    """A name, which can mean nothing else to a spreadsheet, a plot, a log or a file system."""
    value = _value(record, key, kind)
    if value is not None and not re.fullmatch(r"[A-Za-z0-9][\w.:+-]{0,63}", value, re.ASCII):
        raise BadInput(f"{key!r} cannot be {value!r:.40}: use ASCII letters, digits and hyphens")
    return value


def _number(record: dict[str, Any], key: str, kind: Any = int | float, most: float = _MOST) -> Any:
    value = _value(record, key, kind)
    if value is not None and not 0 <= value <= most:
        raise BadInput(f"{key!r} cannot be {value!r:.40}")
    return value


def _whole(record: dict[str, Any], key: str, kind: Any) -> Any:
    value = record.get(key)  # pandas writes 36 back as 36.0
    if isinstance(value, float) and value.is_integer():
        record = {key: int(value)}
    return _number(record, key, kind)


def _path(record: dict[str, Any]) -> Floats:
    poses = _value(record, "path", list)
    try:
        path = np.array(poses, np.float64)
    except (TypeError, ValueError, OverflowError):
        path = np.empty(0)
    if path.shape[1:] != (3,) or not (np.abs(path) <= _MOST).all():
        raise BadInput("'path' must be a list of [x, y, theta] poses")
    return path
