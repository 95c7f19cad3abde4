"""What a robot with a blind side does when its way on is unseen from the very start."""

import math

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.pose import Pose, wrap_angle
from drvg.mapping.free_space import KnownSpace
from drvg.roadmap.endpoints import Endpoints

AHEAD = 0.5
"""Radians to either side that any lidar is taken to cover."""
SHARES = (1.0, 0.5, 0.25)
"""Of the turn that is wanted. A part of it shows something too."""


def better_view(
    known: KnownSpace, ends: Endpoints, path: Floats, onward: Floats, drive: str
) -> Floats | None:
    """A short way from a path's start to a pose that may show the motion on from its end."""
    here, stuck_at = path[0], path[-1]
    if drive == "differential" and (stuck_at[:2] == onward[:2]).all():
        return _glance(known, ends, here, onward[2])
    bearing = _bearing_of_unseen(known.boundary(0), np.append(stuck_at[:2], here[2]))
    return None if bearing is None else _glance(known, ends, here, bearing)


def _glance(known: KnownSpace, ends: Endpoints, here: Floats, heading: float) -> Floats | None:
    """A turn towards a heading, after as short a move as it takes to find seen room for it."""
    turn = wrap_angle(heading - here[2])
    for share in SHARES:
        for way in (turn, turn - math.copysign(math.tau, turn))[: 1 + (abs(turn) > math.pi / 2)]:
            if path := _turn_nearby(known, ends, here, here[2] + share * way):
                return np.array(path)
    return None


def _bearing_of_unseen(boundary: Records, pose: Floats) -> float | None:
    """The direction of the nearest edge of view, unless the robot faces it already."""
    edges = boundary[~boundary["is_wall"]]
    if not len(edges):
        return None
    dx, dy = edges["ax"] - pose[0], edges["ay"] - pose[1]
    along = (-dx * edges["along_x"] - dy * edges["along_y"]).clip(0, edges["length"])
    dx, dy = dx + along * edges["along_x"], dy + along * edges["along_y"]
    nearest = np.hypot(dx, dy).argmin()
    bearing = math.atan2(dy[nearest], dx[nearest])
    return bearing if abs(wrap_angle(bearing - pose[2])) > AHEAD else None


def _turn_nearby(known: KnownSpace, ends: Endpoints, here: Floats, heading: float) -> list[Floats]:
    def can_turn(pose: Floats) -> bool:
        return known.covers(ends.body, pose, np.append(pose[:2], heading))

    way = here[None] if can_turn(here) else ends.way_out(Pose.of(here), can_turn)
    return [] if way is None else [*way, np.append(way[-1, :2], heading)]
