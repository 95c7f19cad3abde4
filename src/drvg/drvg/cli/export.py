"""`drvg export`."""

from pathlib import Path
from typing import Annotated

import typer

from drvg.cli import options
from drvg.errors import BadInput
from drvg.settings import Settings


def export(
    scenario: options.ScenarioArgument,
    to: Annotated[str, typer.Option(metavar="SIMULATOR", help="gazebo or stage.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the files.")],
    drive: options.DriveOption = options.DEFAULTS.drive,
    turning_radius: options.TurningRadiusOption = 0.0,
    footprint: options.FootprintOption = None,
    start: options.StartOption = None,
) -> None:
    """Write a scenario as a world for Gazebo or Stage, with a robot and a lidar."""
    from drvg.export.folder import write_files
    from drvg.export.gazebo import gazebo_files
    from drvg.export.scene import Scene, spell
    from drvg.export.stage import stage_files

    if to not in ("gazebo", "stage"):
        raise BadInput(f"unknown simulator {to!r}: choose from gazebo, stage")
    settings = Settings(drive=drive, minimum_turning_radius=turning_radius)
    scene = Scene(options.load_with_overrides(scenario, footprint, start, start), settings)
    files = gazebo_files(scene) if to == "gazebo" else stage_files(scene)
    write_files(out, files)
    for name in files:
        typer.echo(out / name)
    if any(scene.origin):
        typer.echo(f"The world's origin is at {spell(*scene.origin)} in the map.", err=True)
