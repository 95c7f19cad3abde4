"""The options that commands share, and the scenario that they describe."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from drvg.errors import BadInput
from drvg.settings import BASES, CONTROLLERS, DRIVES, PLANNER_NAMES, Settings
from drvg.world.bundled import bundled_scenarios

if TYPE_CHECKING:
    from drvg.geometry.footprint import Footprint
    from drvg.simulation.setup import Simulation
    from drvg.world.scenario import Scenario

DEFAULTS = Settings()
BUNDLED = ", ".join(bundled_scenarios())
Triple = tuple[float, float, float]
PLANNER_HELP = f"One of {', '.join(PLANNER_NAMES)}."
LAYERS_HELP = "Intervals that headings are divided into."
CELL_HELP = "The side of a baseline's lattice cell, in map units."
DEFAULT_CELL = "a tenth of the robot's radius"
SEED_HELP = "Where the random numbers of rrtx, eitstar and simulated noise start."
BASE_HELP = f"The simulated base: {' or '.join(BASES)}, which lags, slips and drifts."

ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help=f"A YAML or XML file, a map_server map's YAML, or a bundled name: {BUNDLED}.",
    ),
]
PlannerOption = Annotated[str, typer.Option("--planner", metavar="NAME", help=PLANNER_HELP)]
LayersOption = Annotated[int, typer.Option("--layers", metavar="N", help=LAYERS_HELP)]
SensingOption = Annotated[
    str,
    typer.Option(
        "--sensing",
        metavar="FROM",
        help="footprint: look from the robot's centre and vertices. center: from its centre alone.",
    ),
]
RangeOption = Annotated[
    float, typer.Option("--range", metavar="R", help="How far the sensor sees, in map units.")
]
MarginOption = Annotated[
    float, typer.Option("--margin", metavar="M", help="Clearance to keep, in map units.")
]
DriveOption = Annotated[
    str,
    typer.Option("--drive", metavar="KIND", help=f"How the robot moves: {', '.join(DRIVES)}."),
]
TurningRadiusOption = Annotated[
    float,
    typer.Option(
        "--turning-radius", metavar="R", help="The least of an ackermann drive, in map units."
    ),
]
XyToleranceOption = Annotated[
    float,
    typer.Option(
        "--xy-goal-tolerance",
        metavar="D",
        help="How far the robot may stop from a goal that leaves it too little room.",
    ),
]
YawToleranceOption = Annotated[
    float,
    typer.Option(
        "--yaw-goal-tolerance",
        metavar="A",
        help="The same for its heading, in radians. 3.15 allows any.",
    ),
]
ReverseOption = Annotated[
    bool,
    typer.Option("--reverse/--no-reverse", help="Whether a wheeled robot may back up."),
]
BudgetOption = Annotated[
    float, typer.Option("--budget", metavar="SECONDS", help="Planning time allowed for a goal.")
]
ShortenOption = Annotated[
    bool, typer.Option("--shorten/--no-shorten", help="Shorten routes into few, long motions.")
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="S", help=SEED_HELP)]
CellOption = Annotated[
    float, typer.Option("--cell", metavar="DX", help=CELL_HELP, show_default=DEFAULT_CELL)
]
FootprintOption = Annotated[
    str | None,
    typer.Option(
        "--footprint",
        metavar="POINTS",
        help='Another robot, as "[[x,y],[x,y],...]" about its rotation centre.',
    ),
]
StartOption = Annotated[
    Triple | None,
    typer.Option("--start", metavar="X Y THETA", help="Another start, with THETA in radians."),
]
GoalOption = Annotated[
    Triple | None,
    typer.Option("--goal", metavar="X Y THETA", help="Another goal, with THETA in radians."),
]
BaseOption = Annotated[
    str | None,
    typer.Option(
        "--base",
        metavar="NAME",
        help=f"{BASE_HELP} With one, a controller drives in simulated time, and a margin of 0 "
        "becomes 1% of the robot's radius.  [default: none; routes are followed exactly]",
    ),
]
SourceOption = Annotated[
    str | None,
    typer.Option(
        "--source",
        metavar="NAME",
        help="With --base, where scans come from: ideal or lidar.  "
        "[default: lidar; ideal for rvg and the baselines]",
    ),
]
ControllerOption = Annotated[
    str | None,
    typer.Option(
        "--controller",
        metavar="NAME",
        help=f"What drives the base: {' or '.join(CONTROLLERS)}.  "
        "[default: predictive with a lidar or an ordinary base, else rest_to_rest]",
    ),
]
JsonOption = Annotated[
    Path | None, typer.Option("--json", metavar="FILE", help="Write the result as JSON.")
]
PlotOption = Annotated[
    Path | None,
    typer.Option("--plot", metavar="FILE", help="Draw the run as .png, .svg or an animated .gif."),
]


_SETTINGS = {
    "planner": PlannerOption,
    "layers": LayersOption,
    "sensing": SensingOption,
    "range": RangeOption,
    "margin": MarginOption,
    "drive": DriveOption,
    "minimum_turning_radius": TurningRadiusOption,
    "reverse": ReverseOption,
    "xy_goal_tolerance": XyToleranceOption,
    "yaw_goal_tolerance": YawToleranceOption,
    "budget": BudgetOption,
    "cell": CellOption,
    "seed": SeedOption,
    "shorten": ShortenOption,
}


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command an option for each field of `Settings`, which it receives in its `**`.

    A command that has its own form of one declares it under the field's name.
    """
    argument, *declared, _ = inspect.signature(command).parameters.values()
    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = {
        name: inspect.Parameter(name, keyword, default=getattr(DEFAULTS, name), annotation=option)
        for name, option in _SETTINGS.items()
    }
    parameters |= {parameter.name: parameter.replace(kind=keyword) for parameter in declared}
    signature = inspect.Signature([argument, *parameters.values()])
    command.__signature__ = signature  # type: ignore[attr-defined]
    return command


def chosen_simulation(
    settings: Settings, base: str | None, source: str | None, controller: str | None
) -> "Simulation | None":
    """Return what `--base`, `--source` and `--controller` describe, or None without a base.

    Raises:
        BadInput: One is unknown, or does not suit the planner or the others.
    """
    if base is None:
        if source is not None or controller is not None:
            raise BadInput(
                f"--source and --controller need a base to drive: add --base {' or '.join(BASES)}"
            )
        return None

    from drvg.ros.bringup.stack import require_source
    from drvg.simulation.setup import Simulation

    if source is None:
        source = "ideal" if settings.needs_exact_scans else "lidar"
    require_source(source, settings)
    return Simulation.choose(base, source, controller, settings.drive)


def parse_footprint(text: str) -> "Footprint":
    """The robot that `--footprint` describes."""
    from drvg.geometry.footprint import Footprint

    try:
        return Footprint.parse(text)
    except BadInput as error:
        raise BadInput(f"--footprint: {error}") from None


def load_with_overrides(
    source: str, footprint: str | None, start: Triple | None, goal: Triple | None
) -> "Scenario":
    """The scenario, changed by `--footprint`, `--start` and `--goal`."""
    from drvg.world.load import load_scenario

    robot = None if footprint is None else parse_footprint(footprint)
    return load_scenario(source, robot=robot, start=start, goal=goal)
