"""Whether the robot clears the walls seen, for the searches that work with exact poses."""

import math

from drvg.arrays import Floats, Records
from drvg.geometry.motion import Motion, safe_until
from drvg.jit import helper, inlined, kernel


@inlined
def short_turn(start: float, end: float) -> float:
    return end - start - math.tau * math.floor((end - start) / math.tau + 0.5)


@kernel
def is_clear(walls: Records, body: Records, start: Floats, end: Floats, tolerance: float) -> bool:
    """Return whether the body gets from one pose to another, turning the short way."""
    turn = short_turn(start[2], end[2])
    motion = Motion(start[0], start[1], start[2], end[0] - start[0], end[1] - start[1], turn)
    return moves_freely(walls, body, motion, tolerance)


@helper
def moves_freely(walls: Records, body: Records, motion: Motion, tolerance: float) -> bool:
    # Most blocked motions are blocked halfway, and one pose is far quicker to check.
    x, y = motion.x + motion.dx / 2, motion.y + motion.dy / 2
    if not stands_freely(walls, body, x, y, motion.heading + motion.turn / 2, tolerance):
        return False
    return safe_until(walls, body, motion, 0.0, tolerance)[0] == 1


@helper
def stands_freely(
    walls: Records, body: Records, x: float, y: float, heading: float, tolerance: float
) -> bool:
    """Return whether some axis separates every wall from each piece of the body."""
    cos, sin = math.cos(heading), math.sin(heading)
    for row in range(len(walls)):
        s = walls[row]
        ax, ay, bx, by = s.ax - x, s.ay - y, s.bx - x, s.by - y
        px, py = cos * ax + sin * ay, cos * ay - sin * ax
        qx, qy = cos * bx + sin * by, cos * by - sin * bx
        ux, uy = cos * s.along_x + sin * s.along_y, cos * s.along_y - sin * s.along_x
        left = right = False
        within_faces = True
        for index in range(len(body)):
            vertex = body[index]
            side = (vertex.y - py) * ux - (vertex.x - px) * uy
            left, right = left | (side > tolerance), right | (side < -tolerance)
            nx, ny = vertex.normal_x, vertex.normal_y
            within_faces &= min(nx * px + ny * py, nx * qx + ny * qy) < vertex.offset - tolerance
            if vertex.closes_piece:
                if left & right & within_faces:
                    return False
                left, right, within_faces = False, False, True
    return True
