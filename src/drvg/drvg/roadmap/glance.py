"""What a robot with a blind side does when its way on is unseen from the very start."""

import math

import numpy as np

from drvg.arrays import Floats
from drvg.geometry.pose import Pose, wrap_angle
from drvg.roadmap.ends import Ends
from drvg.sensing.known import KnownSpace

AHEAD = 0.5
"""Radians to either side that any lidar is taken to cover."""


def glance(known: KnownSpace, circle_ends: Ends, path: Floats, onward: Floats) -> Floats | None:
    """A path with a better view of the motion from a path's end to the pose `onward`.

    It turns the robot to face that way. Failing that it goes to where there is room to turn, which
    a robot has once it has left the ground behind it that it never saw.
    """
    here = path[-1]
    dx, dy, _ = onward - here
    if dx or dy:
        turn = wrap_angle(math.atan2(dy, dx) - here[2])
        for way in (turn, turn - math.copysign(math.tau, turn)) if abs(turn) > AHEAD else ():
            turned = np.add(here, (0, 0, way))
            if known.covers(circle_ends.body, here, turned):
                return np.vstack([path, turned])
    if circle_ends.is_known_free(here):
        return None
    way_out = circle_ends.way_out(Pose.of(here))
    return None if way_out is None else np.vstack([path, way_out[1:]])
