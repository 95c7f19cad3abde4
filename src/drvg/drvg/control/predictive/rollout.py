"""Rolls a sequence of twists out through the model of the base, and says what it costs.

Costs are in seconds. The main one is the time left to the target, averaged over the horizon, so the
cheapest sequence gets there soonest. The others are charged for each second that they apply.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Floats
from drvg.control.dynamics import (
    BaseState,
    Response,
    TwistLimits,
    braking_time,
    lag_shares,
    limited,
    stepped,
)
from drvg.control.predictive.body import Body, clearance
from drvg.control.predictive.cost_to_go import Field, cost_and_direction
from drvg.control.predictive.track import Place, Track, nearest_place, pursuit, time_left
from drvg.control.safety import MODEL_ERROR
from drvg.geometry.path import angle_between, turn_between
from drvg.geometry.pose import Pose
from drvg.geometry.segments import direction, norm, signed_distance
from drvg.jit import helper, inlined
from drvg.kinematics.twist import Twist
from drvg.mapping.local_grid import Window

FINAL_SHARE = 0.3
"""The time left at the end of the horizon counts for this share, and its mean for the rest."""
PERSONAL_SPACE = 0.55
"""A moving obstacle is preferred this many metres away."""
PERSONAL_SPACE_GROWTH = 0.1
"""That grows by this many metres for each second ahead."""
REVERSE_COST = 3.0
"""Away from a planned reversal, a metre backward counts as this many."""
ROLLING = 0.2
"""A robot under this share of its top speed is coming to rest."""

# These weights are costs for each second, at full speed where speed matters.
NEAR_WALL = 0.4  # along the margin, in proportion to the speed
FAST_NEAR_WALL = 1.5  # along the margin, in proportion to its square
IN_MARGIN = 8.0  # with all of the margin used up
COLLISION = 3.0  # from a collision to the end of the horizon
NEAR_PERSON = 4.0  # touching a moving obstacle, even at rest
FAST_NEAR_PERSON = 3.0  # more for touching one, in proportion to the speed
REVERSING = 0.3  # where the route does not reverse
REVERSING_AMONG_PEOPLE = 1.5  # more while anything is seen to move
HALTING = 0.5  # for a moving robot that comes to rest on the way
TURNING = 0.06  # at the top turn rate, because a loop on the move loses time and wears the odometry
EFFORT = 0.04  # at full linear acceleration
TURN_EFFORT = 0.08  # at full angular acceleration


class Target(NamedTuple):
    """A target is the pose to make for, relative to the window's corner."""

    x: float
    y: float
    heading: float
    has_heading: float
    """This is 1, or 0 for a point on the way, at which any heading will do."""
    arrival: float
    """This is the direction in which the route reaches the target."""
    turn_within: float
    """Within this distance the robot turns to the target's heading, and not to the way on."""
    straight_within: float
    """Within this distance the way on is the straight line, and not the navigation function."""
    is_direct: bool
    """Whether the robot keeps to a track or a straight line, in whichever gear that takes."""


class Problem(NamedTuple):
    """A problem holds all that the cost depends on. Positions count from the window's corner."""

    start: BaseState
    response: Response
    limits: TwistLimits
    step: float
    target: Target
    field: Field
    track: Track
    """This is followed in place of the field if it has a motion."""
    body: Body
    margin: float
    window: Window
    nearest: NDArray[np.float32]
    moving: Floats
    """Each row is a moving obstacle's x, y, velocity along x and y, and radius."""


class Aim(NamedTuple):
    """An aim says where to go from one pose."""

    time: float
    distance: float
    turn: float
    x: float
    y: float


class Steering(NamedTuple):
    """This simple law follows the aim. It fills a sequence in from one step on."""

    first_step: int
    speed_share: float
    lead: float
    """The aim is taken where the robot would be after this many seconds."""
    gain: float


@inlined
def aim_from(problem: Problem, x: float, y: float, heading: float) -> Aim:
    """Estimate the time to the target as that of a turn, a drive and another turn."""
    target, limits = problem.target, problem.limits
    dx, dy, distance = direction(target.x - x, target.y - y)
    straight = distance
    if distance > target.straight_within:
        distance, dx, dy = cost_and_direction(problem.field, x, y)
    bearing = math.atan2(dy, dx)
    nearness = max(1 - straight / (3 * problem.body.radius), 0.0)
    there = target.has_heading * min(max(2 - straight / target.turn_within, 0.0), 1.0)
    far_turn = angle_between(target.arrival, target.heading)
    time, turn = math.inf, 0.0
    for gear in range(2 if limits.backward and not limits.sideways else 1):
        way = bearing + gear * math.pi
        first_turn = turn_between(heading, way)
        last_turn = nearness * angle_between(way, target.heading) + (1 - nearness) * far_turn
        # A small turn is made on the move, and takes no time.
        turning = first_turn**2 / (abs(first_turn) + 0.3) + target.has_heading * last_turn
        driving = (
            distance * (REVERSE_COST if gear and not target.is_direct else 1.0) / limits.forward
        )
        total = driving + (1 - there) * turning / limits.turn
        if total < time:
            time, turn = total, first_turn
    final_turn = turn_between(heading, target.heading)
    time += there * abs(final_turn) / limits.turn
    return Aim(time, distance, final_turn if there > 0.5 else turn, dx, dy)


@inlined
def _steer(problem: Problem, state: BaseState, law: Steering) -> Twist:
    limits, (forward, left, turn), lag = problem.limits, state.velocity, problem.response.lag
    cos, sin = math.cos(state.heading), math.sin(state.heading)
    speed = norm(forward, left)
    remaining = norm(problem.target.x - state.x, problem.target.y - state.y)
    lead = min(law.lead, remaining / (2 * speed + 1e-12))
    x, y = (
        state.x + lead * (cos * forward - sin * left),
        state.y + lead * (sin * forward + cos * left),
    )
    aim = aim_from(problem, x, y, state.heading + turn * (lag + problem.step))
    rate = min(law.gain * abs(aim.turn), math.sqrt(1.4 * limits.turn_acceleration * abs(aim.turn)))
    wanted = law.speed_share * limits.forward
    if problem.target.has_heading:
        gap = max(remaining - speed * (lag + problem.step), 0.0)
        wanted = min(wanted, min(law.gain * gap, math.sqrt(1.6 * limits.acceleration * gap)))
    ahead, beside, _ = direction(cos * aim.x + sin * aim.y, cos * aim.y - sin * aim.x)
    if not limits.sideways:
        ahead *= ahead * ahead if abs(aim.turn) < math.pi / 2 else 0.0
    return Twist(wanted * ahead, wanted * beside, math.copysign(rate, aim.turn))


@inlined
def _track(problem: Problem, state: BaseState, law: Steering, place: Place) -> Twist:
    limits, track, lag = problem.limits, problem.track, problem.response.lag + problem.step / 2
    (forward, left, turn), cos, sin = (
        state.velocity,
        math.cos(state.heading),
        math.sin(state.heading),
    )
    x, y = (
        state.x + lag * (cos * forward - sin * left),
        state.y + lag * (sin * forward + cos * left),
    )
    pose = Pose(x, y, state.heading + lag * turn)
    place = nearest_place(track.path, track.radian, place.row, pose)
    look_ahead = law.lead * (track.radian + norm(forward, left))
    motion = pursuit(track, place, pose, look_ahead, limits)
    travel, top = norm(motion.forward, motion.left), limits.forward
    if motion.forward < 0 and limits.backward:
        top = limits.backward
    seconds = max(travel / top, abs(motion.turn) / limits.turn) / law.speed_share
    if problem.target.has_heading:
        rest = time_left(track, Place(place.row, place.share, 0.0), limits) * limits.forward + 1e-12
        seconds = max(seconds, travel / math.sqrt(1.6 * limits.acceleration * max(rest, travel)))
    rate = 1 / max(seconds, 0.5 / law.gain)
    return Twist(rate * motion.forward, rate * motion.left, rate * motion.turn)


@inlined
def _left_to_go(problem: Problem, state: BaseState, row: int) -> tuple[float, float, Place]:
    """Return the seconds and the distance to the target, and the place on any track."""
    track = problem.track
    if len(track.path) < 2:
        aim = aim_from(problem, state.x, state.y, state.heading)
        return aim.time, aim.distance, Place(0, 0.0, 0.0)
    place = nearest_place(track.path, track.radian, row, Pose(state.x, state.y, state.heading))
    seconds = time_left(track, place, problem.limits)
    return seconds, seconds * problem.limits.forward, place


@helper
def rollout_cost(problem: Problem, twists: Floats, law: Steering, bound: float) -> float:
    """Return a sequence's cost, or give up once that passes a bound.

    The twists are brought within the limits, in place.
    """
    state, limits, body, step = problem.start, problem.limits, problem.body, problem.step
    shares, count = lag_shares(problem.response, step), len(twists)
    pose = state.x, state.y, math.cos(state.heading), math.sin(state.heading)
    room_now, unknown_now = clearance(body, problem.window, problem.nearest, pose, True)
    # Unknown space farther on will have been seen before the robot has to brake for it.
    must_be_seen = _braking_distance(problem, state.velocity) + body.radius
    seconds, distance, place = _left_to_go(problem, state, 0)
    reversing = REVERSING * (not problem.target.is_direct)
    reversing += REVERSING_AMONG_PEOPLE * (len(problem.moving) > 0)
    reversing /= max(limits.backward, 1e-9)
    # A turn on the move takes hardly longer than one on the spot, and spares the robot a stop.
    is_on_the_way = not (problem.target.is_direct or len(problem.moving))
    halting = HALTING * (is_on_the_way and state.command.forward > ROLLING / 2 * limits.forward)
    cost = travelled = 0.0
    has_collided = False
    for row in range(count):
        last = state.command
        wanted = Twist(twists[row, 0], twists[row, 1], twists[row, 2])
        if has_collided:
            wanted = Twist(0.0, 0.0, 0.0)
        elif row >= law.first_step:
            is_tracked = len(problem.track.path) > 1
            wanted = (
                _track(problem, state, law, place) if is_tracked else _steer(problem, state, law)
            )
        command = limited(wanted, last, limits, step)
        twists[row, 0], twists[row, 1], twists[row, 2] = command
        state = stepped(state, command, problem.response, shares, step)
        rate = COLLISION
        if not has_collided:
            speed = norm(state.velocity.forward, state.velocity.left)
            pace = max(speed / limits.forward, abs(state.velocity.turn) / limits.turn)
            pose = state.x, state.y, math.cos(state.heading), math.sin(state.heading)
            minds_unknown, travelled = travelled < must_be_seen, travelled + speed * step
            room, unknown = clearance(body, problem.window, problem.nearest, pose, minds_unknown)
            has_collided = unknown > unknown_now or room < min(0.0, room_now - problem.margin / 2)
            if not has_collided:
                seconds, distance, place = _left_to_go(problem, state, place.row)
                rate = _wall_cost(problem, state.velocity, pace, room, room_now)
                rate += _effort(command, last, limits, step)
                rate += TURNING * abs(command.turn) / limits.turn
                rate += reversing * max(-command.forward, 0.0)
                if distance > 2 * body.radius:
                    rate += halting * max(
                        1 - max(command.forward, 0.0) / (ROLLING * limits.forward), 0.0
                    )
                if len(problem.moving):
                    rate += _person_cost(problem, pose, pace, (row + 1) * step)
        cost += rate * step + (1 - FINAL_SHARE) * seconds / count
        if cost > bound:
            return cost
    return cost + FINAL_SHARE * seconds


@inlined
def _braking_distance(problem: Problem, velocity: Twist) -> float:
    seconds = braking_time(velocity, problem.limits) / 2 + problem.response.lag + problem.step
    return norm(velocity.forward, velocity.left) * seconds


@inlined
def _wall_cost(
    problem: Problem, velocity: Twist, pace: float, room: float, room_now: float
) -> float:
    margin, reach = problem.margin, problem.body.reach
    if room >= reach:
        return 0.0
    nearness = min((reach - room) / (reach - margin), 1.0) ** 2
    cost = pace * nearness * (NEAR_WALL + FAST_NEAR_WALL * pace * nearness)
    # This stays a little wide of what the safety monitor allows, so that it seldom has to step in.
    needed = min(1.2 * margin, room_now) + MODEL_ERROR * _braking_distance(problem, velocity)
    return cost + IN_MARGIN * max(needed - room, 0.0) / margin


@inlined
def _effort(command: Twist, last: Twist, limits: TwistLimits, step: float) -> float:
    linear = (command.forward - last.forward) ** 2 + (command.left - last.left) ** 2
    angular = (command.turn - last.turn) ** 2
    linear, angular = linear / limits.acceleration**2, angular / limits.turn_acceleration**2
    return (EFFORT * linear + TURN_EFFORT * angular) / step**2


@inlined
def _person_cost(
    problem: Problem, pose: tuple[float, float, float, float], pace: float, time: float
) -> float:
    x, y, cos, sin = pose
    space, cost = PERSONAL_SPACE + PERSONAL_SPACE_GROWTH * time, 0.0
    for row in range(len(problem.moving)):
        disc, least = problem.moving[row], space
        for way in (1, 0, -1):
            # That it stops or turns back matters only for as long as the robot takes to brake.
            seconds = way * time * (pace if way < 0 else 1.0)
            dx, dy = disc[0] + seconds * disc[2] - x, disc[1] + seconds * disc[3] - y
            allowance = (1 - way) * space * time / 2 - disc[4]
            if norm(dx, dy) - problem.body.radius + allowance < least:
                gap = signed_distance(problem.body.edges, cos * dx + sin * dy, cos * dy - sin * dx)
                least = min(least, gap + allowance)
        cost += min(1 - least / space, 1.2) ** 3
    return cost * (NEAR_PERSON + FAST_NEAR_PERSON * pace)
