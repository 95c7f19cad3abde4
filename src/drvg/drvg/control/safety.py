"""The safety rule: a twist is sent only if the robot can then still brake to rest in seen space.

The braking motion is that of the real polygon on the base as it has been measured. It keeps the
margin from walls, and stays clear of moving obstacles whether they go on, stop or turn back.
This is the backup trajectory of FASTER (Tordesillas et al., arXiv 2001.04420).
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records, record
from drvg.control.dynamics import (
    BaseState,
    Response,
    TwistLimits,
    blended,
    braking_time,
    lag_shares,
    limited,
    stepped,
)
from drvg.geometry.footprint import Footprint
from drvg.geometry.segments import norm, polygon_segments, signed_distance
from drvg.jit import helper, inlined, kernel
from drvg.kinematics.twist import STOP, Twist
from drvg.mapping.local_grid import FREE, UNKNOWN, WALL, Window, wall_point
from drvg.mapping.moving import MovingObstacles

MODEL_ERROR = 0.04
"""The braking motion may be off by this share of its length, which adds to the margin."""
FRONTIER_MARGIN = 0.25
"""The centres of unknown cells are kept this many cells away."""
ROUGHNESS = 0.75
"""Noise makes a wall rough, so a robot inside its margin may edge in to this share of it."""
PERSON_MARGIN = 0.1
"""A moving obstacle is given this many metres more than the margin."""
PERSON_ERROR = 0.2
"""Its predicted position may be off by this many metres for each second ahead."""
HELD_PERIODS = 2
"""A twist must be safe even if the next pose is lost, so that the base holds it for longer."""
STEP = 0.0125
"""The braking motion is simulated in steps of this many seconds."""
MOST_POSES = 4096

PLACEMENT = record(
    x=np.float64, y=np.float64, cos=np.float64, sin=np.float64, time=np.float64, travel=np.float64
)
"""A row is a pose of a motion, and how far any point of the robot has moved until then."""


class TwistPlan(NamedTuple):
    """A plan holds the twists that a controller means to send, one for each step."""

    twists: Floats
    step: float


class Outline(NamedTuple):
    edges: Records
    radius: float
    margin: float


class Surroundings(NamedTuple):
    """These are the obstacles near the robot, in the odometry frame."""

    window: Window
    moving: MovingObstacles
    """They are as expected when the next twist reaches the motors."""


class SafetyMonitor:
    """The monitor has the last word on every twist."""

    def __init__(self, robot: Footprint, margin: float, limits: TwistLimits, cell: float) -> None:
        # A wall is a row of points, which guards no finer margin than this.
        margin = max(margin, 0.75 * cell)
        self.outline = Outline(polygon_segments(robot.vertices), robot.radius, margin)
        self._limits, self._spacing = limits, 0.75 * cell
        self._backup = TwistPlan(np.zeros((1, 3)), 1.0)
        """The robot brakes along this plan if it must."""
        self._motion = np.zeros(MOST_POSES, PLACEMENT)

    def vet(
        self,
        wanted: Twist,
        plan: TwistPlan,
        base: tuple[BaseState, Response],
        surroundings: Surroundings,
        period: float,
        usual_period: float = 0.0,
    ) -> Twist:
        """Return the wanted twist if it is safe, and else the nearest to it that is.

        The robot may brake along the curve of the plan, or along its present arc. If neither is
        safe it brakes all the same, and with a zero twist if it would otherwise touch something.
        """
        state, response = base
        arc = TwistPlan(np.array([state.command]), plan.step)
        brakes = [
            (_slower(state.command, way, 0.0, self._limits, period), way) for way in (plan, arc)
        ]
        options = [(wanted, plan), (wanted, TwistPlan(np.array([wanted]), plan.step))]
        options += [(blended(wanted, brakes[0][0], share), plan) for share in (0.5, 0.8)]

        def slack(twist: Twist, way: TwistPlan, held: float, wariness: float = 1.0) -> float:
            start = state._replace(command=twist)
            kinematics = self._limits, response, self.outline.radius, self._spacing
            count = _brake(start, held, way, *kinematics, self._motion)
            return self.slack(self._motion[:count], surroundings, wariness) if count else -math.inf

        for twist, way in options:
            if slack(twist, way, HELD_PERIODS * max(period, usual_period)) >= 0:
                self._backup = way
                return twist
        twist, self._backup = max(brakes, key=lambda brake: slack(brake[0], brake[1], period))
        return (
            twist
            if slack(twist, self._backup, period, wariness=0.0) > -self.outline.margin
            else STOP
        )

    def braked(self, last: Twist, seconds: float) -> Twist:
        """Return the twist after some seconds of the braking motion that was checked last."""
        return _slower(last, self._backup, 0.0, self._limits, seconds)

    def slack(self, motion: Records, surroundings: Surroundings, wariness: float = 1.0) -> float:
        """Return by how much a motion keeps clear, which is negative if it does not.

        With no wariness, a moving obstacle counts like a wall where it now stands.
        """
        window, moving = surroundings
        least = _static_slack(motion, self.outline, window)
        if len(moving):
            parts = moving.positions, wariness * moving.velocities, moving.radii, wariness
            least = min(least, _moving_slack(motion, self.outline, *parts))
        return least


@helper
def _slower(
    last: Twist, plan: TwistPlan, progress: float, limits: TwistLimits, seconds: float
) -> Twist:
    """Return the next twist of hard braking along a plan, some seconds into that plan."""
    left = braking_time(last, limits) - seconds
    if left <= 0:
        return Twist(0.0, 0.0, 0.0)
    row = min(int(progress / plan.step), len(plan.twists) - 1)
    way = Twist(plan.twists[row, 0], plan.twists[row, 1], plan.twists[row, 2])
    pace = braking_time(way, limits)
    wanted = blended(Twist(0.0, 0.0, 0.0), way, min(left / pace, 2.0) if pace else 0.0)
    return limited(wanted, last, limits, seconds)


@kernel
def _brake(
    state: BaseState,
    held: float,
    plan: TwistPlan,
    limits: TwistLimits,
    response: Response,
    radius: float,
    spacing: float,
    motion: Records,
) -> int:
    """Write the poses of holding a twist and then braking. Return 0 if they are too many."""
    shares = lag_shares(response, STEP)
    count, time, travel, progress, is_at_rest = 0, 0.0, 0.0, 0.0, False
    # The last of the lag is too slow to count as motion for a person who walks into the robot.
    stopped_by = held + braking_time(state.command, limits) + response.lag
    while count < len(motion):
        if count == 0 or is_at_rest or travel - motion[count - 1].travel >= spacing:
            row, count = motion[count], count + 1
            row.x, row.y, row.time, row.travel = state.x, state.y, min(time, stopped_by), travel
            row.cos, row.sin = math.cos(state.heading), math.sin(state.heading)
            if is_at_rest:
                return count
        command = state.command
        if time >= held:
            command = _slower(command, plan, progress, limits, STEP)
        row_in_plan = min(int(progress / plan.step), len(plan.twists) - 1)
        forward, left, turn = plan.twists[row_in_plan]
        pace, left_to_brake = (
            braking_time(Twist(forward, left, turn), limits),
            braking_time(command, limits),
        )
        progress += STEP * (min(left_to_brake / pace, 2.0) if pace else 1.0)
        state, time = stepped(state, command, response, shares, STEP), time + STEP
        speed = norm(state.velocity.forward, state.velocity.left) + radius * abs(
            state.velocity.turn
        )
        travel += speed * STEP
        is_at_rest = left_to_brake == 0 and speed * response.lag < spacing / 20
    return 0


@kernel
def _static_slack(motion: Records, outline: Outline, window: Window) -> float:
    """A robot that is already too near to a wall or to unknown space may come no nearer."""
    walls, unknown = _least_clearances(motion, outline, window)
    if unknown == -math.inf:
        return unknown
    frontier = FRONTIER_MARGIN * window.cell
    if walls >= outline.margin and unknown >= frontier:
        return min(walls - outline.margin, unknown - frontier)
    walls_now, unknown_now = _least_clearances(motion[:1], outline, window)
    # Sliding slowly along a wall would else be refused for the model's error alone.
    play = MODEL_ERROR * min(motion[len(motion) - 1].travel, window.cell)
    least = min(walls_now - play, max(walls_now - 2 * play, ROUGHNESS * outline.margin))
    return min(walls - min(outline.margin, least), unknown - min(frontier, unknown_now - play))


@helper
def _least_clearances(motion: Records, outline: Outline, window: Window) -> tuple[float, float]:
    """Return the least distances to walls and to unknown space, less the model's error by then."""
    reach = outline.radius + outline.margin + MODEL_ERROR * motion[len(motion) - 1].travel
    left = bottom = math.inf
    right = top = -math.inf
    for pose in motion:
        left, right = min(left, pose.x - window.left), max(right, pose.x - window.left)
        bottom, top = min(bottom, pose.y - window.bottom), max(top, pose.y - window.bottom)
    first_i, last_i = math.floor((left - reach) / window.cell), int((right + reach) / window.cell)
    first_j, last_j = math.floor((bottom - reach) / window.cell), int((top + reach) / window.cell)
    states, walls, unknown = window.states, outline.margin, outline.margin
    if min(first_i, first_j) < 1 or max(last_i, last_j) > len(states) - 2:
        return walls, -math.inf
    is_seen = False  # with no free cell there is no frontier either
    for j in range(first_j, last_j + 1):
        for i in range(first_i, last_i + 1):
            is_seen |= states[j, i] == FREE
            if states[j, i] >= WALL:
                x, y = wall_point(window, i, j)
                # The points halfway to the next cells keep a corner from slipping in between.
                for u, v in ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1), (i - 1, j + 1)):
                    if states[v, u] >= WALL:
                        other_x, other_y = wall_point(window, u, v)
                        point = window.left + (x + other_x) / 2, window.bottom + (y + other_y) / 2
                        walls = _closest(motion, outline, point[0], point[1], walls)
            elif states[j, i] == UNKNOWN and FREE in (
                states[j, i - 1],
                states[j, i + 1],
                states[j - 1, i],
                states[j + 1, i],
            ):
                x, y = (
                    window.left + (i + 0.5) * window.cell,
                    window.bottom + (j + 0.5) * window.cell,
                )
                unknown = _closest(motion, outline, x, y, unknown)
    return walls, unknown if is_seen else -math.inf


@inlined
def _closest(motion: Records, outline: Outline, x: float, y: float, least: float) -> float:
    for row in range(len(motion)):
        error = MODEL_ERROR * motion[row].travel
        if norm(x - motion[row].x, y - motion[row].y) - outline.radius - error < least:
            least = min(least, _distance(motion, row, outline, x, y) - error)
    return least


@inlined
def _distance(motion: Records, row: int, outline: Outline, x: float, y: float) -> float:
    pose = motion[row]
    dx, dy = x - pose.x, y - pose.y
    return signed_distance(
        outline.edges, pose.cos * dx + pose.sin * dy, pose.cos * dy - pose.sin * dx
    )


@kernel
def _moving_slack(
    motion: Records,
    outline: Outline,
    positions: Floats,
    velocities: Floats,
    radii: Floats,
    wariness: float,
) -> float:
    """An obstacle may go on, stop or turn back. The robot must not move towards one too near."""
    least = math.inf
    for disc in range(len(radii)):
        for way in (1, 0, -1):
            for row in range(1, len(motion)):
                time = motion[row].time
                x = positions[disc, 0] + way * time * velocities[disc, 0]
                y = positions[disc, 1] + way * time * velocities[disc, 1]
                wanted = radii[disc] + outline.margin
                wanted += wariness * (PERSON_MARGIN + (way > 0) * PERSON_ERROR * time)
                distance = _distance(motion, row, outline, x, y)
                if distance < wanted:
                    standing = _distance(motion, 0, outline, x, y)
                    if standing > radii[disc] + outline.margin + PERSON_MARGIN / 2:
                        standing -= outline.margin / 4  # for a turn to get past
                    if distance < _distance(motion, row - 1, outline, x, y):
                        least = min(least, distance - min(wanted, standing))
    return least
