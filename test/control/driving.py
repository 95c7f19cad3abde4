"""A controller and a base with a real one's flaws, run against each other."""

from collections import deque

import numpy as np
import pytest

from drvg.control.limits import Limits
from drvg.control.rest_to_rest.steering_laws import HolonomicSteering
from drvg.control.rest_to_rest.tracker import Tracker
from drvg.geometry.pose import Pose, wrap_angle
from drvg.kinematics.twist import STOP, Twist, advance

PERIOD = 0.05
HOLONOMIC = HolonomicSteering()
LIMITS = Limits(
    margin=0.01,
    max_linear_speed=2,
    max_angular_speed=2,
    max_linear_acceleration=4,
    max_angular_acceleration=4,
)
REAL = Limits(margin=0.05)
"""The defaults, with a margin for a robot of radius 0.3."""
FLAWS = {
    "late": {"delay": 4},
    "sluggish": {"lag": 0.1},
    "weak": {"gain": 0.9, "delay": 1},
    "eager": {"gain": 1.05, "delay": 1},
    "biased": {"yaw_bias": 0.05},
    "noisy": {"noise": 0.001, "delay": 1},
}


def controller_on(path, radius, limits, steering, goal=None):
    controller = Tracker(radius, limits, steering)
    controller.set_path(path, goal)
    return controller


def drive(route, radius=1.0, limits=LIMITS, base=HOLONOMIC, goal=None, period=PERIOD, **flaws):
    """The true poses, up to where the robot comes to rest, and the twists commanded.

    Flaws: `delay` in periods, `lag` as a time constant, `gain` on the twist, `yaw_bias` in
    radians per unit driven, and `noise` on the measured pose.
    """
    route = np.array(route, dtype=float)
    controller, random = controller_on(route, radius, limits, base, goal), np.random.default_rng(0)
    poses, twists, in_flight = [Pose.of(route[0])], [], deque([STOP] * flaws.get("delay", 0))
    actual = np.zeros(3)

    def move(twist):
        in_flight.append(twist)
        wanted = np.array(in_flight.popleft()) * flaws.get("gain", 1)
        actual[:] += (wanted - actual) * period / (period + flaws.get("lag", 0))
        forward, left, turn = actual.tolist()
        turn += flaws.get("yaw_bias", 0) * forward
        poses.append(advance(poses[-1], Twist(forward, left, turn), period))

    for _ in range(100_000):
        x, y, theta = (poses[-1] + random.normal(0, flaws.get("noise", 0), 3)).tolist()
        twist = controller.compute_velocity(Pose(x, y, wrap_angle(theta)), period)
        if twist is None:
            for _ in range(20 * bool(flaws)):
                move(STOP)
            return np.array(poses), twists
        twists.append(twist)
        move(twist)
    pytest.fail("the robot never arrived")


def worst_error(route, poses, radius=1.0):
    """The farthest that a pose lies from the route, with headings scaled by the radius."""
    route = np.array(route, dtype=float)
    corners, points = ((part - route[0]) * (1, 1, radius) for part in (route, poses))
    begin, along = corners[:-1], np.diff(corners, axis=0)
    offsets = points[:, None] - begin
    share = (offsets * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-300)
    gaps = offsets - share.clip(0, 1)[..., None] * along
    return np.linalg.norm(gaps, axis=2).min(axis=1).max()


def accelerations(twists, period=PERIOD):
    """The greatest linear and angular one, from rest to rest."""
    forward, left, turn = np.diff([STOP, *twists, STOP], axis=0).T / period
    return np.hypot(forward, left).max(), np.abs(turn).max()
