"""One seed gives one corridor: the ground that a random robot sweeps along a random drivable path.

The corridor is 5% of the robot's radius wider than that on every side, so a route exists.
"""

import math

import numpy as np
import shapely
from oracle import bodies_at
from worlds import any_robot, box, make_scenario

from drvg import Footprint, Pose, Settings

SPARE = 0.05
"""The corridor has this many robot radii to spare."""
STEP = 0.02
"""No point of the robot moves more than this many radii between two of the swept poses."""


def make_corridor(seed, drive, planner):
    """Return the scenario and the settings."""
    rng = np.random.default_rng(seed)
    robot = _robot(rng)
    radius = robot.radius
    turning_radius = radius * rng.uniform(0.8, 3) if drive == "ackermann" else 0.0
    poses = [np.array([0, 0, rng.uniform(-math.pi, math.pi)])]
    for _ in range(rng.integers(3, 7)):
        forward, left, turn = _motion(rng, drive, radius, turning_radius)
        count = math.ceil((math.hypot(forward, left) / radius + abs(turn)) / STEP)
        for _ in range(count):
            shift = complex(forward, left) * np.exp(1j * (poses[-1][2] + turn / count / 2))
            poses.append(poses[-1] + np.array([shift.real, shift.imag, turn]) / count)
    swept = shapely.union_all(bodies_at(robot, np.array(poses)))
    # Closing the notches between the swept poses, and simplifying, take nothing from the spare.
    grown = swept.buffer((SPARE + 0.052) * radius, quad_segs=8).buffer(-0.05 * radius, quad_segs=8)
    floor = grown.simplify(0.002 * radius)
    obstacles = [np.array(ring.coords[:-1]) for ring in floor.interiors]
    ends = Pose.of(poses[0]), Pose.of(poses[-1])
    scenario = make_scenario(obstacles, *ends, robot, np.array(floor.exterior.coords[:-1]))
    return scenario, Settings(
        planner=planner, drive=drive, minimum_turning_radius=turning_radius, budget=math.inf
    )


def _robot(rng):
    if rng.random() < 0.6:
        return any_robot(rng)
    half, back = rng.uniform(0.12, 0.4), rng.uniform(0.1, 0.6)
    return Footprint(box(-back, -half, 1.2 - back, half))


def _motion(rng, drive, radius, turning_radius):
    length = radius * rng.uniform(0.7, 3.5) * rng.choice([1, 1, 1, -1])
    if drive == "ackermann":
        return length, 0, length / turning_radius * rng.choice([0, 1, -1, *rng.uniform(-1, 1, 2)])
    turn = rng.uniform(-2, 2)
    if drive == "holonomic":
        bearing = rng.uniform(0, math.tau)
        return length * math.cos(bearing), length * math.sin(bearing), turn * (rng.random() < 0.7)
    return [(length, 0, 0), (0, 0, turn), (length, 0, turn), (length, 0, turn)][rng.integers(4)]
