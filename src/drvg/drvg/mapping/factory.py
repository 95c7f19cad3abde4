"""Chooses the kind of map by the noise of the scans."""

import numpy as np

from drvg.geometry.footprint import Footprint
from drvg.mapping.map import LocalScan, Map
from drvg.mapping.occupancy.map import OccupancyMap
from drvg.mapping.polygons.map import PolygonMap


def empty_map(robot: Footprint) -> Map:
    """Return the map to start with, which suits exact scans."""
    return PolygonMap(robot.tolerance)


def map_for(scan: LocalScan, current: Map, robot: Footprint, margin: float) -> Map:
    """Return the map to add a scan to.

    That is the current one, except at the first noisy scan. The exact scans so far then move into
    an occupancy map, which takes all later scans, exact or not.
    """
    if not scan.noise or isinstance(current, OccupancyMap):
        return current
    fused, free_space = OccupancyMap(robot, margin, scan.noise), current.snapshot().free_space
    for index, pose in enumerate(current.poses):
        fused.add(LocalScan(free_space.boundary(index), pose, np.array(pose[:2]), 0.0))
    return fused
