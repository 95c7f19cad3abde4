"""The curves that join two poses if no wall is in the way, and what they cost.

A *piece* is a twist that is held for one unit of time. A curve has three pieces: an arc, a straight
line or another arc, and an arc. They are the curves of Dubins (1957), and those of Reeds and Shepp
(1990) that have three pieces. With a radius of 0 the arcs are turns on the spot.
"""

import math
from typing import NamedTuple

from drvg.arrays import Floats
from drvg.geometry.path import turn_between
from drvg.geometry.pose import Pose
from drvg.geometry.segments import norm
from drvg.jit import helper, inlined
from drvg.kinematics.twist import Twist

FORBIDDEN = 1e12
"""A unit of travel costs this much in a gear that the drive lacks."""
WORDS = 12
"""One radius gives up to this many curves between two poses."""
NEGLIGIBLE = 1e-9
"""An arc of under this many radians is rounding error, and not one of almost a whole turn."""


class Curves(NamedTuple):
    """This is room for the curves between two poses."""

    pieces: Floats
    """They are indexed by curve, piece and axis."""
    costs: Floats


class Steering(NamedTuple):
    """This says how a drive may move, and what that costs in units of forward travel."""

    primitives: Floats
    """Each row is the piece that one unit of distance drives."""
    radii: Floats
    """Curves are made with each of these radii, the least first."""
    moves_sideways: bool
    forward_cost: float
    backward_cost: float
    turn_cost: float
    """A radian costs this much."""
    stop_cost: float
    """A change of gear costs this much, and so does a turn on the spot with its two changes."""


@inlined
def after(pose: Pose, piece: Twist, share: float) -> Pose:
    """Return where a share of a piece leads."""
    half = share * piece.turn / 2
    chord = share * (math.sin(half) / half if half else 1.0)
    cos, sin = chord * math.cos(pose.theta + half), chord * math.sin(pose.theta + half)
    return Pose(
        pose.x + cos * piece.forward - sin * piece.left,
        pose.y + sin * piece.forward + cos * piece.left,
        pose.theta + 2 * half,
    )


@inlined
def piece_at(pieces: Floats, row: int) -> Twist:
    return Twist(pieces[row, 0], pieces[row, 1], pieces[row, 2])


@inlined
def set_piece(pieces: Floats, row: int, piece: Twist) -> None:
    pieces[row, 0], pieces[row, 1], pieces[row, 2] = piece


@inlined
def piece_cost(steering: Steering, before: Twist, piece: Twist) -> float:
    """Return the cost of a piece that follows another."""
    rate = steering.forward_cost if piece.forward >= 0 else steering.backward_cost
    cost = rate * norm(piece.forward, piece.left) + steering.turn_cost * abs(piece.turn)
    if is_idle(before) or is_idle(piece):
        return cost
    return cost + steering.stop_cost * abs(_gear(before) - _gear(piece)) / 2


@inlined
def is_idle(piece: Twist) -> bool:
    return piece.forward == 0 and piece.left == 0 and piece.turn == 0


@inlined
def _gear(piece: Twist) -> int:
    return int(piece.forward > 0) - int(piece.forward < 0)


@helper
def write_curves(steering: Steering, a: Pose, b: Pose, radii: int, curves: Curves) -> int:
    """Write the curves from one pose to another for the first few radii, and count them."""
    if steering.moves_sideways:
        return _add(steering, curves, 0, _screw(a, b), Twist(0.0, 0.0, 0.0), Twist(0.0, 0.0, 0.0))
    count = 0
    for index in range(radii):
        for first in (-1.0, 1.0):
            for last in (-1.0, 1.0):
                sides = first, last
                count = _add_between_circles(
                    steering, a, b, steering.radii[index], sides, curves, count
                )
    return count


@inlined
def _screw(a: Pose, b: Pose) -> Twist:
    """Return the one piece that joins two poses."""
    half = turn_between(a.theta, b.theta) / 2
    scale = half / math.sin(half) if half else 1.0
    cos, sin = scale * math.cos(a.theta + half), scale * math.sin(a.theta + half)
    dx, dy = b.x - a.x, b.y - a.y
    return Twist(cos * dx + sin * dy, cos * dy - sin * dx, 2 * half)


@helper
def _add_between_circles(
    steering: Steering,
    a: Pose,
    b: Pose,
    radius: float,
    sides: tuple[float, float],
    curves: Curves,
    count: int,
) -> int:
    """Add the curves that begin and end on the turning circles at two sides. Left is 1."""
    first, last = sides
    dx = b.x - a.x - radius * (last * math.sin(b.theta) - first * math.sin(a.theta))
    dy = b.y - a.y + radius * (last * math.cos(b.theta) - first * math.cos(a.theta))
    apart, across = norm(dx, dy), (last - first) * radius
    bearing = math.atan2(dy, dx) if apart > NEGLIGIBLE * radius else a.theta
    if apart >= abs(across):
        for gear in (1.0, -1.0):
            length = gear * math.sqrt(apart * apart - across * across)
            heading = bearing - math.atan2(across, length)
            leaving = _arc(steering, radius, first, a.theta, heading)
            arriving = _arc(steering, radius, last, heading, b.theta)
            count = _add(steering, curves, count, leaving, Twist(length, 0.0, 0.0), arriving)
    if first == last and apart < 4 * radius:
        for way in (1.0, -1.0):
            spread = way * math.acos(apart / (4 * radius))
            onto, off = (
                bearing + spread + first * math.pi / 2,
                bearing - spread - first * math.pi / 2,
            )
            leaving = _arc(steering, radius, first, a.theta, onto)
            middle = _arc(steering, radius, -first, onto, off)
            arriving = _arc(steering, radius, last, off, b.theta)
            count = _add(steering, curves, count, leaving, middle, arriving)
    return count


@helper
def _arc(steering: Steering, radius: float, side: float, heading: float, to: float) -> Twist:
    """Return the cheaper way round a circle from one heading to another."""
    ahead = (side * (to - heading)) % math.tau
    if min(ahead, math.tau - ahead) < NEGLIGIBLE:
        return Twist(0.0, 0.0, 0.0)
    forward = ahead * (radius * steering.forward_cost + steering.turn_cost)
    backward = (math.tau - ahead) * (radius * steering.backward_cost + steering.turn_cost)
    angle = ahead if forward <= backward else ahead - math.tau
    return Twist(radius * angle, 0.0, side * angle)


@helper
def _add(
    steering: Steering, curves: Curves, count: int, first: Twist, middle: Twist, last: Twist
) -> int:
    cost = piece_cost(steering, first, first) + piece_cost(steering, first, middle)
    curves.costs[count] = cost + piece_cost(steering, first if is_idle(middle) else middle, last)
    for row, piece in enumerate((first, middle, last)):
        set_piece(curves.pieces[count], row, piece)
    return count + 1
