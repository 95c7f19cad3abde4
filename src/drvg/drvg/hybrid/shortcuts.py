"""Replaces runs of a path's pieces by cheaper curves, which keep most of their clearance."""

import numpy as np

from drvg.arrays import Floats, Records, record
from drvg.geometry.pose import Pose
from drvg.hybrid.astar import PREFERRED
from drvg.hybrid.clearance import Scene, clear_curve, clearance
from drvg.hybrid.curves import Steering, after, is_idle, piece_at, piece_cost, set_piece
from drvg.jit import helper, kernel

KEPT = 0.75
"""A shortcut keeps this share of the least clearance of what it replaces."""
LOCAL = 3.0
"""One tight spot lowers the clearance of a shortcut only if that costs under this many radii."""
PIECE_COST = 0.01
"""Each piece that is saved is worth this many robot radii."""
PASSES = 2

JOINT = record(x=np.float64, y=np.float64, theta=np.float64, cost=np.float64, room=np.float64)


def shortened(scene: Scene, steering: Steering, start: Pose, pieces: Floats) -> Floats:
    for _ in range(PASSES):
        joints, kept = np.empty(len(pieces) + 1, JOINT), np.empty((2 * len(pieces) + 3, 3))
        pieces = kept[: _shorten(scene, steering, start, pieces, joints, kept)]
    return pieces


@kernel
def _shorten(
    scene: Scene, steering: Steering, pose: Pose, pieces: Floats, joints: Records, kept: Floats
) -> int:
    cost = 0.0
    for row in range(len(joints)):
        joint = joints[row]
        joint.x, joint.y, joint.theta = pose
        joint.cost, joint.room = cost, max(clearance(scene, pose, PREFERRED * scene.radius), 0.0)
        if row < len(pieces):
            cost += piece_cost(steering, piece_at(pieces, max(row - 1, 0)), piece_at(pieces, row))
            pose = after(pose, piece_at(pieces, row), 1.0)
    row = count = 0
    while row < len(pieces):
        end, curve = _farthest_shortcut(scene, steering, joints, row)
        way = pieces[row:end] if curve < 0 else scene.curves.pieces[curve]
        for index in range(len(way)):
            set_piece(kept, count, piece_at(way, index))
            count += not is_idle(piece_at(way, index))
        row = end
    return count


@helper
def _farthest_shortcut(
    scene: Scene, steering: Steering, joints: Records, begin: int
) -> tuple[int, int]:
    """Return a late joint and the curve that leads there, or else the next joint and -1."""
    end = len(joints) - 1
    while end > begin + 1:
        curve = _shortcut(scene, steering, joints, begin, end)
        if curve >= 0:
            return end, curve
        end = begin + (end - begin) * 4 // 5
    return end, -1


@helper
def _shortcut(scene: Scene, steering: Steering, joints: Records, begin: int, end: int) -> int:
    """Return the row in `scene.curves` of a better way between two joints, or else -1."""
    a, b, least, weighted = joints[begin], joints[end], joints[end].room, 0.0
    for row in range(begin, end):
        least = min(least, joints[row].room)
        weighted += joints[row].room * (joints[row + 1].cost - joints[row].cost)
    cost = b.cost - a.cost
    if cost > LOCAL * scene.radius and least * cost < weighted / 2:
        return -1
    most = cost + PIECE_COST * scene.radius * (end - begin - 3)
    here, there = Pose(a.x, a.y, a.theta), Pose(b.x, b.y, b.theta)
    return clear_curve(scene, steering, here, there, most, KEPT * least)
