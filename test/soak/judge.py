"""Drives a case, and says what went wrong."""

import dataclasses
import math
from itertools import count

import numpy as np
from oracle import assert_valid, disc_passes, has_room_at_start_and_goal
from worlds import papers_graph_has_route

from drvg import Pose, Result
from drvg.deadline import watched_by
from drvg.errors import NoPath
from drvg.evaluation.validation import path_fault
from drvg.planners.factory import make_planner
from drvg.planners.protocol import navigate
from drvg.sensing.ideal import make_sensor

BASELINE_CHECKPOINTS = 40
"""A baseline may search for ever where there is no route, so it is cut short."""


class Unsound(Exception):
    """The message starts with the kind of fault."""


def judge(case):
    """How each goal ended: "reached", "promised" if it had to be reached too, or "no_path"."""
    first, settings = case.legs[0], case.settings
    planner = make_planner(first.robot, settings)
    sensor = make_sensor(first.free_space, first.robot, settings)
    outcomes, pose = [], first.start
    for leg in case.legs:
        leg = dataclasses.replace(leg, start=pose)
        result = _drive(planner, sensor, leg, settings)
        _require_safe(leg, result)
        is_promised = _is_promised(leg, settings)
        if is_promised and result.status != "reached":
            raise Unsound(f"broken promise: goal {len(outcomes) + 1}: {result.reason}")
        outcomes.append("promised" if is_promised else result.status)
        pose = Pose.of(result.path[-1])
    return outcomes


def _drive(planner, sensor, leg, settings):
    path, status, reason = [leg.start], "reached", ""
    calls = count()

    def checkpoint():
        if settings.is_baseline and next(calls) > BASELINE_CHECKPOINTS:
            raise NoPath("cut short")

    try:
        with watched_by(checkpoint):
            for route in navigate(planner, sensor, leg.start, leg.goal):
                path.extend(route.path[1:])
    except NoPath as error:
        status, reason = "no_path", str(error)
    return Result(
        scenario=leg.name,
        settings=settings,
        status=status,
        reason=reason,
        path=np.array(path, float),
        scans=[],
        step_times=[],
        sensing_time=0.0,
        roadmap=planner.size(),
    )


def _require_safe(leg, result):
    """A run may begin or end inside its margin, so only contact is judged."""
    bare = dataclasses.replace(result.settings, margin=0.0)
    # This sweeps translations exactly, so it misses no speck between two samples.
    if fault := path_fault(leg, bare, result.path, result.status == "reached"):
        raise Unsound(f"collision: {fault}")
    if bare.drive != "holonomic":
        assert_valid(leg, dataclasses.replace(result, settings=bare))


def _is_promised(leg, settings):
    """Whether the guarantee's conditions hold, and a route is known to exist."""
    if settings.is_baseline or settings.drive != "holonomic" or settings.range < math.inf:
        return False
    if not (_is_star_shaped(leg.robot) and has_room_at_start_and_goal(leg, settings)):
        return False
    if disc_passes(leg, settings):
        return True
    return papers_graph_has_route(leg, settings)


def _is_star_shaped(robot):
    corners = robot.vertices @ [1, 1j]
    return (np.roll(corners, -1) * corners.conj()).imag.min() >= 0
