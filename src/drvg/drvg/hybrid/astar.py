"""Hybrid A* (Dolgov et al., 2010) at several resolutions at once (Du, Islam and Likhachev, 2020).

Each resolution has its own cells, step length and queue, and all share their states. The coarsest
runs for as long as it gets on. Then they take turns: the fine ones find the way through a tight
place, and the coarse ones the way out of a dead end. The search keeps near to a guide path, along
which it also measures what is left to go, and ends with the first clear curve to the goal.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Ints, Records, record
from drvg.geometry.path import angle_between
from drvg.geometry.pose import Pose
from drvg.geometry.segments import along_and_left, distance_to
from drvg.hybrid.clearance import Scene, clear_curve, clearance, is_clear
from drvg.hybrid.curves import (
    Steering,
    after,
    is_idle,
    piece_at,
    piece_cost,
    set_piece,
    write_curves,
)
from drvg.jit import FULL, helper, inlined, kernel
from drvg.kinematics.twist import Twist
from drvg.rvg.heap import HEAP_ROW, pop, push

LEVELS = 6
"""There are this many resolutions, each twice as fine as the one before."""
CELL, STEP = 1 / 3, 0.8
"""The coarsest has cells and steps of this many robot radii."""
WEIGHT = 1.6
"""The estimate of what is left counts this many times."""
PREFERRED = 0.3
"""Motions cost more within this many robot radii of a wall."""
NEAR_WALL = 0.6
"""Along a wall they cost this share more."""
PRESSED = 4.0
"""A state waits in the queue as if each unit short of that clearance were this many to go."""
OFF_GUIDE = 0.7
"""Each unit from the guide counts as this many to go."""
EXHAUSTED = -2

STATE = record(
    x=np.float64,
    y=np.float64,
    theta=np.float64,
    cost=np.float64,
    to_go=np.float64,
    room=np.float64,
    forward=np.float64,  # these three are the piece that leads here
    left=np.float64,
    turn=np.float64,
    parent=np.int32,
    segment=np.int32,  # of the guide
)


class Guide(NamedTuple):
    """A guide is the path that one point of the body is expected to take."""

    segments: Records
    remaining: Floats
    """This is the length from the start of each segment to the end of the last."""
    ahead: float
    left: float
    """These two place that point on the body."""


class Query(NamedTuple):
    scene: Scene
    steering: Steering
    guide: Guide
    start: Pose
    goal: Pose


class Tables(NamedTuple):
    states: Records
    queues: Records
    """There is one heap for each level."""
    queued: Ints
    cells: Ints
    """This hash set holds the cells of all levels that have a state. Empty slots are 0."""
    nearest: Ints
    """Its one entry is the state that has come nearest to the goal."""


def make_tables(states: int) -> Tables:
    slots = 1 << (LEVELS * states * 5 // 4).bit_length()
    return Tables(
        np.empty(states, STATE),
        np.empty((LEVELS, states + 1), HEAP_ROW),
        *(np.zeros(count, np.int64) for count in (LEVELS, slots, 1)),
    )


@kernel
def search(query: Query, tables: Tables, pieces: Floats) -> int:
    """Write the pieces from the start to the goal. Returns their count, `FULL` or `EXHAUSTED`."""
    scene, states, span = query.scene, tables.states, _span(query)
    room = clearance(scene, query.start, scene.radius)
    _add(query, tables, 0, 0, query.start, Twist(0.0, 0.0, 0.0), room)
    count, level, idle_levels = 1, 0, 0
    while idle_levels < LEVELS:
        if not tables.queued[level]:
            level, idle_levels = (level + 1) % LEVELS, idle_levels + 1
            continue
        row, tables.queued[level] = pop(tables.queues[level], tables.queued[level])
        state, nearest, idle_levels = states[row], tables.nearest[0], 0
        pose = Pose(state.x, state.y, state.theta)
        if state.to_go < 4 * span:
            most = 1.5 * state.to_go + span
            curve = clear_curve(scene, query.steering, pose, query.goal, most, 0.0)
            if curve >= 0:
                return _trace(states, row, scene.curves.pieces[curve], pieces)
        if count + len(query.steering.primitives) > len(states):
            return FULL
        count = _expand(query, tables, row, level, count)
        if level or tables.nearest[0] == nearest:
            level = (level + 1) % LEVELS
    return EXHAUSTED


@inlined
def _span(query: Query) -> float:
    """Return about how much room the robot takes to turn round."""
    return float(2 * (query.scene.radius + query.steering.radii[0]))


@helper
def _expand(query: Query, tables: Tables, row: int, level: int, count: int) -> int:
    scene, state, step = query.scene, tables.states[row], STEP * query.scene.radius / (1 << level)
    pose = Pose(state.x, state.y, state.theta)
    for index in range(len(query.steering.primitives)):
        forward, left, turn = piece_at(query.steering.primitives, index)
        piece = Twist(step * forward, step * left, step * turn)
        there = after(pose, piece, 1.0)
        if tables.cells[_slot(query, tables.cells, there, level)[0]]:
            continue
        room = clearance(scene, there, PREFERRED * scene.radius + step)
        if room >= -scene.tolerance and is_clear(scene, pose, piece, 0.0, state.room):
            count += _add(query, tables, count, row, there, piece, room)
    return count


@helper
def _add(
    query: Query, tables: Tables, row: int, parent: int, pose: Pose, piece: Twist, room: float
) -> bool:
    """Make a state, and queue it where its cell is empty. Refuse one that is far from the guide."""
    state, before, preferred = (
        tables.states[row],
        tables.states[parent],
        PREFERRED * query.scene.radius,
    )
    segment, to_go, off_guide = _estimate(query, pose, before.segment if row else 0)
    if row and off_guide > 1.5 * _span(query):
        return False
    shortfall, cost = max(preferred - room, 0.0), 0.0
    if row:
        cost = piece_cost(query.steering, Twist(before.forward, before.left, before.turn), piece)
        cost = before.cost + cost * (1 + NEAR_WALL * shortfall / preferred)
    state.x, state.y, state.theta = pose
    state.forward, state.left, state.turn = piece
    state.cost, state.to_go, state.room = cost, to_go, room
    state.parent, state.segment = parent, segment
    if to_go < tables.states[tables.nearest[0]].to_go:
        tables.nearest[0] = row
    key = cost + WEIGHT * to_go + PRESSED * shortfall
    for level in range(LEVELS):
        slot, cell = _slot(query, tables.cells, pose, level)
        if not tables.cells[slot]:
            tables.cells[slot] = cell
            tables.queued[level] = push(tables.queues[level], tables.queued[level], key, row)
    return True


@inlined
def _slot(query: Query, cells: Ints, pose: Pose, level: int) -> tuple[int, int]:
    """Return where the set holds a pose's cell or has room for it, and that cell's number."""
    per_unit = (1 << level) / (CELL * query.scene.radius)
    per_radian = per_unit * max(query.scene.radius, query.steering.radii[0])
    i = math.floor((pose.x - query.start.x) * per_unit + 0.5) & 0x1FFFFF
    j = math.floor((pose.y - query.start.y) * per_unit + 0.5) & 0x1FFFFF
    k = math.floor((pose.theta - query.start.theta) % math.tau * per_radian + 0.5) & 0x1FFFF
    cell = (((i << 21 | j) << 17 | k) << 3) + level + 1
    slot = (i * 73856093 ^ j * 19349663 ^ k * 83492791 ^ level * 2654435761) & (len(cells) - 1)
    while cells[slot] and cells[slot] != cell:
        slot = (slot + 1) & (len(cells) - 1)
    return slot, cell


@helper
def _estimate(query: Query, pose: Pose, segment: int) -> tuple[int, float, float]:
    """Return the guide's nearest segment from one on, the cost to go, and the distance off it."""
    guide, steering = query.guide, query.steering
    cos, sin = math.cos(pose.theta), math.sin(pose.theta)
    x = pose.x + cos * guide.ahead - sin * guide.left
    y = pose.y + sin * guide.ahead + cos * guide.left
    off_guide, first = distance_to(guide.segments, segment, x, y), segment
    for way in (-1, 1):
        other = first + way
        while 0 <= other < len(guide.segments):
            distance = distance_to(guide.segments, other, x, y)
            if distance > off_guide + 1e-9 * query.scene.radius:
                break
            if distance < off_guide or way > 0:
                segment, off_guide = other, distance
            other += way
    line = guide.segments[segment]
    along = min(max(along_and_left(guide.segments, segment, x, y)[0], 0.0), line.length)
    remaining = guide.remaining[segment] - along
    to_go = remaining + OFF_GUIDE * off_guide
    if not steering.moves_sideways:
        to_go += _turning_onto(query, pose, segment, along, remaining)
    if remaining < 6 * _span(query):
        least = math.inf
        for row in range(write_curves(steering, pose, query.goal, 1, query.scene.curves)):
            least = min(least, query.scene.curves.costs[row])
        to_go = max(to_go, least)
    return segment, to_go, off_guide


@inlined
def _turning_onto(query: Query, pose: Pose, segment: int, along: float, remaining: float) -> float:
    """Return what it costs to line up with the guide just ahead, in the cheaper gear."""
    segments, steering, span = query.guide.segments, query.steering, _span(query)
    line = segments[segment]
    x, y, along = line.ax + along * line.along_x, line.ay + along * line.along_y, along + span / 2
    while segment + 1 < len(segments) and along > segments[segment].length:
        segment, along = segment + 1, along - segments[segment].length
    line = segments[segment]
    bearing = math.atan2(line.ay + along * line.along_y - y, line.ax + along * line.along_x - x)
    angle, rate = angle_between(pose.theta, bearing), steering.radii[0] + steering.turn_cost
    forward = rate * angle**2 / (angle + 0.5) + (steering.forward_cost - 1) * remaining
    angle = math.pi - angle
    backward = rate * angle**2 / (angle + 0.5) + (steering.backward_cost - 1) * remaining
    return float(min(forward, backward) * min(remaining / span, 1.0))


@helper
def _trace(states: Records, row: int, last_curve: Floats, pieces: Floats) -> int:
    count, state = 0, row
    while state:
        count, state = count + 1, states[state].parent
    for index in range(count - 1, -1, -1):
        set_piece(pieces, index, Twist(states[row].forward, states[row].left, states[row].turn))
        row = states[row].parent
    for index in range(3):
        set_piece(pieces, count, piece_at(last_curve, index))
        count += not is_idle(piece_at(last_curve, index))
    return count
