"""`drvg bench`."""

import re
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from drvg.cli import options
from drvg.cli.merge import OutOption, report_on
from drvg.cli.options import BUNDLED, DEFAULTS
from drvg.errors import BadInput, printable
from drvg.settings import PLANNER_NAMES, Settings

if TYPE_CHECKING:
    from drvg.evaluation.bench import Job
    from drvg.evaluation.run_log import RunLog


class Matrix(NamedTuple):
    planners: Sequence[str]
    layer_counts: Sequence[int]
    cells: Sequence[float]
    seeds: Sequence[int]


PLAIN = Matrix([DEFAULTS.planner], [DEFAULTS.layers], [DEFAULTS.cell], [DEFAULTS.seed])
PROTOCOLS = {"paper": Matrix(PLANNER_NAMES, (8, 18, 36, 72, 90, 180, 360), (0.2, 0.1, 0.05), [1])}


def _repeated(flag: str, metavar: str, default: object, text: str) -> typer.models.OptionInfo:
    text += " Repeat it to compare."
    option: typer.models.OptionInfo = typer.Option(
        flag, metavar=metavar, show_default=str(default), help=text
    )
    return option


SourcesArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="SCENARIO_OR_FOLDER...",
        help=f"YAML or XML files, folders of them, or bundled names: {BUNDLED}.",
    ),
]
PlannersOption = Annotated[
    list[str] | None, _repeated("--planner", "NAME", DEFAULTS.planner, options.PLANNER_HELP)
]
LayerCountsOption = Annotated[
    list[int] | None, _repeated("--layers", "N", DEFAULTS.layers, options.LAYERS_HELP)
]
CellsOption = Annotated[
    list[float] | None, _repeated("--cell", "DX", options.DEFAULT_CELL, options.CELL_HELP)
]
SeedsOption = Annotated[
    list[int] | None, _repeated("--seed", "S", DEFAULTS.seed, options.SEED_HELP)
]
ProtocolOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="paper: its planners, layers, cells and seed, unless they are given."
    ),
]
JobsOption = Annotated[int, typer.Option("--jobs", metavar="N", min=1, help="Runs at a time.")]
ShardOption = Annotated[
    str, typer.Option("--shard", metavar="I/N", help="Do only the I-th of N shares, from 1.")
]


@options.with_settings
def bench(
    sources: SourcesArgument,
    out: OutOption,
    planner: PlannersOption = None,
    layers: LayerCountsOption = None,
    cell: CellsOption = None,
    seed: SeedsOption = None,
    protocol: ProtocolOption = None,
    workers: JobsOption = 1,
    share: ShardOption = "1/1",
    footprint: options.FootprintOption = None,
    start: options.StartOption = None,
    goal: options.GoalOption = None,
    base: options.BaseOption = None,
    source: options.SourceOption = None,
    controller: options.ControllerOption = None,
    **common: Any,
) -> None:
    """Compare planners on scenarios, and write a report. Run it again to resume.

    Exits 0 once every run is recorded, solved or not, and 2 on bad input.
    """
    from drvg.evaluation.bench import expand_folders, list_jobs, settings_matrix, shard
    from drvg.evaluation.run_log import RunLog

    if protocol is not None and protocol not in PROTOCOLS:
        raise BadInput(f"unknown protocol {protocol!r}: choose from {', '.join(PROTOCOLS)}")
    preset, (index, count) = PROTOCOLS.get(protocol or "", PLAIN), _parse_shard(share)
    simulation_for = partial(
        options.chosen_simulation, base=base, source=source, controller=controller
    )
    matrix = settings_matrix(
        Settings(**common),
        planner or preset.planners,
        layers or preset.layer_counts,
        cell or preset.cells,
        seed or preset.seeds,
        simulation_for,
    )
    scenarios = [
        options.load_with_overrides(name, footprint, start, goal)
        for name in expand_folders(sources)
    ]
    log, jobs = RunLog(out), shard(list_jobs(scenarios, matrix, simulation_for), index, count)
    left = log.open_for(jobs)
    if len(left) < len(jobs):
        typer.echo(f"{len(jobs) - len(left)} of {len(jobs)} runs are already recorded.", err=True)
    try:
        _record(left, workers, log)
    except KeyboardInterrupt:
        typer.echo(f"Stopped. The same command resumes from {log.path}", err=True)
        raise typer.Exit(130) from None
    report_on(log)


def _parse_shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not (match and 1 <= int(match[1]) <= int(match[2])):
        raise BadInput(f"--shard must be I/N with I from 1 to N, as in 2/8, not {text!r}")
    return int(match[1]), int(match[2])


def _record(jobs: Sequence["Job"], workers: int, log: "RunLog") -> None:
    from rich import progress
    from rich.console import Console

    from drvg.evaluation.workers import load_planners, run_jobs

    load_planners(jobs)  # Before the bar, whose estimate would count the compiling.
    console = Console(stderr=True)
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=console,
        auto_refresh=False,  # A thread does not mix with the workers' forks.
        transient=True,
        speed_estimate_period=3600,
        disable=not console.is_terminal,
    )
    with bar, closing(run_jobs(jobs, workers)) as records:
        task = bar.add_task("", total=len(jobs))
        for record in records:
            log.append([record])
            label = printable(
                f"{Path(record['scenario']).name}, {record['planner']}, {record['layers']} layers"
            )
            if record["fault"]:
                console.out(f"{label}: {record['fault']}: {record['reason']}", highlight=False)
            bar.update(task, advance=1, description=label, refresh=True)
