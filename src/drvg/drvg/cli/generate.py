"""`drvg generate`."""

from pathlib import Path
from typing import Annotated

import typer

from drvg.cli import options
from drvg.evaluation.output import require_writable, write_atomically


def generate(
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same map.")] = 0,
    size: Annotated[float, typer.Option(metavar="SIDE", help="The side of the square.")] = 30.0,
    obstacles: Annotated[int, typer.Option(metavar="N", help="How many obstacles.")] = 50,
    obstacle_size: Annotated[
        float, typer.Option(metavar="D", help="The most that an obstacle measures across.")
    ] = 5.0,
    footprint: options.FootprintOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")
    ] = None,
) -> None:
    """Write a random map like the paper's as YAML. It always has a route."""
    from drvg.world.generate import PAPER_ROBOT, generate_scenario
    from drvg.world.yaml_format import to_yaml

    robot = PAPER_ROBOT if footprint is None else options.parse_footprint(footprint)
    if out is not None:
        require_writable(out)
    scenario = generate_scenario(
        seed, size=size, obstacles=obstacles, obstacle_size=obstacle_size, robot=robot
    )
    text = (
        f"# drvg generate --seed {seed} --size {size} --obstacles {obstacles} "
        f"--obstacle-size {obstacle_size}"
        + ("" if footprint is None else f' --footprint "{robot}"')
        + f"\n{to_yaml(scenario)}"
    )
    if out is None:
        typer.echo(text, nl=False)
    else:
        write_atomically(out, text.encode())
