"""Outlines the free space between a lidar's beams, one wedge at a time.

Along a fitted line, and round a corner where two lines cross, the outline is the wall itself.
Elsewhere nothing is known between two beams. Such a wedge is free only up to the nearer return,
less the depth by which a corner could jut into it. No wedge is free where it is too wide.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Records
from drvg.geometry.segments import norm
from drvg.geometry.simplify import VERTEX
from drvg.jit import helper, inlined, kernel
from drvg.sensing.line_fit import FEWEST_ON_LINE, range_to_line

WIDEST_WEDGE = math.radians(30)
"""Beams farther apart than this have a blind sector between them."""
CAUTION = 1.5
"""A wall is moved towards the lidar by this many standard errors."""
NARROW = 2.0
"""In a wedge no wider than this, in units of noise, a wall is taken to end in the middle."""
WALL_SLACK, VIEW_SLACK = 0.3, 3.0
"""Simplifying may give up this much before a wall and an edge of view, in units of noise."""


class WedgeRules(NamedTuple):
    """These say how far a wedge is trusted. All but `step` are lengths."""

    noise: float
    scatter: float
    """The standard deviation of this sweep's ranges."""
    step: float
    """The usual angle between two beams."""
    reach: float
    widest_gap: float
    bridge: float
    """Neighbouring returns that are farther apart are never joined by a wall."""


def outline(beams: Records, rules: WedgeRules) -> Records:
    """Return the outline about the lidar as a chain of vertices that ends with its first."""
    ring = np.zeros(3 * len(beams) + 1, VERTEX)
    return ring[: _outline(beams, rules, ring)]


@kernel
def _outline(beams: Records, rules: WedgeRules, ring: Records) -> int:
    for row in range(len(beams)):
        _outline_wedge(beams, row, (row + 1) % len(beams), rules, ring[3 * row : 3 * row + 3])
    last = len(ring) - 1
    ring[last] = ring[0]
    for row in range(2, last, 3):  # the steps along a beam, from one wedge to the next
        step = norm(ring[row + 1].x - ring[row].x, ring[row + 1].y - ring[row].y)
        ring[row].is_wall &= ring[row + 1].is_wall and step <= rules.bridge
        if step > WALL_SLACK * rules.noise and not ring[row].is_wall:
            # Skipping either end of a step could leave a spike of no width.
            ring[row].slack = ring[row + 1].slack = WALL_SLACK * rules.noise
    count = 0
    for row in range(last):
        if norm(ring[row + 1].x - ring[row].x, ring[row + 1].y - ring[row].y) > 1e-9:
            ring[count] = ring[row]
            count += 1
    ring[count] = ring[0]
    return count + 1


@helper
def _outline_wedge(beams: Records, a: int, b: int, rules: WedgeRules, out: Records) -> None:
    """Write three vertices: on the first beam, between the beams, and on the second."""
    angle = max((beams[b].bearing - beams[a].bearing) % math.tau, 1e-12)
    limit = min(rules.widest_gap / angle, rules.reach) if angle <= WIDEST_WEDGE * 1.001 else 0.0
    depth_a, depth_b = _depth(beams, a, rules), _depth(beams, b, rules)
    near, far = (a, b) if depth_a <= depth_b else (b, a)
    nearer, step = min(depth_a, depth_b), abs(depth_a - depth_b)
    width, slack, are_walls = nearer * angle, WALL_SLACK * rules.noise, (True, True)
    # A right-angled corner juts in by at most half the distance between the beams.
    sure = min(nearer - width / 2, limit)
    is_wall = beams[near].is_hit and nearer < limit
    is_joined = is_wall and beams[far].is_hit and step <= min(rules.bridge, limit - nearer)

    share, middle = _meeting(beams, a, b) if is_joined else (-1.0, 0.0)
    if share >= 0:
        middle -= max(_caution(beams, a, rules), _caution(beams, b, rules))
        radii = depth_a, middle if share else depth_a, depth_b
    elif is_joined and width <= NARROW * rules.noise:
        share, radii, slack = 0.5, (depth_a, sure, depth_b), width / 2
    elif is_joined and step <= 2 * width:
        share, radii, slack = 0.5, (sure, sure, sure), width / 2
    elif not is_wall:
        share, radii, are_walls = 0.0, (sure, sure, sure), (False, False)
        slack = VIEW_SLACK * rules.noise + max(sure, 0.0) * angle
    elif _recedes(beams, near, far, width):
        share, radii, are_walls = 0.0, (nearer, nearer, nearer), (False, False)
    else:
        # The wall ends just past its return, so that a doubtful gap is unknown and not shut.
        share = min(max(rules.noise / 2 / max(width, 1e-12), 0.05), 0.5)
        share, are_walls = share if near == a else 1 - share, (near == a, near == b)
        radii = (nearer, sure, sure) if near == a else (sure, sure, nearer)

    for index, part in enumerate((0.0, share, 1.0)):
        vertex, radius = out[index], max(radii[index], 0.0)
        vertex.x = radius * ((1 - part) * beams[a].cos + part * beams[b].cos)
        vertex.y = radius * ((1 - part) * beams[a].sin + part * beams[b].sin)
        vertex.is_wall, vertex.slack = are_walls[min(index, 1)], slack


@inlined
def _depth(beams: Records, row: int, rules: WedgeRules) -> float:
    """Return how far a beam is taken to be free."""
    is_on_line = beams[row].count >= FEWEST_ON_LINE
    length = range_to_line(beams, row, row) if is_on_line else beams[row].length
    return max(length - _caution(beams, row, rules), 0.0)


@inlined
def _caution(beams: Records, row: int, rules: WedgeRules) -> float:
    """Return how much a beam is shortened by. Being along the beams, that narrows no gap ahead."""
    if beams[row].count < FEWEST_ON_LINE:
        return 0.0 if beams[row].is_stray else CAUTION * rules.scatter
    length = range_to_line(beams, row, row)
    error = 1 / math.sqrt(beams[row].count)
    # The wider apart the beams are, the larger is a corner that passes for noise, and more
    # so on a short line.
    coarseness = max(length * rules.step - rules.noise, 0.0) / rules.widest_gap
    coarseness *= 1 + 2 * error
    # The fit weighs returns by their noisy ranges, and so lies too far off by this much.
    bias = 3 * rules.scatter / length
    return rules.scatter * (CAUTION * (error + coarseness) + bias)


@inlined
def _recedes(beams: Records, near: int, far: int, width: float) -> bool:
    """Return whether a beam's line runs away from the lidar, more than it crosses the wedge."""
    rise = range_to_line(beams, near, far) - range_to_line(beams, near, near)
    return bool(beams[near].count >= FEWEST_ON_LINE and rise > width)


@helper
def _meeting(beams: Records, a: int, b: int) -> tuple[float, float]:
    """Return how far across their wedge the lines of two beams meet, from 0 to 1, and the range.

    The share is 0 if the chord between the returns is the wall, and negative if they do not meet.
    """
    if min(beams[a].count, beams[b].count) < FEWEST_ON_LINE:
        return -1.0, 0.0
    if beams[a].first == beams[b].first:
        return 0.0, 0.0
    own_a, own_b = 1 / range_to_line(beams, a, a), 1 / range_to_line(beams, b, b)
    other_a, other_b = 1 / range_to_line(beams, b, a), 1 / range_to_line(beams, a, b)
    if own_a > other_a and own_b > other_b:  # the chord passes in front of an inner corner
        return 0.0, 0.0
    if own_a >= other_a or own_b >= other_b:
        return -1.0, 0.0
    share = (other_a - own_a) / (other_a - own_a + other_b - own_b)
    return share, 1 / (own_a + share * (other_b - own_a))
