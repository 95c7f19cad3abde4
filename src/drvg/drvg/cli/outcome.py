"""How a command that drives to one goal hands its result over."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from drvg.errors import BadInput
from drvg.evaluation.output import require_writable, write_atomically

if TYPE_CHECKING:
    from drvg.evaluation.result import Result
    from drvg.world.scenario import Scenario


def check_outputs(scenario: "Scenario", json_file: Path | None, plot_file: Path | None) -> None:
    """Find out before the run whether `conclude` can write its files.

    Raises:
        BadInput: It cannot, or one file would replace another.
    """
    if plot_file is not None:
        from drvg.evaluation.plot import picture_format

        picture_format(plot_file)
    taken = {os.path.realpath(scenario.name): "the scenario"}
    if scenario.image is not None:
        taken[os.path.realpath(scenario.image)] = "the map's image"
    for option, path in (("--json", json_file), ("--plot", plot_file)):
        if path is not None:
            require_writable(path)
            if (owner := taken.setdefault(os.path.realpath(path), option)) != option:
                raise BadInput(f"{path}: {option} and {owner} are the same file")


def conclude(
    scenario: "Scenario", result: "Result", json_file: Path | None, plot_file: Path | None
) -> NoReturn:
    """Write the files, say how the run ended, and exit: 0 on arrival, otherwise 1."""
    if json_file is not None:
        write_atomically(json_file, json.dumps(result.to_json()).encode() + b"\n")
    # Standard output stays valid JSON when the result goes there.
    typer.echo(_describe(result), err=json_file == Path("/dev/stdout"))
    if plot_file is not None:
        from drvg.evaluation.plot import save_plot

        save_plot(scenario, result, plot_file)
    raise typer.Exit(0 if result.status == "reached" else 1)


def _describe(result: "Result") -> str:
    reached = result.status == "reached"
    status = typer.style(result.status, fg="green" if reached else "red", bold=True)
    scans = len(result.scans)
    line = (
        f"{status}: cost {result.cost:.6g}, {scans} scan{'' if scans == 1 else 's'}, "
        f"{result.planning_time:.3f} s of planning "
        f"({result.settings.planner}, {result.settings.layers} layers)"
    )
    return "\n".join(filter(None, (line, result.describe_driving(), result.reason)))
