"""Scenarios driven in process by the simulated noisy lidar, with a scan at each stop.

Paths are judged against the true map. It exits 1 unless all arrive and keep their margin.
"""

import argparse
import sys
import time
from itertools import islice
from pathlib import Path

import numpy as np
import shapely
from clearance import bodies_along

import drvg
from drvg.errors import NoPath
from drvg.geometry.pose import path_cost
from drvg.geometry.segments import ring_segments, segment_ends
from drvg.mapping.occupancy.grid import OccupancyGrid
from drvg.planners.factory import load_kernels, load_map_kernels, make_planner
from drvg.planners.protocol import navigate
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.simulated_lidar import LidarSensor, SimulatedLidar
from drvg.settings import DRIVES

MOST_STOPS = 300


def drive(scenario, settings, sensor):
    """The routes, and the seconds that each took, the simulated sweep and perception included."""
    steps = navigate(make_planner(scenario.robot, settings), sensor, scenario.start, scenario.goal)
    routes, times, began = [], [], time.perf_counter()
    try:
        for route in islice(steps, MOST_STOPS):
            routes.append(route)
            times.append(time.perf_counter() - began)
            began = time.perf_counter()
    except NoPath as error:
        print(f"{scenario.name}: {error}")
    return routes, times


def thickening(scenario, sensor, poses):
    """How far the vertices of an occupancy grid's walls lie in front of the true walls."""
    grid = OccupancyGrid(scenario.robot, 0.0, sensor.perception.noise)
    for scan in map(sensor.scan, poses):
        grid.add(
            ring_segments(scan.points, scan.ring_ends, scan.is_wall), scan.pose, scan.origins[0]
        )
    outline = grid.outline().boundary
    points = shapely.points(segment_ends(outline[outline["is_wall"]])[:, 0])
    sign = np.where(shapely.covers(scenario.free_space, points), 1, -1)
    return sign * shapely.distance(points, scenario.free_space.boundary)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of XML scenarios")
    parser.add_argument("--drive", choices=DRIVES, default="differential")
    parser.add_argument("--range", type=float, default=3.0)
    parser.add_argument("--margin", type=float, default=0.02)
    options = parser.parse_args()
    settings = drvg.Settings(drive=options.drive, range=options.range, margin=options.margin)
    load_kernels(settings.drive)
    load_map_kernels()
    files, times, costs, clearances, offsets = sorted(options.folder.glob("*.xml")), [], [], [], []
    for scenario in map(drvg.load_scenario, files):
        perception = LidarPerception(scenario.robot, reach=settings.range)
        sensor = LidarSensor(SimulatedLidar(scenario.free_space, Mount()), perception)
        sensor.scan(scenario.start)  # loads its kernels
        routes, steps = drive(scenario, settings, sensor)
        if routes and routes[-1].reaches_goal:
            path = np.vstack([route.path for route in routes])
            bodies = bodies_along(scenario.robot, path, 0.01)
            clearances.append(shapely.distance(bodies, scenario.free_space.boundary).min())
            costs.append(path_cost(path))
            offsets.extend(thickening(scenario, sensor, [route.end for route in routes]))
        times += steps
    print(f"{len(costs)} of {len(files)} arrived, at a mean cost of {np.mean(costs):.2f}")
    print(f"least clearance {min(clearances):.3f}")
    print("step in ms, median and 99%:", (1000 * np.percentile(times, [50, 99])).round())
    print("walls thickened, least, median and 99%:", np.percentile(offsets, [0, 50, 99]).round(3))
    sys.exit(int(len(costs) < len(files) or min(clearances) < settings.margin))


if __name__ == "__main__":
    main()
