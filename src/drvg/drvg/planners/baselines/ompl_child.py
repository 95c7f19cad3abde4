"""The child process that answers `ompl_link`'s problems with OMPL's EIT*."""

import math
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from ompl import base, geometric, util

from drvg.arrays import Floats, Records
from drvg.geometry.grid import Grid, index_segments
from drvg.geometry.pose import ALPHA, BETA
from drvg.geometry.sweep import Corridor, gather, make_corridor
from drvg.jit import kernel
from drvg.planners.baselines.clearance import stands_freely
from drvg.planners.baselines.ompl_link import Answer, Problem

BATCH, SPARSE_CHECKS = 200, 7
"""OMPL's defaults, 100 and 1, solved fewer queries on generated maps."""
MOST_OVERRUN = 10.0
"""A query that overruns by this many processor seconds counts as hung, and ends the process."""


def solve(problem: Problem) -> Answer:
    began, is_valid = time.thread_time(), _state_checker(problem)
    util.RNG.setSeed(problem.seed)
    space = _space(problem)
    info = base.SpaceInformation(space)
    info.setStateValidityChecker(base.StateValidityCheckerFn(is_valid))
    info.setup()
    definition = base.ProblemDefinition(info)
    definition.setStartAndGoalStates(_state(space, problem.start), _state(space, problem.goal))
    definition.setOptimizationObjective(base.PathLengthOptimizationObjective(info))
    planner = geometric.EITstar(info)
    planner.setBatchSize(BATCH)
    planner.setInitialNumberOfSparseCollisionChecks(SPARSE_CHECKS)
    planner.trackApproximateSolutions(False)
    planner.setProblemDefinition(definition)
    planner.setup()

    signal.setitimer(signal.ITIMER_PROF, problem.seconds + MOST_OVERRUN)
    planner.solve(base.PlannerTerminationCondition(_time_limit(problem.seconds)))
    signal.setitimer(signal.ITIMER_PROF, 0)

    path = None
    if definition.hasExactSolution():
        solution = definition.getSolutionPath()
        path = np.array([(s.getX(), s.getY(), s.getYaw()) for s in solution.getStates()])
    graph = base.PlannerData(info)
    planner.getPlannerData(graph)
    return Answer(path, graph.numVertices(), graph.numEdges(), time.thread_time() - began)


def _time_limit(seconds: float) -> Any:
    # The wall clock is far quicker to read, and never runs slower.
    deadline, earliest = time.thread_time() + seconds, time.perf_counter() + seconds
    return base.PlannerTerminationConditionFn(
        lambda: time.perf_counter() > earliest and time.thread_time() > deadline
    )


def _space(problem: Problem) -> Any:
    """Return SE(2) with the paper's cost as its distance, and checks at the given steps."""
    space, bounds = base.SE2StateSpace(), base.RealVectorBounds(2)
    for axis, (low, high) in enumerate(problem.bounds.T.tolist()):
        bounds.setLow(axis, low)
        bounds.setHigh(axis, high)
    space.setBounds(bounds)
    for index, (weight, step) in enumerate(
        [(ALPHA, problem.travel_step), (BETA, problem.turn_step)]
    ):
        part = space.getSubspace(index)
        space.setSubspaceWeight(index, weight)
        part.setLongestValidSegmentFraction(min(max(step / part.getMaximumExtent(), 1e-9), 0.5))
    return space


def _state(space: Any, pose: Floats) -> Any:
    state = base.State(space)
    state().setXY(float(pose[0]), float(pose[1]))
    yaw = math.remainder(pose[2], math.tau)
    state().setYaw(-yaw if yaw == math.pi else yaw)  # OMPL's bounds take in -pi, but not pi.
    return state


def _state_checker(problem: Problem) -> Callable[[Any], bool]:
    grid = index_segments(problem.walls, problem.tolerance)
    fixed = grid, make_corridor(grid), problem.body, problem.radius, problem.tolerance
    # Called directly, since choosing the overload would take longer than the check.
    compiled: Any = _is_valid
    check = compiled.compile(tuple(map(numba.typeof, (*fixed, 0.0, 0.0, 0.0))))
    return lambda state: check(*fixed, state.getX(), state.getY(), state.getYaw())


@kernel
def _is_valid(
    walls: Grid,
    nearby: Corridor,
    body: Records,
    radius: float,
    tolerance: float,
    x: float,
    y: float,
    heading: float,
) -> bool:
    count = gather(walls, nearby, (x, y, x, y), radius)
    return stands_freely(nearby.segments[:count], body, x, y, heading, tolerance)


def main() -> None:
    # Whatever OMPL prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    util.noOutputHandler()
    try:
        while True:
            pickle.dump(solve(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()
    except (EOFError, BrokenPipeError):
        os._exit(0)  # past the destructors, in which OMPL 1.7.0 crashes
