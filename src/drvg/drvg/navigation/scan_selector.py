"""Chooses the scans that a planner is given: one after each stop, and noisy ones on the way too."""

import math

from drvg.geometry.pose import Pose, wrap_angle

NEW_VIEW_TURN = 0.5
"""A turn of this many radians gives a new view, as does one robot radius of travel."""


def has_new_view(before: Pose, here: Pose, radius: float) -> bool:
    """Return whether a robot of that radius has moved far enough for a scan to tell it more."""
    turn = abs(wrap_angle(here.theta - before.theta))
    return math.dist(here[:2], before[:2]) >= radius or turn >= NEW_VIEW_TURN
