"""Full-map planning time across a generated, furnished office, as a Markdown table."""

import argparse
from itertools import product
from statistics import median

import numpy as np
import shapely
from shapely.affinity import rotate

import drvg
from drvg.settings import DRIVES

ROBOT = drvg.Footprint([(-0.6, -0.2), (0.6, -0.2), (0.6, 0.2), (-0.6, 0.2)])
ROOM, WALL, DOOR, DESKS = 6.0, 0.15, 0.9, 3


def office(size, seed):
    """Return square rooms with a door in each wall and desks inside. The trip is a diagonal."""
    rng, rooms, obstacles = np.random.default_rng(seed), round(size / ROOM), []
    for line, room, is_upright in product(range(1, rooms), range(rooms), (False, True)):
        door = ROOM * room + rng.uniform(0.5, ROOM - DOOR - 0.5)
        for begin, end in ((ROOM * room, door), (door + DOOR, ROOM * (room + 1))):
            wall = shapely.box(begin, ROOM * line - WALL / 2, end, ROOM * line + WALL / 2)
            obstacles.append(shapely.get_coordinates(wall)[:-1, :: -1 if is_upright else 1])
    for room in list(product(range(rooms), repeat=2))[1:-1] * DESKS:
        x, y = ROOM * np.array(room) + rng.uniform(1.5, ROOM - 1.5, 2)
        desk = rotate(shapely.box(x - 0.7, y - 0.35, x + 0.7, y + 0.35), rng.uniform(0, 180))
        obstacles.append(shapely.get_coordinates(desk)[:-1])
    side = rooms * ROOM
    return drvg.Scenario(
        robot=ROBOT,
        start=(ROOM / 2, ROOM / 2, 0),
        goal=(side - ROOM / 2, side - ROOM / 2, 0),
        workspace=[(0, 0), (side, 0), (side, side), (0, side)],
        obstacles=obstacles,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=float, default=[30, 120])
    parser.add_argument(
        "--drives", nargs="+", choices=DRIVES, default=["holonomic", "differential"]
    )
    parser.add_argument("--layers", type=int, default=36)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    print("| Side (m) | Vertices | Drive | Status | Cost | Processor time (s) |")
    print("|---" * 6 + "|")
    for size, drive in product(args.sizes, args.drives):
        scenario = office(size, args.seed)
        settings = drvg.Settings(planner="rvg", layers=args.layers, drive=drive, budget=600)
        runs = [drvg.run_episode(scenario, settings) for _ in range(args.repeats)]
        vertices = shapely.get_num_coordinates(scenario.free_space)
        seconds = median(run.cpu_time for run in runs)
        print(
            f"| {size:g} | {vertices} | {drive} | {runs[0].status} | {runs[0].cost:.2f} "
            f"| {seconds:.3f} |"
        )


if __name__ == "__main__":
    main()
