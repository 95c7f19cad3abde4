"""How a roadmap explores, which is all that it does differently on the two kinds of map.

The corners of exact scans are stable, so the paper's sites serve as sensing goals. Noise moves
corners, and a lidar has a blind side, so an occupancy map is explored from its frontier.
"""

from typing import Protocol

from drvg.arrays import Floats
from drvg.geometry.envelope import turning_circle
from drvg.mapping.collision import SeenPart
from drvg.mapping.map import Map
from drvg.roadmap.endpoints import Endpoints
from drvg.roadmap.exploration.deferred_merge import DeferredMerge, GridMerge, ScanMerge
from drvg.roadmap.exploration.frontier import Frontier
from drvg.roadmap.exploration.grid_frontier import GridFrontier
from drvg.roadmap.exploration.rotate_to_observe import rotate_to_observe
from drvg.roadmap.vehicle import Vehicle
from drvg.rvg.merged import MergedRvg

LEAST_PROGRESS = 0.3
"""A path that moves no point of the robot by this many radii shows a lidar nothing new."""


class Exploration(Protocol):
    """An exploration strategy supplies the sensing goals of one map."""

    map: Map
    keeps_graph: bool
    """Whether the merged graph outlasts a scan, so that a path added to it is of use later."""

    def start_merge(self, graph: MergedRvg) -> DeferredMerge:
        """Return what fills an empty graph from the map."""
        ...

    def sensing_path(self, seen: SeenPart, endpoints: Endpoints) -> Floats | None:
        """Return the path to drive for the seen part of an optimistic path, if any is of use."""
        ...


class SiteExploration:
    """This `Exploration` merges exact scans one by one, as the paper does."""

    keeps_graph = True

    def __init__(self, polygons: Map, frontier: Frontier) -> None:
        self.map, self._frontier = polygons, frontier

    def start_merge(self, graph: MergedRvg) -> DeferredMerge:
        return ScanMerge(graph, self.map, self._frontier)

    def sensing_path(self, seen: SeenPart, endpoints: Endpoints) -> Floats | None:
        return seen.path


class FrontierExploration:
    """This `Exploration` sends the robot to viewpoints that face an occupancy map's frontier."""

    keeps_graph = False

    def __init__(self, grid: Map, vehicle: Vehicle) -> None:
        self.map = grid
        self._frontier = GridFrontier(turning_circle(vehicle.footprint, vehicle.margin))

    def start_merge(self, graph: MergedRvg) -> DeferredMerge:
        return GridMerge(graph, self.map, self._frontier)

    def sensing_path(self, seen: SeenPart, endpoints: Endpoints) -> Floats | None:
        path, vehicle = seen.path, endpoints.vehicle
        progress = vehicle.distance(path[0], path[-1])
        is_short = progress < LEAST_PROGRESS * vehicle.footprint.radius
        if seen.onward is not None and is_short and not vehicle.model.turning_radius:
            return rotate_to_observe(endpoints, path, seen.onward)
        return path
