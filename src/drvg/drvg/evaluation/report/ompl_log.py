"""The runs in OMPL's benchmark log format, which `ompl_benchmark_statistics.py` turns into a
database for Planner Arena. The sweep is one experiment, and each group is one of its planners."""

import json
from collections.abc import Callable, Sequence

from drvg.errors import printable
from drvg.evaluation.run import Run, shared_conditions
from drvg.evaluation.summary import CostRatios, by_group

STATUSES = (
    *("Unknown status", "Invalid start", "Invalid goal", "Unrecognized goal type", "Timeout"),
    *("Approximate solution", "Exact solution", "Crash", "Abort", "Infeasible"),
)
"""OMPL's, in its order, so that one database can hold its logs and ours."""
STATUS_OF = {
    "reached": "Exact solution",
    "timeout": "Timeout",
    "hang": "Timeout",
    "crash": "Crash",
    "memory": "Crash",
}


def ompl_log(runs: Sequence[Run]) -> str:
    conditions, groups = shared_conditions(runs), by_group(runs)
    properties = _properties(CostRatios(runs))
    machines = sorted({json.dumps(run.machine) for run in runs})
    started = min(filter(None, (run.started for run in runs)), default="1970-01-01T00:00:00")
    versions = runs[0].machine.get("versions")
    version = versions.get("drvg", 0) if isinstance(versions, dict) else 0
    lines = [
        f"drvg version {printable(str(version))}",
        "Experiment drvg",
        "0 experiment properties",
        "Running on unknown",
        f"Starting at {started[:10]} {started[11:19]}",
        *("<<<|", json.dumps(conditions), "|>>>"),
        *("<<<|", *machines, "|>>>"),
        f"{min((run.seed for run in runs if run.seed is not None), default=0)} is the random seed",
        f"{conditions.get('budget') or 'inf'} seconds per run",
        "inf MB per run",
        f"{max(map(len, groups.values()))} runs per planner",
        f"{sum(run.planning_time for run in runs)} seconds spent to collect the data",
        "1 enum type",
        "|".join(["status", *STATUSES]),
        f"{len(groups)} planners",
    ]
    for (planner, layers, cell), members in groups.items():
        settings = {"layers": layers} | ({"cell": cell} if cell else {})
        lines += [
            "_".join([planner, *(f"{name}{value}" for name, value in settings.items())]),
            f"{len(settings)} common properties",
            *(f"{name} = {value}" for name, value in settings.items()),
            f"{len(properties)} properties for each run",
            *properties,
            f"{len(members)} runs",
            *("".join(_field(value(run)) for value in properties.values()) for run in members),
            ".",
        ]
    return "\n".join(lines) + "\n"


def _properties(ratios: CostRatios) -> dict[str, Callable[[Run], float | None]]:
    return {
        "time REAL": lambda run: run.planning_time if run.is_timed else None,
        "cpu time REAL": lambda run: run.cpu_time,
        "solved BOOLEAN": lambda run: int(run.is_solved),
        "status ENUM": lambda run: STATUSES.index(STATUS_OF.get(run.outcome, "Abort")),
        "solution length REAL": lambda run: run.cost if run.is_solved else None,
        "cost ratio REAL": ratios.of,
        "graph states INTEGER": lambda run: run.vertices,
        "scans INTEGER": lambda run: run.scans,
        "time to goal REAL": lambda run: run.time_to_goal,
        "stops INTEGER": lambda run: run.stops,
        "solution clearance REAL": lambda run: run.least_clearance if run.is_solved else None,
    }


def _field(value: float | None) -> str:
    return f"{'' if value is None else value}; "
