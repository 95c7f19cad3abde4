"""Hold the planners against the paper's 140 cases, its authors' figures and an outside judge.

The one argument is a folder with `check_run.py`, `paper/maps/` and `paper/static_costs.csv`.
The judge is slow to tell whether a robot kept to seen space, so that is asked of one case on each
map, or of all with `--thorough`.
"""

import csv
import multiprocessing
import runpy
import sys
from pathlib import Path

import numpy as np

import drvg
from drvg.sensing.ideal import IdealSensor

LAYERS = (8, 18, 36, 72, 90, 180, 360)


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


def main():
    folder = Path(sys.argv[1])
    with (folder / "paper" / "static_costs.csv").open(newline="") as table:
        rows = list(csv.DictReader(table))
    tasks = [
        (folder, row, LAYERS if "--thorough" in sys.argv else [LAYERS[index % len(LAYERS)]])
        for index, row in enumerate(rows)
    ]
    with multiprocessing.get_context("spawn").Pool() as pool:
        checked = pool.starmap(check_map, tasks, chunksize=1)
    faults = [fault for found, _ in checked for fault in found]
    for layers in (36, 360):
        ratios = [guided[layers] for _, guided in checked]
        if np.median(ratios) > 1.15 or np.mean(ratios) > 1.35:
            faults.append(f"drvg-guided's detours at {layers} layers: {np.round(ratios, 2)}")
    print(*faults, f"{len(rows) * len(LAYERS)} cases checked, {len(faults)} faults", sep="\n")
    return 1 if faults or not rows else 0


if __name__ == "__main__":
    sys.exit(main())
