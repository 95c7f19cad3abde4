"""`drvg launch`."""

from contextlib import suppress
from typing import Annotated

import typer

from drvg.cli.ros import interrupt_on_stop_signals, require_ros
from drvg.ros.bringup.launches import NAMES, find_launch

NameArgument = Annotated[
    str,
    typer.Argument(metavar="NAME", help=f"One of {', '.join(NAMES)}. It may end in .launch.py."),
]
WordsArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="name:=value", help="Launch arguments, as for ros2 launch."),
]
ShowOption = Annotated[
    bool,
    typer.Option("--show-args", "--show-arguments", "-s", help="List the arguments, and stop."),
]


def launch(name: NameArgument, words: WordsArgument = None, show_args: ShowOption = False) -> None:
    """Start the nodes of a launch file, without ros2 launch, and run them until Ctrl-C.

    They use your ROS_DOMAIN_ID and discovery settings. Exits 0 when it is stopped, 1 when a node
    ends, and 2 on bad input.

    Try: drvg launch robot robot_radius:=0.2 global_frame:=odom
    """
    from drvg.planners.factory import load_for_live_scans
    from drvg.ros.bringup.launch_arguments import read_command_line
    from drvg.ros.bringup.processes import StackFailed, running

    described = find_launch(name)
    if show_args:
        typer.echo("Arguments (pass them as name:=value):")
        for argument, (default, description) in described.arguments.items():
            typer.echo(f"\n  {argument}\n      {description}")
            if default:
                typer.echo(f"      (default: {default})")
        return
    plan = described.plan(read_command_line(described.arguments, words or ()))
    require_ros("launch")
    for notice in plan.notices:
        typer.echo(f"drvg: {notice}", err=True)
    load_for_live_scans(plan.settings)
    interrupt_on_stop_signals()
    try:
        with suppress(KeyboardInterrupt), running(plan.processes) as nodes:
            nodes.watch()
    except StackFailed as failure:
        typer.echo(f"drvg: {failure}", err=True)
        raise typer.Exit(1) from None
