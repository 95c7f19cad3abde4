"""Planners by name, and the loading of the compiled code that they run."""

import functools
import sys
import time
from contextlib import AbstractContextManager, suppress

import shapely

from drvg.errors import NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.jit import on_first_compile
from drvg.mapping.map import load_revision_kernels
from drvg.planners.baselines import ompl_link
from drvg.planners.baselines.search import Search
from drvg.planners.guided import GuidedDrvg
from drvg.planners.paper import Drvg, FullMapRvg
from drvg.planners.protocol import Planner, navigate
from drvg.planners.quadtree import Quadtree
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.roadmap.protocol import Roadmap
from drvg.rvg import translation_finder
from drvg.sensing.ideal import make_sensor
from drvg.settings import Settings


def make_planner(robot: Footprint, settings: Settings, roadmap: Roadmap | None = None) -> Planner:
    """The planner that the settings name, on a new roadmap unless one is given.

    A baseline has no roadmap. Searches can be long: `watched_by` lets the caller end them.
    """
    if settings.is_baseline:
        return _make_baseline(robot, settings)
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


def _make_baseline(robot: Footprint, settings: Settings) -> Planner:
    # Imported here, so that dRVG does not wait for them.
    from drvg.planners.baselines import astar, dstar_lite, eitstar, lattice_search, optimist, rrtx

    settings.require_installed()
    search: Search
    if settings.planner == "rrtx":
        search = rrtx.Rrtx(robot, settings)
    elif settings.planner == "eitstar":
        search = eitstar.EitStar(robot, settings)
    else:
        algorithm = astar.AStar if settings.planner == "astar" else dstar_lite.DStarLite
        search = lattice_search.LatticeSearch(robot, settings, algorithm)
    return optimist.Optimist(robot, settings, search)


def processor_time() -> float:
    """Processor seconds used so far, by this thread, its helpers and the process that runs OMPL.

    Not by the whole process, because numpy's threads may spin while they wait for work.
    """
    return time.thread_time() + translation_finder.cpu_time + ompl_link.cpu_time


def load_planner(settings: Settings) -> None:
    """Like `load_kernels`, for whichever planner the settings name.

    Raises:
        BadInput: It is not installed.
    """
    if not settings.is_baseline:
        load_kernels(settings.drive)
        return
    with _announcing():
        if settings.planner == "eitstar" and not ompl_link.is_running():
            _rehearse.cache_clear()
        with suppress(NoPath):  # EIT* may be out of luck
            _rehearse(Settings(planner=settings.planner, layers=8))


def load_for_live_scans(settings: Settings) -> None:
    """Like `load_planner`, with what a changing world and noisy scans need."""
    load_planner(settings)
    load_map_kernels()


def load_map_kernels() -> None:
    """Load or compile the kernels that only a changing world or a noisy scan runs."""
    with _announcing():
        load_revision_kernels()


def load_kernels(drive: str | None = None) -> None:
    """Load or compile dRVG's kernels, so that none holds up a moving robot or spoils a timing.

    Naming a drive leaves out those that only other drives need.
    """
    with _announcing():
        _rehearse(Settings(layers=8))
        _rehearse(Settings(planner="drvg", layers=8, range=25))
        if drive != "holonomic":
            _rehearse(Settings(drive="differential"))


def _announcing() -> AbstractContextManager[None]:
    return on_first_compile(_announce)


@functools.cache
def _announce() -> None:
    message = "drvg: compiling the planner. This takes about a minute, and only the first time."
    print(message, file=sys.stderr, flush=True)


@functools.cache
def _rehearse(settings: Settings) -> None:
    """Drive a toy robot round a wall. Unlike a list of kernels, that cannot go stale."""
    robot = Footprint([[-1, -1], [2, 0], [-1, 1]])
    sensor = make_sensor(shapely.box(0, 0, 30, 20) - shapely.box(14, 0, 16, 12), robot, settings)
    list(navigate(make_planner(robot, settings), sensor, Pose(5, 5, 0), Pose(25, 5, 0)))
