"""Route cost and planning time on the paper's maps, as a Markdown table.

Every run builds its planner from nothing. A case's time is the median of its repeats.
"""

import argparse
import csv
from itertools import product
from pathlib import Path

import numpy as np

import drvg

COLUMNS = (
    "Planner | Layers | Solved | Cost ratio: median | mean | worst | Planning, median (ms) "
    "| worst (ms) | 99% of steps (ms) | Scans | Motions"
)
CELL, LATTICES = 0.2, ("astar", "dstar-lite")
"""The lattice planners get the coarsest, and so the quickest, of the paper's cells."""


def read_rows(table):
    with table.open(newline="") as lines:
        return list(csv.DictReader(lines))


def repeated(scenario, planner, layers, repeats):
    settings = drvg.Settings(planner=planner, layers=layers, cell=CELL * (planner in LATTICES))
    return [drvg.run_episode(scenario, settings) for _ in range(repeats)]


def milliseconds(runs):
    return 1e3 * np.median([run.planning_time for run in runs])


def summary(cases, full_map_costs):
    solved = {name: runs for name, runs in cases.items() if runs[0].status == "reached"}
    ratios = [runs[0].cost / full_map_costs[name] for name, runs in solved.items()]
    times = [milliseconds(runs) for runs in solved.values()]
    steps = [step for runs in cases.values() for run in runs for step in run.step_times]
    return [
        f"{len(solved)}/{len(cases)}",
        *(f"{statistic(ratios):.3f}" for statistic in (np.median, np.mean, max)),
        *(
            f"{value:.1f}"
            for value in (np.median(times), max(times), 1e3 * np.percentile(steps, 99))
        ),
        f"{np.median([len(runs[0].scans) for runs in solved.values()]):g}",
        f"{np.median([len(runs[0].path) - 1 for runs in solved.values()]):g}",
    ]


def print_speed_ups(scenarios, table, repeats):
    print("\n| Map | Authors' C++ (s) | `rvg` (ms) | Ratio |\n|---|---|---|---|")
    ratios = []
    for row in read_rows(table):
        if row["planner"] == "rvg":
            ours = milliseconds(repeated(scenarios[row["map"]], "rvg", int(row["layers"]), repeats))
            ratios.append(1e3 * float(row["wall_s"]) / ours)
            print(f"| {row['map']} | {row['wall_s']} | {ours:.0f} | {ratios[-1]:.0f} |")
    print(f"| median | | | {np.median(ratios):.0f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", type=Path, help="a folder of scenarios in the authors' XML")
    parser.add_argument("--planners", nargs="+", default=["drvg-guided", "drvg", "rvg"])
    parser.add_argument("--layers", nargs="+", type=int, default=[36, 360])
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument(
        "--costs",
        type=Path,
        help="CSV of full-map costs: a `map` column, and one named for each number of layers. "
        "Without it, ratios are against `rvg`",
    )
    parser.add_argument(
        "--times",
        type=Path,
        help="CSV of times to compare `rvg` with: map, planner, layers, wall_s",
    )
    args = parser.parse_args()
    scenarios = {file.stem: drvg.load_scenario(file) for file in sorted(args.maps.glob("*.xml"))}
    if not scenarios:
        parser.error(f"{args.maps} has no .xml file")

    print(f"| {COLUMNS} |\n|{'---|' * (COLUMNS.count('|') + 1)}")
    for layers in args.layers:
        if args.costs:
            costs = {row["map"]: float(row[str(layers)]) for row in read_rows(args.costs)}
        else:
            costs = {name: repeated(s, "rvg", layers, 1)[0].cost for name, s in scenarios.items()}
        results = {planner: {} for planner in args.planners}
        # The planners take turns, so that a change in the machine's speed favours none.
        for name, planner in product(scenarios, args.planners):
            results[planner][name] = repeated(scenarios[name], planner, layers, args.repeats)
        for planner, cases in results.items():
            print("|", " | ".join([f"`{planner}`", str(layers), *summary(cases, costs)]), "|")
    if args.times:
        print_speed_ups(scenarios, args.times, args.repeats)


if __name__ == "__main__":
    main()
