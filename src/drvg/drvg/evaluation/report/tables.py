"""The report's figures as CSV. What was not measured is an empty field."""

import csv
import io
from collections.abc import Iterable, Sequence

from drvg.errors import printable
from drvg.evaluation.run import Run
from drvg.evaluation.summary import Ablation, CostRatios, Group, ablate, by_group, summarize

MEASURES = ("planning_time", "cpu_time", "cost", "cost_ratio", "vertices", "scans")
DRIVING = ("time_to_goal", "stops", "least_clearance")
"""These columns come last, so that the others keep their places."""


def runs_csv(runs: Sequence[Run]) -> str:
    ratios = CostRatios(runs)
    rows = (
        [
            *(_as_text(run.scenario), *group, run.seed, run.outcome),
            *(_measure(run, name, ratios) for name in MEASURES),
            run.load,
            *(_measure(run, name, ratios) for name in DRIVING),
        ]
        for group, members in by_group(runs).items()
        for run in members
    )
    return _csv(["scenario", *Group._fields, "seed", "outcome", *MEASURES, "load", *DRIVING], rows)


def _measure(run: Run, name: str, ratios: CostRatios) -> object:
    if not run.is_timed:
        return None
    return ratios.of(run) if name == "cost_ratio" else getattr(run, name)


def _as_text(file: str) -> str:
    """The same file, spelt so that no spreadsheet takes it for a formula."""
    file = printable(file)
    return f"./{file}" if file.lstrip().startswith(("=", "+", "-", "@")) else file


def summary_csv(runs: Sequence[Run]) -> str:
    names = MEASURES + DRIVING
    columns = [f"{name}_{part}" for name in names for part in ("q1", "median", "q3")]
    rows = (
        [
            *(*summary.group, summary.solved, summary.runs),
            *(value for name in names for value in getattr(summary, name) or [None] * 3),
        ]
        for summary in summarize(runs)
    )
    return _csv([*Group._fields, "solved", "runs", *columns], rows)


def ablation_csv(runs: Sequence[Run]) -> str:
    return _csv(Ablation._fields, ([row.layers or "all", *row[1:]] for row in ablate(runs)))


def _csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([columns, *rows])
    return text.getvalue()
