"""`drvg merge`, and the report that it shares with `drvg bench`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from drvg.errors import BadInput, printable

if TYPE_CHECKING:
    from drvg.evaluation.run_log import RunLog
    from drvg.evaluation.summary import Quartiles, Summary

OutOption = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="Where runs.jsonl and the report go.")
]

Columns = dict[str, tuple[str, str]]
"""This maps each column's heading to the field of a `Summary` that it shows, and its format."""
PLANNING: Columns = {
    "planning (s)": ("planning_time", ".3f"),
    "cost": ("cost", ".5g"),
    "scans": ("scans", "g"),
}
DRIVING: Columns = {
    "to goal (s)": ("time_to_goal", ".1f"),
    "stops": ("stops", "g"),
    "clearance": ("least_clearance", ".3g"),
}


def merge(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders that `drvg bench` wrote.")
    ],
    out: OutOption,
) -> None:
    """Join the shards of a benchmark into one report.

    Exits 2 if they cannot be read, or were run under different conditions.
    """
    from drvg.evaluation.run_log import RunLog

    log, parts = RunLog(out), [RunLog(folder) for folder in folders]
    for part in parts:
        if not part.path.is_file():
            raise BadInput(f"{part.folder}: this is not a folder with a {part.path.name}")
    log.absorb(parts)
    report_on(log)


def report_on(log: "RunLog") -> None:
    """Write the report on all the runs in a folder, and sum them up."""
    from drvg.evaluation.report import write_report
    from drvg.evaluation.run_log import distinct
    from drvg.evaluation.summary import summarize

    with log.reporting():
        if not (runs := distinct(log.read())):
            typer.echo("There are no runs to report on.")
            return
        write_report(log, runs)
    _print_table(summaries := summarize(runs), PLANNING)
    if is_driven := any(row.time_to_goal for row in summaries):
        _print_table(summaries, DRIVING)
    measures = "The figures" if is_driven else "Planning, cost and scans"
    typer.echo(
        f"{measures} are medians of the solved runs.\n"
        f"Every run is in {printable(str(log.path))}\n"
        f"The report is {printable(str(log.folder / 'report.html'))}"
    )


def _print_table(summaries: Sequence["Summary"], columns: Columns) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    def median(quartiles: "Quartiles | None", style: str) -> str:
        return "-" if quartiles is None else format(quartiles.median, style)

    has_cells = any(row.group.cell for row in summaries)
    table = Table("planner", box=box.SIMPLE_HEAD)
    for heading in ("layers", *["cell"] * has_cells, "solved", *columns):
        table.add_column(heading, justify="right")
    for row in summaries:
        table.add_row(
            row.group.planner,
            str(row.group.layers),
            *[str(row.group.cell or "-")] * has_cells,
            f"{row.solved}/{row.runs}",
            *(median(getattr(row, field), style) for field, style in columns.values()),
        )
    Console(markup=False).print(table)
