"""How the time per scan and the memory of `drvg-guided` grow with the map.

Each run has a process of its own, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import resource
from statistics import median

import drvg
from drvg.planners.factory import load_kernels
from drvg.world.generate import generate_scenario


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(scenario, layers, repeats):
    load_kernels()
    idle = peak_megabytes()
    runs = [drvg.run_episode(scenario, drvg.Settings(layers=layers))]
    growth = peak_megabytes() - idle
    runs += [drvg.run_episode(scenario, runs[0].settings) for _ in range(repeats - 1)]
    per_scan = median(1e3 * run.planning_time / len(run.scans) for run in runs)
    return runs[0].status == "reached", len(runs[0].scans), per_scan, idle + growth, growth


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layers", type=int, default=360)
    parser.add_argument("--maps", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    print(
        "| Area | Obstacles | Solved | Scans | Time per scan (ms) | Peak (MB) | Above idle (MB) |"
    )
    print("|---" * 7 + "|")
    for factor in (1, 10):
        size, obstacles = 30 * factor**0.5, 50 * factor
        maps = [
            generate_scenario(seed, size=size, obstacles=obstacles) for seed in range(args.maps)
        ]
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            rows = pool.starmap(
                measure, [(s, args.layers, args.repeats) for s in maps], chunksize=1
            )
        solved, *columns = zip(*rows, strict=True)
        medians = " | ".join(f"{median(column):.3g}" for column in columns)
        print(f"| {size**2:.0f} | {obstacles} | {sum(solved)}/{len(maps)} | {medians} |")


if __name__ == "__main__":
    main()
