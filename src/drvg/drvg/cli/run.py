"""`drvg run`."""

from typing import Any

from drvg.cli import options
from drvg.cli.outcome import check_outputs, conclude
from drvg.settings import Settings


@options.with_settings
def run(
    scenario_name: options.ScenarioArgument,
    footprint: options.FootprintOption = None,
    start: options.StartOption = None,
    goal: options.GoalOption = None,
    base: options.BaseOption = None,
    source: options.SourceOption = None,
    controller: options.ControllerOption = None,
    json_file: options.JsonOption = None,
    plot_file: options.PlotOption = None,
    **chosen: Any,
) -> None:
    """Drive to one goal in this process, with no ROS.

    Exits 0 on arrival, 1 on no_path or timeout, and 2 on bad input.
    """
    settings = Settings(**chosen)
    simulation = options.chosen_simulation(settings, base, source, controller)
    scenario = options.load_with_overrides(scenario_name, footprint, start, goal)
    check_outputs(scenario, json_file, plot_file)

    if simulation is None:
        from drvg.evaluation.episode import run_episode

        result = run_episode(scenario, settings)
    else:
        from drvg.evaluation.driven_episode import drive_episode

        result = drive_episode(scenario, settings, simulation)
    conclude(scenario, result, json_file, plot_file)
