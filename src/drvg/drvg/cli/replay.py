"""`drvg replay`."""

import json
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Annotated, Any

import typer

from drvg.cli import options
from drvg.errors import BadInput
from drvg.evaluation.output import require_writable, write_atomically
from drvg.settings import DRIVES

if TYPE_CHECKING:
    from drvg.evaluation.bags.replay import Replay

MOST_LISTED = 5


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=text)


def replay(
    path: Annotated[
        Path, typer.Argument(metavar="BAG", help="A rosbag2 folder, or an .mcap or .db3 file.")
    ],
    planner: Annotated[str | None, _option("planner", "NAME", options.PLANNER_HELP)] = None,
    layers: Annotated[int | None, _option("layers", "N", options.LAYERS_HELP)] = None,
    sensor_range: Annotated[
        float | None, _option("range", "R", "How far a lidar or camera is used.")
    ] = None,
    margin: Annotated[float | None, _option("margin", "M", "Clearance to keep.")] = None,
    drive: Annotated[str | None, _option("drive", "KIND", f"{', '.join(DRIVES)}.")] = None,
    turning_radius: Annotated[
        float | None, _option("turning-radius", "R", "The least of an ackermann drive.")
    ] = None,
    budget: Annotated[
        float | None, _option("budget", "SECONDS", "Planning time allowed for one answer.")
    ] = None,
    footprint: options.FootprintOption = None,
    goal: options.GoalOption = None,
    topic: Annotated[str | None, _option("topic", "NAME", "The scans or images to use.")] = None,
    config: Annotated[
        Path | None, _option("config", "FILE", "A microMVP's table, to replay its images.")
    ] = None,
    json_file: options.JsonOption = None,
    plot_file: Annotated[
        Path | None, _option("plot", "FILE", "Draw the replay as .png or .svg.")
    ] = None,
) -> None:
    """Feed a bag's scans, poses and goals to a planner, with no ROS.

    What is not given is as it was recorded. Exits 0 if the recorded robot arrived at its last goal,
    1 if not, and 2 on bad input.
    """
    robot = None if footprint is None else options.parse_footprint(footprint)
    given = {
        "planner": planner,
        "layers": layers,
        "range": sensor_range,
        "margin": margin,
        "drive": drive,
        "minimum_turning_radius": turning_radius,
        "budget": budget,
    }
    settings = {name: value for name, value in given.items() if value is not None}
    _check_outputs(path, config, json_file, plot_file)

    from drvg.evaluation.bags.bag import open_bag
    from drvg.evaluation.bags.choose import choose_source
    from drvg.evaluation.bags.replay import replay
    from drvg.geometry.pose import Pose

    with open_bag(path, lambda message: typer.echo(f"drvg: {message}", err=True)) as bag:
        done = replay(choose_source(bag, topic, robot, settings, config), goal and Pose(*goal))
    if json_file is not None:
        write_atomically(json_file, json.dumps(done.to_json()).encode() + b"\n")
    typer.echo(_describe(done), err=json_file == Path("/dev/stdout"))
    if plot_file is not None:
        from drvg.evaluation.bags.picture import draw_replay

        write_atomically(plot_file, draw_replay(done, plot_file.suffix[1:].lower()))
    raise typer.Exit(0 if done.result.status == "reached" else 1)


def _check_outputs(
    bag: Path, config: Path | None, json_file: Path | None, plot_file: Path | None
) -> None:
    if plot_file and plot_file.suffix.lower() not in (".png", ".svg"):
        raise BadInput(f"{plot_file}: the picture of a replay must end in .png or .svg")
    taken = {path.resolve() for path in (bag, config) if path}
    for path in filter(None, (json_file, plot_file)):
        require_writable(path)
        target = path.resolve()
        is_of_a_bag = target.name == "metadata.yaml" or target.suffix in (".mcap", ".db3", ".zstd")
        if is_of_a_bag or target in taken:
            raise BadInput(f"{path}: this would replace an input, or the other output")
        taken.add(target)


def _describe(done: "Replay") -> str:
    result, times, differing = done.result, done.result.step_times, done.disagreements
    lines = [
        f"{result.status}: executed cost {result.cost:.6g}, {done.bag_scans} scans on {done.topic}",
        *([result.reason] if result.reason else []),
        f"planning per scan: median {1000 * median(times):.1f} ms, most {1000 * max(times):.1f} ms "
        f"({result.settings.planner}, {result.settings.layers} layers)",
        f"least clearance: {done.clearance:.3g} at {done.closest}"
        if done.closest
        else "no wall was seen",
        f"{len(differing)} of {len(done.choices)} choices differ from the recorded run",
    ]
    for choice in differing[:MOST_LISTED]:
        instead = f"to {choice.target}" if choice.target else choice.reason or "no route"
        lines.append(f"  scan {choice.scan}: {instead}; recorded: {choice.recorded or 'no route'}")
    if len(differing) > MOST_LISTED:
        lines.append("  --json has the rest")
    return "\n".join(lines)
