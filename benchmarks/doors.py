"""A robot nears seeded doors with a noisy lidar and a localiser, as a Markdown table.

It gives the error in the door's width, in the newest scan and in the planner's map.
"""

import argparse
import math

import numpy as np
import shapely

import drvg
from drvg.geometry.pose import Pose, composed, frame_between, place
from drvg.geometry.segments import segment_ends
from drvg.mapping.map import LocalScan
from drvg.mapping.occupancy.map import OccupancyMap
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.simulated_lidar import SimulatedLidar

ROBOT, MARGIN = drvg.Footprint([(-0.6, -0.3), (0.6, -0.3), (0.6, 0.3), (-0.6, 0.3)]), 0.04
DISTANCES, REPORTED = np.arange(6, 0.9, -0.25), (6, 4, 2, 1.5, 1)
LOCALISER = (0.014, 0.014, math.radians(1))
"""These are the standard deviations of each scan's x, y and heading."""


def width(segments, door):
    """The least distance between the walls on the two sides of a door at a pose."""
    ends = segment_ends(segments[segments["is_wall"]]).reshape(-1, 2)
    ends = place(ends - door[:2], Pose(0.0, 0.0, -door.theta)).reshape(-1, 2, 2)
    walls = shapely.multilinestrings(ends)
    return (walls & shapely.box(-0.5, 0, 1, 1)).distance(walls & shapely.box(-0.5, -1, 1, 0))


def approach(seed, beams, noise):
    """Yield the errors of the scan and of the map at each distance that is reported."""
    rng, perception = np.random.default_rng(seed), LidarPerception(ROBOT, reach=8.0)
    gap, thickness, slant = rng.uniform((0.7, 0.05, -0.8), (0.8, 0.4, 0.8))
    door = Pose(*rng.uniform(-3, 3, 3))
    partition = shapely.box(0, -7, thickness, 7) - shapely.box(-1, -gap / 2, 1, gap / 2)
    world = shapely.transform(shapely.box(-7, -6, 4, 6) - partition, lambda at: place(at, door))
    lidar = SimulatedLidar(world, Mount(), beams=beams, noise=noise, seed=seed)
    grid = OccupancyMap(ROBOT, MARGIN, perception.noise)
    for distance in DISTANCES:
        angle = slant * min(distance / 3, 1)
        x, y = place(-distance * np.array([[math.cos(angle), math.sin(angle)]]), door)[0]
        pose = Pose(x, y, door.theta + angle)
        believed = Pose(*rng.normal(pose, LOCALISER))
        scan = LocalScan.of(perception.scan(lidar.sweep(pose), Mount(), believed), np.zeros(2))
        grid.add(scan)
        if distance in REPORTED:
            seen = composed(frame_between(pose, believed), door)
            yield [width(walls, seen) - gap for walls in (scan.boundary, grid.snapshot().walls)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--doors", type=int, default=200)
    parser.add_argument("--beams", type=int, default=811)
    parser.add_argument("--noise", type=float, default=0.015, help="the true noise of the ranges")
    options = parser.parse_args()
    errors = [list(approach(seed, options.beams, options.noise)) for seed in range(options.doors)]
    print(
        "| Distance (m) | Scan: 5%, median, 95% (cm) | Map: 5%, median, 95% (cm) |\n|---|---|---|"
    )
    shares = 100 * np.percentile(errors, [5, 50, 95], axis=0).transpose(1, 2, 0)
    for distance, row in zip(REPORTED, shares, strict=True):
        cells = (", ".join(f"{error:+.1f}" for error in cell) for cell in row)
        print(f"| {distance:g} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
