"""A CARMEN laser log through perception and roadmap, and then routes between its poses.

Routes are judged against a plain occupancy grid of the raw ranges, which shares no code with drvg.
It exits 1 if a route crosses a wall, or over a tenth of them are missing.
"""

import argparse
import math
import resource
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import shapely
from clearance import bodies_along

import drvg
from drvg.errors import NoPath
from drvg.planners.factory import load_kernels, load_map_kernels
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.sensing.lidar import LidarPerception, Mount, Sweep

ROBOT = drvg.Footprint([(-0.2, -0.2), (0.2, -0.2), (0.2, 0.2), (-0.2, 0.2)])
NO_RETURN, CELL, FAR = 80.0, 0.05, 15.0


def read_log(path):
    for line in path.read_text().splitlines():
        if line.startswith("FLASER"):
            count = int(line.split()[1])
            *ranges, x, y, theta = map(float, line.split()[2 : count + 5])
            ranges = np.where(np.less(ranges, NO_RETURN), ranges, math.inf)
            yield (
                Sweep(-math.pi / 2, math.pi / count, 0.0, NO_RETURN, ranges),
                drvg.Pose(x, y, theta),
            )


def wall_points(log):
    """The middles of the cells that stopped three beams or more, and half of all that came."""
    hits, passes = [], []
    for sweep, pose in log:
        kept = np.flatnonzero(sweep.ranges < 10)
        rays = np.exp(1j * (pose.theta + sweep.angle_min + sweep.angle_increment * kept))
        eye, steps = complex(pose.x, pose.y), np.arange(0, 10, CELL)[:, None]
        hits.append(_cell_numbers(eye + rays * sweep.ranges[kept]))
        passes.append(_cell_numbers((eye + rays * steps)[steps < sweep.ranges[kept] - CELL]))
    cells, stopped = np.unique(np.concatenate(hits), return_counts=True)
    passes = np.sort(np.concatenate(passes))
    passed = passes.searchsorted(cells, "right") - passes.searchsorted(cells)
    walls = cells[(stopped >= 3) & (stopped >= passed)]
    return shapely.points(walls.real * CELL, walls.imag * CELL)


def _cell_numbers(points):
    return np.round(points / CELL).astype(np.complex64)


def clearance(path, walls):
    """The least distance from the robot to a wall cell's middle, every centimetre of the way."""
    return walls.query_nearest(bodies_along(ROBOT, path, 0.01), return_distance=True)[1].min()


def distant_pairs(poses, count):
    rng = np.random.default_rng(0)
    while count:
        start, goal = (poses[row] for row in rng.integers(len(poses), size=2))
        if math.dist(start[:2], goal[:2]) > FAR:
            count -= 1
            yield start, goal


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("--drive", choices=("holonomic", "differential"), default="differential")
    parser.add_argument("--routes", type=int, default=100)
    options = parser.parse_args()
    log = list(read_log(options.log))
    load_kernels(options.drive)
    load_map_kernels()
    perception = LidarPerception(ROBOT)
    roadmap = DynamicRoadmap(ROBOT, drvg.Settings(drive=options.drive, margin=0.02))

    began = time.perf_counter()
    for sweep, pose in log:
        roadmap.observe(perception.scan(sweep, Mount(), pose))
        with suppress(NoPath):  # any query makes the roadmap trace what has changed
            roadmap.optimistic_route(pose, pose, coarse=True)
    print(f"{len(log)} scans, {len(log) / (time.perf_counter() - began):.0f} a second")

    paths, times = [], []
    for start, goal in distant_pairs([pose for _, pose in log], options.routes):
        began = time.perf_counter()
        try:
            route = roadmap.route_to_goal(start, goal)
        except NoPath as error:
            print(f"{start} to {goal}: {error}")
            continue
        times.append(time.perf_counter() - began)
        if route and route.reaches_goal:
            paths.append(route.path)
        else:
            print(f"{start} to {goal}: no route through seen space")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")
    print(f"first query {times[0]:.2f} s, median {1000 * np.median(times):.0f} ms")

    walls = shapely.STRtree(wall_points(log))
    clearances = np.array([clearance(path, walls) for path in paths])
    print(f"{len(paths)} of {options.routes} routes, {(clearances == 0).sum()} of them over a wall")
    print(f"clearance: least {clearances.min():.3f} m, median {np.median(clearances):.3f} m")
    sys.exit(int(len(paths) < 0.9 * options.routes or not clearances.all()))


if __name__ == "__main__":
    main()
