"""Scenarios driven in process by the simulated noisy lidar, with a scan at each stop.

Paths are judged against the true map. It exits 1 unless all arrive and keep their margin, less
the centimetre by which a wall may be mapped too thin.
"""

import argparse
import gc
import sys
from pathlib import Path

import numpy as np
import shapely
from buildings import crossings
from clearance import bodies_along

import drvg
from drvg.errors import NoPath
from drvg.geometry.pose import path_cost
from drvg.geometry.segments import segment_ends
from drvg.mapping.map import LocalScan
from drvg.mapping.occupancy.map import OccupancyMap
from drvg.planners.factory import load_kernels, load_map_kernels, make_planner, processor_time
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.simulated_lidar import LidarSensor, SimulatedLidar
from drvg.world.map_yaml import parse_map
from drvg.world.section import reading

MOST_STOPS = 300
WALL_ERROR = 0.01


def drive(scenario, settings, sensor):
    """The routes, and the processor seconds that adding a scan and planning took for each."""
    planner, pose, routes, times = make_planner(scenario.robot, settings), scenario.start, [], []
    try:
        while len(routes) < MOST_STOPS and not (routes and routes[-1].reaches_goal):
            scan, began = sensor.scan(pose), processor_time()
            planner.observe(scan)
            routes.append(planner.next_route(pose, scenario.goal))
            times.append(processor_time() - began)
            pose = routes[-1].end
    except NoPath as error:
        print(f"{scenario.name}: {error}")
    return routes, times


def thickening(scenario, sensor, poses):
    """How far the vertices of an occupancy map's walls lie in front of the true walls."""
    # With this margin the map pads no walls.
    grid = OccupancyMap(scenario.robot, 4 * sensor.perception.noise, sensor.perception.noise)
    for scan in map(sensor.scan, poses):
        grid.add(LocalScan.of(scan, np.zeros(2)))
    outline = grid.snapshot().free_space.segments
    points = shapely.points(segment_ends(outline[outline["is_wall"]])[:, 0])
    sign = np.where(shapely.covers(scenario.free_space, points), 1, -1)
    return sign * shapely.distance(points, scenario.free_space.boundary)


def scenarios_in(folder, maps, pairs):
    """The folder's XML scenarios, or else seeded crossings of the named map_server maps."""
    if not maps:
        return [drvg.load_scenario(file) for file in sorted(folder.glob("*.xml"))]
    scenarios = []
    for name in maps:
        with reading(folder / f"{name}.yaml", "map") as keys:
            info = parse_map(keys, folder)
        scenarios += crossings(info, pairs, 0)
    return scenarios


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of XML scenarios, or of maps")
    parser.add_argument("--maps", nargs="+", help="the names of map_server maps to cross")
    parser.add_argument("--pairs", type=int, default=10, help="crossings of each map")
    parser.add_argument("--drive", choices=("holonomic", "differential"), default="differential")
    parser.add_argument("--range", type=float, default=3.0)
    parser.add_argument("--margin", type=float, default=0.02)
    options = parser.parse_args()
    settings = drvg.Settings(drive=options.drive, range=options.range, margin=options.margin)
    load_kernels(settings.drive)
    load_map_kernels()
    gc.freeze()  # as the nodes do once they have loaded
    scenarios = scenarios_in(options.folder, options.maps, options.pairs)
    times, costs, clearances, offsets = [], [], [], []
    for scenario in scenarios:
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
    print(f"{len(costs)} of {len(scenarios)} arrived, at a mean cost of {np.mean(costs):.2f}")
    print(f"least clearance {min(clearances):.3f}")
    print("step in ms, median and 99%:", (1000 * np.percentile(times, [50, 99])).round(1))
    print("walls thickened, least, median and 99%:", np.percentile(offsets, [0, 50, 99]).round(3))
    sys.exit(int(len(costs) < len(scenarios) or min(clearances) < settings.margin - WALL_ERROR))


if __name__ == "__main__":
    main()
