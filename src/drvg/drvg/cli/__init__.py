"""The `drvg` command.

Commands import numpy and everything heavier inside their bodies, so that `--help` answers at once.
"""

import atexit
import gc
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from drvg.cli.bench import bench
from drvg.cli.export import export
from drvg.cli.generate import generate
from drvg.cli.launch import launch
from drvg.cli.markers import markers
from drvg.cli.merge import merge
from drvg.cli.replay import replay
from drvg.cli.run import run
from drvg.cli.up import up
from drvg.errors import DrvgError
from drvg.startup import prepare_process

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Plain help appears sooner, and keeps the brackets of "[x, y]".
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(run)
app.command()(up)
app.command()(launch)
app.command()(replay)
app.command()(bench)
app.command()(merge)
app.command()(generate)
app.command()(export)
app.command()(markers)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"drvg {version('drvg')}")
        raise typer.Exit


@app.callback()
def _drvg(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Drive a robot of any polygonal shape to a goal pose through space it has never seen.

    Try: drvg run rooms --plot rooms.png
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 1 if the goal was not reached, 2 on bad input."""
    if arguments is None:
        prepare_process()
        atexit.register(gc.freeze)  # or Python would collect all of numba on the way out
    try:
        app(args=arguments, prog_name="drvg")
    except DrvgError as error:
        print(f"drvg: {error}", file=sys.stderr)
        sys.exit(2)
