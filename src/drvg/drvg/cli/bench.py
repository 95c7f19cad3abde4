"""`drvg bench`."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from drvg.cli import options
from drvg.cli.options import BUNDLED, DEFAULTS
from drvg.settings import PLANNERS, Settings

if TYPE_CHECKING:
    from drvg.evaluation.bench import Summary
    from drvg.world.scenario import Scenario

SourcesArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="SCENARIO_OR_FOLDER...",
        help=f"YAML or XML files, folders of them, or bundled names: {BUNDLED}.",
    ),
]
OutOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="Where runs.jsonl goes.")]
PlannersOption = Annotated[
    list[str] | None,
    typer.Option(
        "--planner",
        metavar="NAME",
        show_default=DEFAULTS.planner,
        help=f"One of {', '.join(PLANNERS)}. Repeat it to compare.",
    ),
]
LayerCountsOption = Annotated[
    list[int] | None,
    typer.Option(
        "--layers",
        metavar="N",
        show_default=str(DEFAULTS.layers),
        help="Intervals that headings are divided into. Repeat it to compare.",
    ),
]


def bench(
    sources: SourcesArgument,
    out: OutOption,
    planners: PlannersOption = None,
    layer_counts: LayerCountsOption = None,
    sensing: options.SensingOption = DEFAULTS.sensing,
    sensor_range: options.Range = DEFAULTS.range,
    margin: options.MarginOption = DEFAULTS.margin,
    drive: options.Drive = DEFAULTS.drive,
    reverse: options.Reverse = DEFAULTS.reverse,
    footprint: options.FootprintOption = None,
    start: options.StartOption = None,
    goal: options.GoalOption = None,
    budget: options.BudgetOption = DEFAULTS.budget,
    seed: options.SeedOption = 0,
    shorten: options.ShortenOption = DEFAULTS.shorten,
) -> None:
    """Run each scenario with each planner and number of layers.

    Exits 0 once every run is recorded, solved or not, and 2 on bad input.
    """
    from drvg.evaluation.bench import RunLog, expand_folders, summarize

    matrix = dict.fromkeys(
        Settings(
            planner=planner,
            layers=layers,
            sensing=sensing,
            range=sensor_range,
            margin=margin,
            drive=drive,
            reverse=reverse,
            budget=budget,
            shorten=shorten,
        )
        for planner in planners or [DEFAULTS.planner]
        for layers in layer_counts or [DEFAULTS.layers]
    )
    scenarios = [
        options.load_with_overrides(name, footprint, start, goal)
        for name in expand_folders(sources)
    ]
    log = RunLog(out)

    from drvg.evaluation.episode import run_episode
    from drvg.planners.factory import load_kernels

    load_kernels()  # Before the bar, whose estimate would count the compiling.
    results = []
    for scenario, settings in _with_progress(list(product(scenarios, matrix))):
        results.append(run_episode(scenario, settings))
        log.append(results[-1])
    _print_table(summarize(results))
    typer.echo(
        f"Planning, cost and scans are medians of the solved runs.\nEvery run is in {log.path}"
    )


def _with_progress(
    runs: Sequence[tuple["Scenario", Settings]],
) -> Iterator[tuple["Scenario", Settings]]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    with progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=console,
        auto_refresh=False,  # A refresh thread would take the interpreter from the timed planner.
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("", total=len(runs))
        for done, (scenario, settings) in enumerate(runs):
            label = f"{Path(scenario.name).name}, {settings.planner}, {settings.layers} layers"
            bar.update(task, completed=done, description=label, refresh=True)
            yield scenario, settings


def _print_table(summaries: Iterable["Summary"]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    def cell(value: float | None, style: str) -> str:
        return "-" if value is None else format(value, style)

    table = Table("planner", box=box.SIMPLE_HEAD)
    for heading in ("layers", "solved", "planning (s)", "cost", "scans"):
        table.add_column(heading, justify="right")
    for row in summaries:
        table.add_row(
            row.planner,
            str(row.layers),
            f"{row.solved}/{row.runs}",
            cell(row.planning_time, ".3f"),
            cell(row.cost, ".5g"),
            cell(row.scans, "g"),
        )
    Console().print(table)
