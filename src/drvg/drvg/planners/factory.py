"""Planners by name, and the loading of the compiled code that they run."""

import functools
import sys

import shapely

from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.jit import on_first_compile
from drvg.planners.guided import GuidedDrvg
from drvg.planners.paper import Drvg, FullMapRvg
from drvg.planners.protocol import Planner, navigate
from drvg.planners.quadtree import Quadtree
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.roadmap.protocol import Roadmap
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings


def make_planner(robot: Footprint, settings: Settings, roadmap: Roadmap | None = None) -> Planner:
    """The planner that the settings name, on a new roadmap unless one is given."""
    if roadmap is None:
        roadmap = DynamicRoadmap(robot, settings)
    if settings.planner == "rvg":
        return FullMapRvg(roadmap)
    if settings.planner == "drvg-greedy":
        return Drvg(roadmap, None, count_travel=False)
    quadtree = Quadtree(robot.diameter, settings.range)
    if settings.planner == "drvg-guided":
        return GuidedDrvg(roadmap, quadtree, robot)
    return Drvg(roadmap, quadtree, count_travel=settings.planner == "drvg-gh")


def load_kernels(drive: str | None = None) -> None:
    """Load or compile the kernels, so that none holds up a moving robot or spoils a timing.

    Naming a drive leaves out those that only other drives need.
    """
    message = "drvg: compiling the planner. This takes about a minute, and only the first time."
    with on_first_compile(lambda: print(message, file=sys.stderr, flush=True)):
        _rehearse(Settings(layers=8))
        _rehearse(Settings(planner="drvg", layers=8, range=25))
        if drive != "holonomic":
            _rehearse(Settings(drive="differential"))


@functools.cache
def _rehearse(settings: Settings) -> None:
    """Drive a toy robot round a wall. Unlike a list of kernels, that cannot go stale."""
    robot = Footprint([[-1, -1], [2, 0], [-1, 1]])
    sensor = make_sensor(shapely.box(0, 0, 30, 20) - shapely.box(14, 0, 16, 12), robot, settings)
    list(navigate(make_planner(robot, settings), sensor, Pose(5, 5, 0), Pose(25, 5, 0)))
