"""A long robot with a sensor of finite range crosses map_server maps, as a Markdown table.

Paths are judged against the cells of the image, not the polygons that were traced from them.
"""

import argparse
import math
from pathlib import Path

import numpy as np
import shapely
from clearance import bodies_along

import drvg
from drvg.geometry.pose import place
from drvg.settings import ROADMAP_PLANNERS
from drvg.world.map_image import free_cells, trace_map
from drvg.world.map_yaml import parse_map
from drvg.world.section import reading

ROBOT = drvg.Footprint([(-0.6, -0.2), (0.6, -0.2), (0.6, 0.2), (-0.6, 0.2)])
COLUMNS = (
    "Map | Corners | Solved | Clear of the cells | Scans: median | worst "
    "| Step: median (ms) | 99% (ms) | worst (ms)"
)


def crossings(info, count, seed):
    """Draw starts and goals half the map apart, joined by room for the turning circle."""
    walls = trace_map(info, ROBOT)
    blocked = shapely.union_all([shapely.Polygon(ring) for ring in walls["obstacles"]])
    room = (shapely.Polygon(walls["workspace"]) - blocked).buffer(-1.1 * ROBOT.radius)
    room = max(shapely.get_parts(room), key=shapely.area)
    low, high = np.reshape(room.bounds, (2, 2))
    rng = np.random.default_rng(seed)
    while count:
        start, goal = poses = rng.uniform([*low, -math.pi], [*high, math.pi], (2, 3))
        is_far = math.dist(start[:2], goal[:2]) > math.dist(low, high) / 2
        if is_far and shapely.contains_xy(room, poses[:, :2]).all():
            count -= 1
            yield drvg.Scenario(robot=ROBOT, start=start, goal=goal, **walls)


def blocked_cells(info):
    """Each row's runs of blocked cells as rectangles, with a frame for the image's edge."""
    rows, columns = np.nonzero(np.diff(np.pad(~np.pad(free_cells(info), 1), [(0, 0), (1, 1)])))
    runs = shapely.box(columns[::2] - 1, rows[::2] - 1, columns[1::2] - 1, rows[::2])
    return shapely.STRtree(
        shapely.transform(runs, lambda points: place(points * info.resolution, info.origin))
    )


def is_clear(path, cells, step):
    """Whether the robot overlaps no cell, at poses between which it moves at most `step`."""
    core = shapely.get_coordinates(shapely.Polygon(ROBOT.vertices).buffer(-10 * ROBOT.tolerance))
    bodies = bodies_along(drvg.Footprint(core), path, step)
    return not cells.query(bodies, predicate="intersects").size


def summary(info, scenarios, settings):
    runs = [drvg.run_episode(scenario, settings) for scenario in scenarios]
    cells = blocked_cells(info)
    scans = [len(run.scans) for run in runs]
    steps = [1e3 * step for run in runs for step in run.step_times]
    return [
        str(shapely.get_num_coordinates(scenarios[0].free_space)),
        f"{sum(run.status == 'reached' for run in runs)}/{len(runs)}",
        f"{sum(is_clear(run.path, cells, info.resolution / 5) for run in runs)}/{len(runs)}",
        f"{np.median(scans):g}",
        str(max(scans)),
        *(f"{value:.0f}" for value in np.percentile(steps, [50, 99, 100])),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of map_server maps")
    parser.add_argument("--maps", nargs="+", default=["depot", "warehouse"])
    parser.add_argument("--pairs", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--planner", choices=ROADMAP_PLANNERS, default=drvg.Settings().planner)
    parser.add_argument("--layers", type=int, default=36)
    parser.add_argument("--range", type=float, default=10.0)
    parser.add_argument(
        "--drive", choices=("holonomic", "differential"), default=drvg.Settings().drive
    )
    args = parser.parse_args()
    files = [args.folder / f"{name}.yaml" for name in args.maps]
    if missing := [str(file) for file in files if not file.is_file()]:
        parser.error(f"no such file: {', '.join(missing)}")
    if args.pairs < 1:
        parser.error("--pairs must be at least 1")
    settings = drvg.Settings(
        planner=args.planner, layers=args.layers, range=args.range, drive=args.drive
    )

    print(f"| {COLUMNS} |\n|{'---|' * (COLUMNS.count('|') + 1)}")
    for file in files:
        with reading(file, "map") as keys:
            info = parse_map(keys, file.parent)
        scenarios = list(crossings(info, args.pairs, args.seed))
        print("|", " | ".join([f"`{file.stem}`", *summary(info, scenarios, settings)]), "|")


if __name__ == "__main__":
    main()
