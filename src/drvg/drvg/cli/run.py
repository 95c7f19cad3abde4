"""`drvg run`."""

from drvg.cli import options
from drvg.cli.options import DEFAULTS
from drvg.cli.report import check_outputs, report
from drvg.settings import Settings


def run(
    source: options.ScenarioArgument,
    planner: options.PlannerOption = DEFAULTS.planner,
    layers: options.LayersOption = DEFAULTS.layers,
    sensing: options.SensingOption = DEFAULTS.sensing,
    sensor_range: options.Range = DEFAULTS.range,
    margin: options.MarginOption = DEFAULTS.margin,
    drive: options.Drive = DEFAULTS.drive,
    reverse: options.Reverse = DEFAULTS.reverse,
    footprint: options.FootprintOption = None,
    start: options.StartOption = None,
    goal: options.GoalOption = None,
    budget: options.BudgetOption = DEFAULTS.budget,
    cell: options.CellOption = DEFAULTS.cell,
    seed: options.SeedOption = DEFAULTS.seed,
    shorten: options.ShortenOption = DEFAULTS.shorten,
    json_file: options.JsonOption = None,
    plot_file: options.PlotOption = None,
) -> None:
    """Drive to one goal in this process, with no ROS.

    Exits 0 on arrival, 1 on no_path or timeout, and 2 on bad input.
    """
    settings = Settings(
        planner=planner,
        layers=layers,
        sensing=sensing,
        range=sensor_range,
        margin=margin,
        drive=drive,
        reverse=reverse,
        budget=budget,
        shorten=shorten,
        cell=cell,
        seed=seed,
    )
    scenario = options.load_with_overrides(source, footprint, start, goal)
    check_outputs(scenario, json_file, plot_file)

    from drvg.evaluation.episode import run_episode

    report(scenario, run_episode(scenario, settings), json_file, plot_file)
