"""`drvg up`."""

from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

import typer

from drvg.cli import options
from drvg.cli.options import DEFAULTS
from drvg.cli.outcome import check_outputs, conclude
from drvg.cli.ros import interrupt_on_stop_signals, require_ros
from drvg.errors import BadInput
from drvg.settings import DRIVES, PERFECT_BASE, Settings

if TYPE_CHECKING:
    from drvg.evaluation.result import Result
    from drvg.ros.bringup.stack import Parameters
    from drvg.simulation.setup import Simulation
    from drvg.world.scenario import Scenario

MarginOption = Annotated[
    float | None,
    typer.Option(
        "--margin",
        metavar="M",
        help="Clearance to keep.  [default: 1% of the robot's radius; 0.01 under the camera]",
    ),
]
DriveOption = Annotated[
    str | None,
    typer.Option(
        "--drive",
        metavar="KIND",
        help=f"How the robot moves: {' or '.join(DRIVES)}.  "
        f"[default: {DEFAULTS.drive}; differential under the camera]",
    ),
]
SourceOption = Annotated[
    str,
    typer.Option(
        "--source",
        metavar="NAME",
        help="Where scans come from: ideal, lidar, or camera for a microMVP on a virtual table.",
    ),
]
BaseOption = Annotated[str, typer.Option("--base", metavar="NAME", help=options.BASE_HELP)]
FactorOption = Annotated[
    float,
    typer.Option(
        "--real-time-factor",
        metavar="F",
        help="Drive at most F times as fast as real time. 0 is as fast as the nodes keep up.",
    ),
]
ServeOption = Annotated[
    bool,
    typer.Option("--serve", help="Send no goal: take goals from other nodes until Ctrl-C."),
]
RecordOption = Annotated[
    Path | None,
    typer.Option("--record", metavar="BAG", help="Record a bag in a new folder, for drvg replay."),
]
DomainOption = Annotated[
    int | None,
    typer.Option(
        "--domain-id", metavar="N", min=0, max=232, help="ROS domain.  [default: an unused one]"
    ),
]


@options.with_settings
def up(
    scenario_name: options.ScenarioArgument,
    margin: MarginOption = None,
    drive: DriveOption = None,
    footprint: options.FootprintOption = None,
    start: options.StartOption = None,
    goal: options.GoalOption = None,
    source: SourceOption = "ideal",
    base: BaseOption = PERFECT_BASE,
    controller: options.ControllerOption = None,
    real_time_factor: FactorOption = 0.0,
    serve: ServeOption = False,
    domain_id: DomainOption = None,
    record: RecordOption = None,
    json_file: options.JsonOption = None,
    plot_file: options.PlotOption = None,
    **chosen: Any,
) -> None:
    """Start the ROS 2 nodes with a simulated robot, and drive it to one goal.

    Exits 0 on arrival, 1 on no_path, timeout or the death of a node, and 2 on bad input.
    """
    from drvg.ros.bringup.processes import StackFailed
    from drvg.ros.bringup.stack import CAMERA, SOURCES, online_stack, require_source
    from drvg.simulation.setup import Simulation, default_margin

    if not 0 <= real_time_factor < float("inf"):
        raise BadInput(f"--real-time-factor must be finite and 0 or more, not {real_time_factor}")
    if serve and (goal or json_file or plot_file):
        raise BadInput("--serve sends no goal, so it does not go with --goal, --json or --plot")
    # When serving, a map need not have a goal, nor the file's goal fit.
    scenario = options.load_with_overrides(
        scenario_name, footprint, start, start if serve else goal
    )
    usual = Settings(margin=default_margin(scenario.robot))
    if source == CAMERA:
        from drvg.ros.bringup.micromvp_stack import CAR, CAR_SETTINGS, table_stack

        usual = CAR_SETTINGS
    settings = Settings(
        margin=usual.margin if margin is None else margin,
        drive=usual.drive if drive is None else drive,
        **chosen,
    )
    if settings.margin == 0:
        raise BadInput("--margin must be above 0: a driven robot needs room for its tracking error")
    require_source(source, settings, (*SOURCES, CAMERA))
    simulation = Simulation.choose(base, source, controller, settings.drive)
    if source == CAMERA:
        if base != PERFECT_BASE:
            raise BadInput("the car under the camera has flaws of its own: leave --base out")
        simulation = simulation._replace(base=CAR)
    check_outputs(scenario, json_file, plot_file)
    if record is not None:
        from drvg.evaluation.bags.writer import require_new

        require_new(record)
        if record.resolve() in [file.resolve() for file in (json_file, plot_file) if file]:
            raise BadInput(f"{record}: --record needs a name of its own")
    require_ros("up")

    try:
        with TemporaryDirectory(prefix="drvg-") as folder:
            if source == CAMERA:
                fitted = table_stack(
                    scenario, real_time_factor, Path(folder), simulation.controller
                )
            else:
                fitted = online_stack(
                    scenario,
                    real_time_factor,
                    source,
                    settings.planner,
                    base,
                    simulation.controller,
                )
            chosen = asdict(settings)
            for name in ("xy_goal_tolerance", "yaw_goal_tolerance"):
                if not chosen[name]:  # the executor then has a default of its own
                    del chosen[name]
            stack = {name: own | chosen for name, own in fitted.items()}
            if record is not None:
                stack["recorder"] = {"bag": str(record.absolute()), "use_sim_time": True}
            result = _run_nodes(stack, scenario, settings, simulation, domain_id, serve=serve)
    except StackFailed as failure:
        typer.echo(f"drvg: {failure}", err=True)
        raise typer.Exit(1) from None
    if result is not None:
        conclude(scenario, result, json_file, plot_file)


def _run_nodes(
    stack: "dict[str, Parameters]",
    scenario: "Scenario",
    settings: Settings,
    simulation: "Simulation",
    domain: int | None,
    *,
    serve: bool,
) -> "Result | None":
    from drvg.evaluation.driven_episode import load_for_driving
    from drvg.ros.bringup.processes import running_nodes, stay_on_this_machine, unused_domain
    from drvg.ros.bringup.trial import Trial
    from drvg.ros.runtime.node import ros_context

    interrupt_on_stop_signals()
    load_for_driving(settings, simulation)  # here, or every node would compile them at once
    stay_on_this_machine()
    with ExitStack() as scope:
        if domain is None:
            domain = scope.enter_context(unused_domain())
        nodes = scope.enter_context(running_nodes(stack, domain, "info" if serve else "error"))
        if serve:
            typer.echo(f"ROS_DOMAIN_ID={domain}")
            with suppress(KeyboardInterrupt):
                nodes.watch()
            return None
        scope.enter_context(ros_context(domain))
        trial = Trial(scenario, nodes)
        scope.callback(trial.destroy_node)
        return trial.drive(settings, simulation)
