"""A* for a two-wheeled robot: turn on the spot, drive straight to another station, and so on.

Every run is swept with the body at its true heading, and every turn over its true interval.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records, record
from drvg.geometry.envelope import Envelope
from drvg.geometry.motion import Motion, is_safe
from drvg.geometry.pose import ALPHA, BETA, Pose
from drvg.geometry.segments import direction, norm
from drvg.geometry.sweep import Corridor, crosses_wall, gather, make_corridor
from drvg.jit import FULL, helper, inlined, kernel
from drvg.roadmap.heap import ENTRY, pop, push
from drvg.roadmap.layers import NODE, NONE, Domain, Layers, make_layers
from drvg.roadmap.lazy import GOAL, NO_PATH, START, Near, search_domain
from drvg.roadmap.protocol import RoadmapSize
from drvg.roadmap.slides import is_tangent
from drvg.roadmap.stations import STATION, VEER_LENGTHS, add_stations

SECTORS = 16
"""Where turning is tight, arrivals from this many directions are told apart."""
REVERSE_PENALTY = 1.5
"""Robots see and steer better forwards, so the search counts reversing as longer."""
NEARBY = 1.1 * max(VEER_LENGTHS)
"""In turning radii. Within it any two stations are tried; beyond, only likely pairs."""
NEVER = math.inf

ARRIVAL = record(cost=np.float64, heading=np.float64, parent=np.int64, is_settled=np.bool_)
"""The best way found to a station from one sector, with the heading unwrapped from the start's."""


class Vehicle(NamedTuple):
    circle: Envelope
    body: Records
    may_reverse: bool
    covers_axle: bool
    """Whether the body covers the point that it turns about."""


class Tables(NamedTuple):
    layers: Layers
    stations: Records
    arrivals: Records
    heap: Records
    corridor: Corridor


class Steering:
    """Finds short turn-and-drive routes among walls. Space that none closes off counts as free."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._capacity = vehicle, 4096
        self.size = RoadmapSize(0, 0)
        """The stations of the last search, and the arrivals that it found."""

    def shortest_path(
        self, walls: Records, start: Pose, goal: Pose, near: Near | None
    ) -> Floats | None:
        circle = self._vehicle.circle
        domain = search_domain(walls, circle, start, goal, near)
        while True:
            nodes, states = np.empty(self._capacity, NODE), self._capacity * SECTORS
            tables = Tables(
                make_layers(domain, circle, nodes),
                np.empty(self._capacity, STATION),
                np.empty(states, ARRIVAL),
                np.empty(states, ENTRY),
                make_corridor(domain.grid),
            )
            state, heading, *size = _search(domain, self._vehicle, tables)
            if state != FULL:
                break
            self._capacity *= 4
        self.size = RoadmapSize(*size)
        if state == NO_PATH:
            return None
        poses = []
        while state != NONE:
            node, arrival = nodes[state // SECTORS], tables.arrivals[state]
            poses += [(node.x, node.y, heading), (node.x, node.y, arrival.heading)]
            state, heading = arrival.parent, arrival.heading
        return np.array(poses[::-1])


@kernel
def _search(domain: Domain, vehicle: Vehicle, tables: Tables) -> tuple[int, float, int, int]:
    """The last state (or `NO_PATH` or `FULL`), the final heading, and the size of the graph."""
    nodes, arrivals, heap = tables.layers.nodes, tables.arrivals, tables.heap
    count = add_stations(
        domain, vehicle.circle, vehicle.body, tables.layers, tables.corridor, tables.stations
    )
    if count == FULL:
        return FULL, 0.0, 0, 0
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
        if row == GOAL:
            turn = _turn(
                domain, vehicle, tables, row, arrival.heading, domain.anchor_headings[GOAL]
            )
            if turn != NEVER:
                return state, arrival.heading + turn, count, edges
        if size + 2 * count > len(heap):
            return FULL, 0.0, 0, 0
        for other in range(count):
            if not _is_worth_trying(tables, vehicle.circle, row, other):
                continue
            to_go = ALPHA * norm(nodes[GOAL].x - nodes[other].x, nodes[GOAL].y - nodes[other].y)
            for backwards in range(1 + vehicle.may_reverse):
                reached = _drive(domain, vehicle, tables, state, other, backwards)
                if reached != NONE:
                    size, edges = (
                        push(heap, size, arrivals[reached].cost + to_go, reached),
                        edges + 1,
                    )
    return NO_PATH, 0.0, count, edges


@inlined
def _is_worth_trying(tables: Tables, circle: Envelope, row: int, other: int) -> bool:
    nodes, a, b = tables.layers.nodes, tables.stations[row], tables.stations[other]
    dx, dy = nodes[other].x - nodes[row].x, nodes[other].y - nodes[row].y
    if other == row or (
        b.is_roomy and other != GOAL and tables.arrivals[other * SECTORS].is_settled
    ):
        return False
    is_near = dx * dx + dy * dy < (NEARBY * circle.radius) ** 2
    if is_near and not (a.touches_corner and b.touches_corner):
        return True
    ends_are_free = (a.is_roomy or row == START) and (b.is_roomy or other == GOAL)
    return (
        ends_are_free
        and is_tangent(nodes, row, dx, dy, 0.0)
        and is_tangent(nodes, other, dx, dy, 0.0)
    )


@helper
def _drive(
    domain: Domain, vehicle: Vehicle, tables: Tables, state: int, other: int, backwards: int
) -> int:
    """Turn and drive to a station. The state reached, if that is clear and the best way there."""
    here, there = tables.layers.nodes[state // SECTORS], tables.layers.nodes[other]
    arrival, tolerance = tables.arrivals[state], vehicle.circle.tolerance
    dx, dy = there.x - here.x, there.y - here.y
    length, is_roomy = direction(dx, dy)[2], tables.stations[other].is_roomy
    cost = arrival.cost + ALPHA * length * (REVERSE_PENALTY if backwards else 1.0)
    if is_roomy and cost >= tables.arrivals[other * SECTORS].cost:
        return NONE
    line = here.x, here.y, there.x, there.y
    if vehicle.covers_axle and crosses_wall(domain.grid, line, 2 * tolerance):
        return NONE
    heading = math.atan2(dy, dx) + backwards * math.pi if length > tolerance else arrival.heading
    sector = 0 if is_roomy else math.floor(heading / math.tau * SECTORS + 0.5) % SECTORS
    best = tables.arrivals[other * SECTORS + sector]
    if best.is_settled or cost >= best.cost:
        return NONE
    near = gather(domain.grid, tables.corridor, line, vehicle.circle.radius)
    run = Motion(here.x, here.y, heading, dx, dy, 0.0)
    if not _is_clear(tables.corridor, near, vehicle, run):
        return NONE
    turn = _turn(domain, vehicle, tables, state // SECTORS, arrival.heading, heading)
    if cost + BETA * abs(turn) >= best.cost:
        return NONE
    best.cost, best.heading, best.parent = cost + BETA * abs(turn), arrival.heading + turn, state
    return other * SECTORS + sector


@helper
def _turn(
    domain: Domain, vehicle: Vehicle, tables: Tables, row: int, heading: float, to: float
) -> float:
    """The shortest clear turn to a heading at a station, or `NEVER`."""
    turn = to - heading - math.tau * math.floor((to - heading) / math.tau + 0.5)
    if tables.stations[row].is_roomy:
        return turn
    x, y = tables.layers.nodes[row].x, tables.layers.nodes[row].y
    near = gather(domain.grid, tables.corridor, (x, y, x, y), vehicle.circle.radius)
    for way in (turn, turn - math.copysign(math.tau, turn)):
        if _is_clear(tables.corridor, near, vehicle, Motion(x, y, heading, 0.0, 0.0, way)):
            return way
    return NEVER


@inlined
def _is_clear(corridor: Corridor, near: int, vehicle: Vehicle, motion: Motion) -> bool:
    segments, tolerance = corridor.segments[:near], vehicle.circle.tolerance
    return is_safe(segments, vehicle.body, motion, tolerance)
