"""A* for a two-wheeled robot, which turns on the spot and drives straight between waypoints.

Every straight segment is swept with the body at its true heading, and every turn over its true
interval.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from drvg.arrays import Floats, Records, record
from drvg.deadline import checkpoint
from drvg.geometry.corners import IndexedWalls
from drvg.geometry.envelope import Envelope, turn_outline
from drvg.geometry.footprint import Footprint
from drvg.geometry.motion import FINEST_STEP, Motion, safe_until
from drvg.geometry.path import NO_TURN, turn_between, with_turns_joined
from drvg.geometry.pose import ALPHA, BETA, Pose
from drvg.geometry.segments import norm
from drvg.geometry.sight import FEW_POINTS, Sight, file_points, look_around, make_sight
from drvg.geometry.sweep import Corridor, crosses_wall, gather, make_corridor, sweep_is_clear
from drvg.jit import FULL, helper, inlined, kernel
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.snapshot import MapSnapshot
from drvg.rvg.heap import HEAP_ROW, pop, push
from drvg.rvg.layers import NODE, NONE, Domain, Layers, make_layers
from drvg.rvg.lazy import GOAL, NO_PATH, START, Near, search_domain
from drvg.rvg.sizes import RoadmapSize, require_room
from drvg.rvg.translations import is_tangent
from drvg.search.protocol import OptimisticPath
from drvg.search.waypoints import BRANCH_LENGTHS, WAYPOINT, add_waypoints

SECTORS = 16
"""Where turning is tight, arrivals from this many directions are told apart."""
REVERSE_PENALTY = 1.5
"""Robots see and steer better forwards, so the search counts reversing as longer."""
NEARBY = 1.1 * max(BRANCH_LENGTHS)
"""Within this many turning radii any two waypoints are tried, and beyond only likely pairs."""
HEURISTIC_WEIGHT = 1.1
"""This weight saves most of the search, and makes paths at most this factor longer."""
NEVER = math.inf

ARRIVAL = record(cost=np.float64, heading=np.float64, parent=np.int64, is_settled=np.bool_)
"""A row holds the best way found to a waypoint from one sector, with its heading unwrapped."""


class Chassis(NamedTuple):
    circle: Envelope
    body: Records
    may_reverse: bool
    covers_axle: bool
    """Whether the body covers the point that it turns about."""


class Tables(NamedTuple):
    layers: Layers
    waypoints: Records
    arrivals: Records
    heap: Records
    corridor: Corridor
    sight: Sight
    turned_body: Records


class DifferentialSearch:
    """This `GraphSearch` finds short paths of turns on the spot and straight segments."""

    def __init__(self, robot: Footprint, body: Records, circle: Envelope, *, reverse: bool) -> None:
        """Take the padded body, its turning circle, and whether it may drive backward."""
        covers_axle = bool(shapely.contains_xy(shapely.Polygon(robot.vertices), 0, 0))
        self._chassis, self._capacity = Chassis(circle, body, reverse, covers_axle), 4096
        self._size = RoadmapSize(0, 0)
        self._nodes, self._arrivals = np.empty(0, NODE), np.empty(0, ARRIVAL)

    def search(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, near: Near | None = None
    ) -> OptimisticPath | None:
        walls = snapshot.indexed_walls
        if near:
            path = self._shortest_path(walls, self._chassis, start, goal, near)
        else:
            path = self._path_from_goal(walls, start, goal)
        if path is None:
            return None
        checker = partial(CollisionChecker, self._chassis.body)
        return OptimisticPath(with_turns_joined(path), checker)

    def size(self) -> RoadmapSize:
        return self._size

    def edges(self, most: int) -> Floats:
        """Return up to that many segments by which the last search arrived, as (n, 2, 2)."""
        parents = self._arrivals["parent"]
        states = np.flatnonzero((self._arrivals["cost"] < NEVER) & (parents != NONE))
        states = states[:: math.ceil(len(states) / most) or 1]
        pairs = np.column_stack([parents[states], states]) // SECTORS
        return np.stack([self._nodes["x"][pairs], self._nodes["y"][pairs]], axis=-1)

    def _path_from_goal(self, walls: IndexedWalls, start: Pose, goal: Pose) -> Floats | None:
        """Search backward in time, which is forward for the robot turned about.

        Corners crowd round a robot that has mapped its way, and a search from there floods them.
        """
        chassis = self._chassis._replace(body=self._chassis.body.copy())
        turn_outline(self._chassis.body, math.pi, chassis.body)
        here, there = (pose._replace(theta=pose.theta + math.pi) for pose in (goal, start))
        if (path := self._shortest_path(walls, chassis, here, there, None)) is None:
            return None
        path[:, 2] = start.theta + (path[:, 2] - path[-1, 2])
        return path[::-1]

    def _shortest_path(
        self, walls: IndexedWalls, chassis: Chassis, start: Pose, goal: Pose, near: Near | None
    ) -> Floats | None:
        circle = chassis.circle
        domain = search_domain(walls, circle, start, goal, near)
        culls = chassis.covers_axle and len(domain.corners) > FEW_POINTS
        while True:
            nodes, states = np.empty(self._capacity, NODE), self._capacity * SECTORS
            tables = Tables(
                make_layers(domain, circle, nodes),
                np.empty(self._capacity, WAYPOINT),
                np.empty(states, ARRIVAL),
                np.empty(states, HEAP_ROW),
                make_corridor(domain.grid),
                make_sight(domain.grid, self._capacity, is_used=culls),
                chassis.body.copy(),
            )
            state, heading, waypoints, edges = _search(domain, chassis, tables)
            if state != FULL:
                break
            checkpoint()
            require_room(4 * states, ARRIVAL)
            self._capacity *= 4
        self._size = max(self._size, RoadmapSize(waypoints, edges))
        self._nodes, self._arrivals = nodes, tables.arrivals[: waypoints * SECTORS]
        if state == NO_PATH:
            return None
        poses = []
        while state != NONE:
            node, arrival = nodes[state // SECTORS], tables.arrivals[state]
            poses += [(node.x, node.y, heading), (node.x, node.y, arrival.heading)]
            state, heading = arrival.parent, arrival.heading
        return np.array(poses[::-1])


@kernel
def _search(domain: Domain, chassis: Chassis, tables: Tables) -> tuple[int, float, int, int]:
    """Return the last state (or `NO_PATH` or `FULL`), the final heading, and the graph's size."""
    nodes, arrivals, heap = tables.layers.nodes, tables.arrivals, tables.heap
    count = add_waypoints(
        domain, chassis.circle, chassis.body, tables.layers, tables.corridor, tables.waypoints
    )
    if count == FULL:
        return FULL, 0.0, 0, 0
    file_points(domain.grid, tables.sight, nodes[:count])
    for state in range(count * SECTORS):
        arrivals[state].cost, arrivals[state].is_settled = math.inf, False
    first = arrivals[START * SECTORS]
    first.cost, first.heading, first.parent = 0.0, domain.anchor_headings[START], NONE
    size, edges = push(heap, 0, 0.0, START * SECTORS), 0
    while size > 0:
        state, size = pop(heap, size)
        row, arrival = state // SECTORS, arrivals[state]
        if arrival.is_settled:
            continue
        arrival.is_settled = True
        room = _room_to_turn(domain, chassis, tables, row, arrival.heading)
        if row == GOAL:
            turn = _turn(room, arrival.heading, domain.anchor_headings[GOAL])
            if turn != NEVER:
                return state, arrival.heading + turn, count, edges
        x, y, tolerance = nodes[row].x, nodes[row].y, 2 * chassis.circle.tolerance
        in_sight = look_around(domain.grid, tables.sight, nodes[:count], x, y, tolerance)
        if size + 2 * in_sight > len(heap):
            return FULL, 0.0, 0, 0
        for index in range(in_sight):
            other = tables.sight.points[index].found
            if not _is_worth_trying(tables, chassis.circle, row, other):
                continue
            to_go = ALPHA * norm(nodes[GOAL].x - nodes[other].x, nodes[GOAL].y - nodes[other].y)
            for backwards in range(1 + chassis.may_reverse):
                reached = _drive(domain, chassis, tables, state, room, other, backwards)
                if reached != NONE:
                    key = arrivals[reached].cost + HEURISTIC_WEIGHT * to_go
                    size, edges = push(heap, size, key, reached), edges + 1
    return NO_PATH, 0.0, count, edges


@inlined
def _is_worth_trying(tables: Tables, circle: Envelope, row: int, other: int) -> bool:
    nodes, a, b = tables.layers.nodes, tables.waypoints[row], tables.waypoints[other]
    dx, dy = nodes[other].x - nodes[row].x, nodes[other].y - nodes[row].y
    if other == row or (
        b.is_roomy and other != GOAL and tables.arrivals[other * SECTORS].is_settled
    ):
        return False
    is_near = dx * dx + dy * dy < (NEARBY * circle.radius) ** 2
    if is_near and not (a.touches_corner and b.touches_corner):
        return True
    both_are_free = (a.is_roomy or row == START) and (b.is_roomy or other == GOAL)
    return (
        both_are_free
        and is_tangent(nodes, row, dx, dy, 0.0)
        and is_tangent(nodes, other, dx, dy, 0.0)
    )


@inlined
def _drive(
    domain: Domain,
    chassis: Chassis,
    tables: Tables,
    state: int,
    room: tuple[float, float],
    other: int,
    backwards: int,
) -> int:
    """Turn and drive to a waypoint. Return the state reached if that is the best way there."""
    here, there = tables.layers.nodes[state // SECTORS], tables.layers.nodes[other]
    arrival, tolerance = tables.arrivals[state], chassis.circle.tolerance
    dx, dy = there.x - here.x, there.y - here.y
    length, is_roomy = norm(dx, dy), tables.waypoints[other].is_roomy
    cost = arrival.cost + ALPHA * length * (REVERSE_PENALTY if backwards else 1.0)
    if is_roomy and cost >= tables.arrivals[other * SECTORS].cost:
        return NONE
    heading = math.atan2(dy, dx) + backwards * math.pi if length > tolerance else arrival.heading
    turn = _turn(room, arrival.heading, heading)
    cost += BETA * abs(turn)
    sector = 0 if is_roomy else math.floor(heading / math.tau * SECTORS + 0.5) % SECTORS
    best, line = tables.arrivals[other * SECTORS + sector], (here.x, here.y, there.x, there.y)
    if best.is_settled or cost >= best.cost:
        return NONE
    if chassis.covers_axle and crosses_wall(domain.grid, line, 2 * tolerance):
        return NONE
    near = gather(domain.grid, tables.corridor, line, chassis.circle.radius)
    turn_outline(chassis.body, heading, tables.turned_body)
    if not sweep_is_clear(tables.corridor, near, tables.turned_body, line, tolerance):
        return NONE
    best.cost, best.heading, best.parent = cost, arrival.heading + turn, state
    return other * SECTORS + sector


@helper
def _room_to_turn(
    domain: Domain, chassis: Chassis, tables: Tables, row: int, heading: float
) -> tuple[float, float]:
    """Return how far the body can turn at a waypoint, to the right and to the left."""
    if tables.waypoints[row].is_roomy:
        return math.tau, math.tau
    x, y = tables.layers.nodes[row].x, tables.layers.nodes[row].y
    near = gather(domain.grid, tables.corridor, (x, y, x, y), chassis.circle.radius)
    walls, pose = tables.corridor.segments[:near], (x, y, heading)
    return _free_turn(walls, chassis, pose, -1.0), _free_turn(walls, chassis, pose, 1.0)


@helper
def _free_turn(
    walls: Records, chassis: Chassis, pose: tuple[float, float, float], way: float
) -> float:
    free = 0.0
    for angle in (0.25, 1.0, math.tau):  # most end early, and short ones are quick to check
        motion = Motion(pose[0], pose[1], pose[2], 0.0, 0.0, way * angle)
        until = safe_until(walls, chassis.body, motion, free / angle, chassis.circle.tolerance)[0]
        free = until * angle
        if until < 1:
            break
    # A little less, so that the turn passes again when it is checked against the scans.
    return max(free - 2 * FINEST_STEP, NO_TURN)


@inlined
def _turn(room: tuple[float, float], heading: float, to: float) -> float:
    """Return the shortest turn to a heading for which there is room, or `NEVER`."""
    turn = turn_between(heading, to)
    for way in (turn, turn - math.copysign(math.tau, turn)):
        if -room[0] <= way <= room[1]:
            return way
    return NEVER
