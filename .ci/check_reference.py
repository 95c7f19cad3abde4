"""Hold the planners against the paper's 140 cases, its authors' figures and an outside judge.

The one argument is a folder with `check_run.py`, `paper/maps/` and `paper/static_costs.csv`.
The judge is slow to tell whether a robot kept to seen space, so that is asked of one case on each
map, or of all with `--thorough`, which also runs the random baselines.
"""

import csv
import multiprocessing
import runpy
import sys
from pathlib import Path

import numpy as np

import drvg
from drvg.sensing.ideal import IdealSensor
from drvg.settings import BASELINES

LAYERS = (8, 18, 36, 72, 90, 180, 360)
LEAST_SOLVED = {"astar": 16, "dstar-lite": 16}
"""Of the 20 maps, at 36 layers and a cell of 0.2."""


def check_map(folder, row, layers_watched):
    """The faults found on one map, and the guided planner's cost ratio at each number of layers."""
    judge = runpy.run_path(str(folder / "check_run.py"))
    file = folder / "paper" / "maps" / f"{row['map']}.xml"
    scenario, truth = drvg.load_scenario(file), judge["read_xml"](file)
    faults, guided = [], {}

    sensor = IdealSensor(scenario.free_space, scenario.robot, scenario.robot.vertices)
    visible = sensor.scan(scenario.start).region().area / scenario.free_space.area
    if abs(visible - float(row["visible_fraction"])) > 1e-5:
        faults.append(f"{row['map']}: the vertices see {visible:.6f} of the free space")

    for layers in LAYERS:
        for planner, shorten in (
            ("rvg", False),
            ("rvg", True),
            ("drvg", True),
            ("drvg-guided", True),
        ):
            settings = drvg.Settings(planner=planner, layers=layers, shorten=shorten)
            result = drvg.run_episode(scenario, settings)
            ratio = result.cost / float(row[str(layers)])
            seen = "footprint" if planner != "rvg" and layers in layers_watched else None
            found = judge["faults"](truth, result.to_json(), seen)
            if result.status != "reached":
                found.append(result.reason)
            if planner == "rvg" and ratio > 1.01:
                found.append(f"it costs {ratio:.4f} times the authors' route")
            if planner == "drvg-guided":
                guided[layers] = ratio
            faults += [f"{row['map']}, {planner}, {layers} layers: {fault}" for fault in found]
    return faults, guided


def check_baseline(folder, name, planner, thorough):
    """The faults of one run, and whether it arrived."""
    judge = runpy.run_path(str(folder / "check_run.py"))
    file = folder / "paper" / "maps" / f"{name}.xml"
    settings = drvg.Settings(planner=planner, layers=36, cell=0.2, seed=1)
    result = drvg.run_episode(drvg.load_scenario(file), settings)
    seen = "footprint" if thorough else None
    found = judge["faults"](judge["read_xml"](file), result.to_json(), seen)
    return [f"{name}, {planner}: {fault}" for fault in found], result.status == "reached"


def main():
    folder = Path(sys.argv[1])
    with (folder / "paper" / "static_costs.csv").open(newline="") as table:
        rows = list(csv.DictReader(table))
    thorough = "--thorough" in sys.argv
    tasks = [
        (folder, row, LAYERS if thorough else [LAYERS[index % len(LAYERS)]])
        for index, row in enumerate(rows)
    ]
    with multiprocessing.get_context("spawn").Pool() as pool:
        checked = pool.starmap(check_map, tasks, chunksize=1)
        faults = [fault for found, _ in checked for fault in found]
        for planner in BASELINES if thorough else LEAST_SOLVED:
            tasks = [(folder, row["map"], planner, thorough) for row in rows]
            runs = pool.starmap(check_baseline, tasks, chunksize=1)
            faults += [fault for found, _ in runs for fault in found]
            if (solved := sum(arrived for _, arrived in runs)) < LEAST_SOLVED.get(planner, 0):
                faults.append(f"{planner} solves only {solved} maps")
    for layers in (36, 360):
        ratios = [guided[layers] for _, guided in checked]
        if np.median(ratios) > 1.15 or np.mean(ratios) > 1.35:
            faults.append(f"drvg-guided's detours at {layers} layers: {np.round(ratios, 2)}")
    print(*faults, f"{len(rows) * len(LAYERS)} cases checked, {len(faults)} faults", sep="\n")
    return 1 if faults or not rows else 0


if __name__ == "__main__":
    sys.exit(main())
