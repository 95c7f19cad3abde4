"""`drvg run`."""

from typing import Any

from drvg.cli import options
from drvg.cli.outcome import check_outputs, conclude
from drvg.settings import Settings


@options.with_settings
def run(
    source: options.ScenarioArgument,
    footprint: options.FootprintOption = None,
    start: options.StartOption = None,
    goal: options.GoalOption = None,
    json_file: options.JsonOption = None,
    plot_file: options.PlotOption = None,
    **chosen: Any,
) -> None:
    """Drive to one goal in this process, with no ROS.

    Exits 0 on arrival, 1 on no_path or timeout, and 2 on bad input.
    """
    settings = Settings(**chosen)
    scenario = options.load_with_overrides(source, footprint, start, goal)
    check_outputs(scenario, json_file, plot_file)

    from drvg.evaluation.episode import run_episode

    conclude(scenario, run_episode(scenario, settings), json_file, plot_file)
