"""`drvg markers`."""

from pathlib import Path
from typing import Annotated

import typer

from drvg.errors import BadInput
from drvg.evaluation.output import require_writable, write_atomically


def markers(
    config: Annotated[
        Path, typer.Argument(metavar="CONFIG", help="The microMVP platform's YAML file.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The PDF to write.")],
    car: Annotated[
        list[int] | None,
        typer.Option(metavar="ID", help="A car to make a marker for. Repeatable.  [default: 1]"),
    ] = None,
) -> None:
    """Write the markers of microMVP cars, and of all listed obstacles, at their true size."""
    from drvg.micromvp.config import load_platform
    from drvg.micromvp.sheet import marker_pages, to_pdf

    if out.suffix.lower() != ".pdf":
        raise BadInput(f"{out}: the name must end in .pdf, which keeps the markers' size")
    require_writable(out)
    write_atomically(out, to_pdf(marker_pages(load_platform(config), car or [1])))
