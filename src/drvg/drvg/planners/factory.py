"""Makes planners by name, and loads the compiled code that they run."""

import functools
import sys
import time
from contextlib import AbstractContextManager, suppress

import numpy as np
import shapely

from drvg.errors import NoPath
from drvg.geometry.envelope import body_outline
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import nearest_on
from drvg.geometry.pose import Pose
from drvg.jit import on_first_compile
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.moving import MovingObstacles
from drvg.planners.baselines import ompl_link
from drvg.planners.guided import GuidedDrvg
from drvg.planners.paper import Drvg, FullMapRvg
from drvg.planners.protocol import Planner, navigate
from drvg.planners.quadtree import Quadtree
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.roadmap.local_map import LocalMap
from drvg.roadmap.protocol import Roadmap
from drvg.rvg import translation_finder
from drvg.search.protocol import Search
from drvg.sensing.ideal import make_sensor
from drvg.sensing.scan import Scan
from drvg.settings import Settings

STOPS_PER_CELL = 3
"""This many guided routes may end in one small cell of the floor."""
NOISY_STOPS_PER_CELL = 10
"""A lidar with a blind side must often turn and scan again from one spot."""
_TOY_ROBOT = Footprint([[-1, -1], [2, 0], [-1, 1]])


def make_planner(robot: Footprint, settings: Settings, roadmap: Roadmap | None = None) -> Planner:
    """Return the planner that the settings name, on a new roadmap unless one is given.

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
        turns = not settings.minimum_turning_radius
        return GuidedDrvg(roadmap, quadtree, robot, _stops_per_cell, turns_on_the_spot=turns)
    return Drvg(roadmap, quadtree, count_travel=settings.planner == "drvg-gh")


def _make_baseline(robot: Footprint, settings: Settings) -> Planner:
    # These are imported here, so that dRVG does not wait for them.
    from drvg.planners.baselines import eitstar, rrtx
    from drvg.planners.baselines.lattice import astar, dstar_lite
    from drvg.planners.baselines.lattice.search import LatticeSearch
    from drvg.planners.baselines.planner import BaselinePlanner

    settings.require_installed()
    search: Search
    if settings.planner == "rrtx":
        search = rrtx.Rrtx(robot, settings)
    elif settings.planner == "eitstar":
        search = eitstar.EitStar(robot, settings)
    else:
        algorithm = astar.AStar if settings.planner == "astar" else dstar_lite.DStarLite
        search = LatticeSearch(robot, settings, algorithm)
    return BaselinePlanner(robot, settings, search)


def _stops_per_cell(scan: Scan) -> int:
    return STOPS_PER_CELL if scan.is_exact else NOISY_STOPS_PER_CELL


def processor_time() -> float:
    """Return the processor seconds used by this thread, its helpers and OMPL's process.

    The whole process is not counted, because numpy's threads may spin while they wait for work.
    """
    return time.thread_time() + translation_finder.cpu_time + ompl_link.cpu_time


def load_planner(settings: Settings) -> None:
    """Load or compile the kernels of whichever planner the settings name.

    Raises:
        BadInput: It is not installed.
    """
    if not settings.is_baseline:
        load_kernels(settings.drive)
        return
    with announcing_compilation():
        if settings.planner == "eitstar" and not ompl_link.is_running():
            _rehearse.cache_clear()
        with suppress(NoPath):  # EIT* may be out of luck
            _rehearse(Settings(planner=settings.planner, layers=8))


def load_for_live_scans(settings: Settings) -> None:
    """Load a planner's kernels, and those that a changing world and noisy scans need."""
    load_planner(settings)
    load_map_kernels()


def load_map_kernels() -> None:
    """Load or compile the kernels that only a changing world or a noisy scan runs."""
    local, here = LocalMap(_TOY_ROBOT, 0.0), Pose(0.0, 0.0, 0.0)
    with announcing_compilation():
        for scale, noise in ((2, 0.0), (3, 0.0), (3, 0.1)):
            room, walls = scale * _TOY_ROBOT.vertices, np.ones(3, np.bool_)
            local.add(
                local.convert(Scan(here, np.zeros((1, 2)), room, np.array([3]), walls, noise))
            )
        body = CollisionChecker(body_outline(_TOY_ROBOT, 0.0), local.snapshot_for(here))
        body.are_turns_seen(np.zeros((1, 3)), 0.0)
        local.snapshot_for(here).free_space.contains(np.zeros(2))
        nearest_on(np.zeros((2, 3)), here)
        walker = MovingObstacles(np.zeros((1, 2)), np.zeros((1, 2)), np.ones(1), 0)
        walker.removed_from(Scan(here, np.zeros((1, 2)), room, np.array([3]), walls, noise))


def load_kernels(drive: str | None = None) -> None:
    """Load or compile dRVG's kernels, so that none holds up a moving robot or spoils a timing.

    Naming a drive leaves out those that only other drives need.
    """
    with announcing_compilation():
        _rehearse(Settings(planner="rvg", layers=8))
        _rehearse(Settings(layers=8))
        _rehearse(Settings(planner="drvg", layers=8, range=25))
        _rehearse(Settings(layers=8, drive="ackermann", minimum_turning_radius=2.0))  # Hybrid A*
        if drive in (None, "differential"):
            _rehearse(Settings(layers=8, drive="differential"))


def announcing_compilation() -> AbstractContextManager[None]:
    """Tell the user if a kernel must be compiled within the block."""
    return on_first_compile(_announce)


@functools.cache
def _announce() -> None:
    message = "drvg: compiling the planner. This takes about a minute, and only the first time."
    print(message, file=sys.stderr, flush=True)


@functools.cache
def _rehearse(settings: Settings) -> None:
    """Drive a toy robot round a wall. Unlike a list of kernels, this cannot go out of date."""
    robot = _TOY_ROBOT
    sensor = make_sensor(shapely.box(0, 0, 30, 20) - shapely.box(14, 0, 16, 12), robot, settings)
    list(navigate(make_planner(robot, settings), sensor, Pose(5, 5, 0), Pose(25, 5, 0)))
