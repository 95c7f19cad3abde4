"""The rotate-to-observe recovery, for a robot whose path leads straight into its blind side."""

import math
from functools import partial

import numpy as np

from drvg.arrays import Floats, Records
from drvg.geometry.pose import Pose, wrap_angle
from drvg.roadmap.endpoints import Endpoints

AHEAD = 0.5
"""Any lidar is taken to cover this many radians to either side of the robot's heading."""
SHARES = (1.0, 0.5, 0.25)
"""These fractions of the wanted turn are tried, because even a part of it shows something."""


def rotate_to_observe(endpoints: Endpoints, path: Floats, onward: Floats) -> Floats | None:
    """Return a short path from a path's start to a pose that may show the motion after its end."""
    here, stuck_at = path[0], path[-1]
    heading = endpoints.vehicle.model.travel_direction_after(stuck_at, onward)
    if heading is None:
        heading = _bearing_of_frontier(endpoints.snapshot.free_space.segments, stuck_at, here[2])
    return None if heading is None else _turn_towards(endpoints, here, heading)


def _turn_towards(endpoints: Endpoints, here: Floats, heading: float) -> Floats | None:
    """Return a turn towards a heading, after the shortest move that finds seen room for it."""
    turn = wrap_angle(heading - here[2])
    for share in SHARES:
        for way in (turn, turn - math.copysign(math.tau, turn))[: 1 + (abs(turn) > math.pi / 2)]:
            if path := _turn_nearby(endpoints, here, here[2] + share * way):
                return np.array(path)
    return None


def _bearing_of_frontier(boundary: Records, position: Floats, heading: float) -> float | None:
    """Return the direction of the nearest frontier edge, unless the heading faces it already."""
    edges = boundary[~boundary["is_wall"]]
    if not len(edges):
        return None
    dx, dy = edges["ax"] - position[0], edges["ay"] - position[1]
    along = (-dx * edges["along_x"] - dy * edges["along_y"]).clip(0, edges["length"])
    dx, dy = dx + along * edges["along_x"], dy + along * edges["along_y"]
    nearest = np.hypot(dx, dy).argmin()
    bearing = math.atan2(dy[nearest], dx[nearest])
    return bearing if abs(wrap_angle(bearing - heading)) > AHEAD else None


def _turn_nearby(endpoints: Endpoints, here: Floats, heading: float) -> list[Floats]:
    can_turn = partial(endpoints.body.are_turns_seen, heading=heading)
    path = here[None] if can_turn(here[None])[0] else endpoints.departure(Pose.of(here), can_turn)
    return [] if path is None else [*path, np.append(path[-1, :2], heading)]
