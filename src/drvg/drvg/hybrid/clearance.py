"""Measures the body's clearance, and checks curves by conservative advancement.

A piece is driven as a row of chords, along each of which the pose changes evenly. Those chords are
what is checked here and what a path is made of, so sampling adds no error.
"""

import math
from typing import NamedTuple

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.grid import Grid, columns_near, members_near
from drvg.geometry.motion import Motion, safe_until
from drvg.geometry.path import CHORD_TURN
from drvg.geometry.pose import Pose
from drvg.geometry.segments import is_within, norm
from drvg.geometry.sweep import Corridor, gather
from drvg.hybrid.curves import Curves, Steering, after, is_idle, piece_at, write_curves
from drvg.jit import helper, inlined
from drvg.kinematics.twist import Twist

CHORD_LENGTH = 0.25
"""A chord of an arc is at most this many radii long."""
GRAZING = 0.004
"""Within this many radii of a wall advancement is too slow, and the swept test takes over."""
CURVES_TRIED = 3
"""Only this many of the cheapest curves between two poses are checked."""
PROBES = 4
"""This many poses of each piece are tested before a curve is checked all along."""


class Scene(NamedTuple):
    """A scene holds the walls, the padded body, and room to work in."""

    walls: Grid
    body: Records
    radius: float
    tolerance: float
    corridor: Corridor
    curves: Curves


@helper
def clearance(scene: Scene, pose: Pose, most: float) -> float:
    """Return a lower bound on the distance to the nearest wall, which is negative if one is cut."""
    walls, point, least = scene.walls, (pose.x, pose.y, pose.x, pose.y), most
    cos, sin = math.cos(pose.theta), math.sin(pose.theta)
    for column in columns_near(walls, point, scene.radius + most):
        for member in members_near(walls, column, point, scene.radius + least):
            row = walls.members[member]
            if is_within(walls.segments, row, pose.x, pose.y, scene.radius + least):
                s = walls.segments[row]
                x, y = s.ax - pose.x, s.ay - pose.y
                ux, uy = cos * s.along_x + sin * s.along_y, cos * s.along_y - sin * s.along_x
                wall = cos * x + sin * y, cos * y - sin * x, ux, uy, s.length
                least = _least_gap(scene.body, wall, least)
                if least < -scene.tolerance:
                    return least
    return least


@inlined
def _least_gap(
    body: Records, wall: tuple[float, float, float, float, float], least: float
) -> float:
    """Lower a gap to that between the body and a wall, given as a start, direction and length."""
    x, y, ux, uy, length = wall
    gap, low, high = -math.inf, math.inf, -math.inf
    for index in range(len(body)):
        v = body[index]
        closing = min(length * (v.normal_x * ux + v.normal_y * uy), 0.0)
        gap = max(gap, v.normal_x * x + v.normal_y * y + closing - v.offset)
        height = (v.y - y) * ux - (v.x - x) * uy
        low, high = min(low, height), max(high, height)
        if v.closes_piece:
            least = min(least, max(gap, max(low, -high)))
            gap, low, high = -math.inf, math.inf, -math.inf
    return least


@inlined
def chord_count(piece: Twist, radius: float) -> int:
    travel = norm(piece.forward, piece.left)
    if piece.turn == 0 or travel == 0:
        return 1
    return math.ceil(max(abs(piece.turn) / CHORD_TURN, travel / (CHORD_LENGTH * radius)))


@helper
def is_clear(scene: Scene, pose: Pose, piece: Twist, keep: float, room: float) -> bool:
    """Return whether a piece keeps a clearance, given a lower bound on that at its start."""
    chords = chord_count(piece, scene.radius)
    # No point of the body moves farther than this along one chord.
    reach = (norm(piece.forward, piece.left) + scene.radius * abs(piece.turn)) / chords
    done = max(room - keep, 0.0) / reach
    while done < chords:
        chord = int(done)
        a, b = after(pose, piece, chord / chords), after(pose, piece, (chord + 1) / chords)
        motion = Motion(a.x, a.y, a.theta, b.x - a.x, b.y - a.y, b.theta - a.theta)
        time = done - chord
        here = Pose(a.x + time * motion.dx, a.y + time * motion.dy, a.theta + time * motion.turn)
        room = clearance(scene, here, keep + min((chords - done + 0.1) * reach, scene.radius))
        if room < keep - scene.tolerance:
            return False
        if room > GRAZING * scene.radius:
            done += max(room - keep, GRAZING * scene.radius) / reach
            continue
        near = gather(scene.walls, scene.corridor, (a.x, a.y, b.x, b.y), scene.radius)
        segments = scene.corridor.segments[:near]
        if safe_until(segments, scene.body, motion, 0.0, scene.tolerance)[0] < 1:
            return False
        done = chord + 1.0
    return True


@helper
def clear_curve(
    scene: Scene, steering: Steering, a: Pose, b: Pose, most_cost: float, keep: float
) -> int:
    """Return the row in `scene.curves` of a cheap curve that keeps a clearance, or else -1."""
    curves = scene.curves
    count = write_curves(steering, a, b, len(steering.radii), curves)
    tried = -1.0
    for _ in range(CURVES_TRIED):
        best, least = -1, most_cost
        for row in range(count):
            if tried < curves.costs[row] < least:
                best, least = row, curves.costs[row]
        if best < 0 or _are_clear(scene, a, curves.pieces[best], keep):
            return best
        tried = least * (1 + 1e-9)
    return -1


@inlined
def _are_clear(scene: Scene, pose: Pose, pieces: Floats, keep: float) -> bool:
    # Most curves run right through a wall, which a few poses show far sooner than advancement.
    joint = pose
    for row in range(3):
        piece = piece_at(pieces, row)
        for probe in range(0 if is_idle(piece) else PROBES):
            there = after(joint, piece, 1 - probe / PROBES)
            if clearance(scene, there, keep) < keep - scene.tolerance:
                return False
        joint = after(joint, piece, 1.0)
    for row in range(3):
        piece = piece_at(pieces, row)
        if not (is_idle(piece) or is_clear(scene, pose, piece, keep, 0.0)):
            return False
        pose = after(pose, piece, 1.0)
    return True


def sampled(start: Pose, pieces: Floats, radius: float) -> Floats:
    """Return the path of the chords of some pieces."""
    poses = [start]
    for piece in map(Twist._make, pieces.tolist()):
        begin, chords = poses[-1], chord_count(piece, radius)
        poses += [after(begin, piece, (chord + 1) / chords) for chord in range(chords)]
    return np.array(poses)
