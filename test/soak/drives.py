"""One seed gives one drive of the predictive controller: a map, a robot, its base and its lidar.

The robot has room to turn at the start and at the goal, and its turning circle has a way between.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from navigation.loop import Loop
from worlds import box, make_scenario, star

from drvg import Footprint, Pose, Settings
from drvg.sensing.lidar import Mount
from drvg.sensing.simulated_lidar import SimulatedLidar
from drvg.settings import PREDICTIVE
from drvg.simulation.closed_loop import PERIOD
from drvg.simulation.imperfect import Flaws
from soak.maps import regular, turned

MARGIN = 0.04
ROOM = 0.1
"""The turning circle has this many metres to spare at both ends and on some way between."""
SIDE = 14
"""The map's side, in robot radii."""
LONGEST = 150
"""A drive is given up after this many simulated seconds."""


class Verdict(NamedTuple):
    outcome: str
    """It is `arrived`, `contact`, `never set off`, or else why the goal was not reached."""
    seconds: float
    clearance: float


def make_drive(seed):
    """Return the scenario, and a loop that is ready to drive it."""
    rng = np.random.default_rng(seed)
    robot = _robot(rng)
    scenario = _scenario(rng, robot)
    axis = shapely.LineString([(0, 0), (2 * robot.radius, 0)]) & shapely.Polygon(robot.vertices)
    lidar = SimulatedLidar(
        scenario.free_space,
        Mount(rng.choice([0.0, axis.bounds[2] - 0.01])),
        field_of_view=math.radians(rng.choice([180, 270])),
        beams=rng.choice([360, 720]),
        noise=rng.uniform(0.003, 0.015),
        seed=seed,
    )
    speed, turn_rate = rng.uniform(0.3, 2.0), rng.uniform(0.6, 2.5)
    limits = {
        "max_linear_speed": speed,
        "max_angular_speed": turn_rate,
        "max_linear_acceleration": speed * rng.uniform(0.6, 2.5),
        "max_angular_acceleration": turn_rate * rng.uniform(1, 3),
    }
    flaws = Flaws(
        delay=rng.uniform(0, 0.25),
        lag=rng.uniform(0, 0.4),
        gain=rng.uniform(0.85, 1.1),
        slip=rng.uniform(-0.02, 0.06),
        drift=rng.uniform(-0.02, 0.02),
        position_noise=rng.uniform(0, 0.04),
        heading_noise=rng.uniform(0, 0.025),
    )
    drive = "holonomic" if rng.random() < 0.3 else "differential"
    settings = Settings(margin=MARGIN, drive=drive, budget=math.inf)
    return scenario, Loop(
        scenario,
        settings,
        reach=8.0,
        controller=PREDICTIVE,
        limits=limits,
        lidar=lidar,
        blocked_timeout=10,
        flaws=flaws,
        scan_period=rng.choice([0.05, 0.1, 0.1, 0.2]),
        seed=seed,
    )


def judge_drive(scenario, loop):
    loop.send(scenario.goal)
    robot, least = loop.robot, math.inf
    try:
        while not (loop.finish and robot.motors.velocity.speed < 0.005):
            if len(loop.trail) * PERIOD > LONGEST:
                break
            loop.step()
            least = min(least, robot.clearance())
    except AssertionError:
        if not robot.has_touched:
            raise
        return Verdict("contact", len(loop.trail) * PERIOD, 0.0)
    outcome = "still driving" if not loop.finish else str(loop.finish.error or "arrived")
    moves = np.array(loop.trail) - scenario.start
    if np.hypot(moves[:, 0], moves[:, 1]).max() < scenario.robot.radius:
        outcome = "never set off"
    elif outcome == "arrived" and math.dist(loop.pose[:2], scenario.goal[:2]) > 0.25:
        outcome = "stopped short"
    return Verdict(outcome, len(loop.trail) * PERIOD, least)


def _robot(rng):
    """A rectangle, a disc, a wedge, or a concave fork, which covers its rotation centre."""
    length, kind = rng.uniform(0.3, 1.3), rng.integers(6)
    half = rng.uniform(0.12, max(0.13, 0.4 * length))
    front = length * rng.choice([0.5, rng.uniform(0.25, 0.8)])
    back = front - length
    if kind == 0:
        return Footprint(regular(16, half + 0.05))
    if kind == 1:
        return Footprint([[front, 0.3 * half], [back, half], [back, -half], [front, -0.3 * half]])
    if kind == 2:
        notch = [[back, half / 2], [back / 2, half / 2], [back / 2, -half / 2], [back, -half / 2]]
        return Footprint([[front, half], [back, half], *notch, [back, -half], [front, -half]])
    return Footprint(box(back, -half, front, half))


def _scenario(rng, robot):
    radius = robot.radius
    side = SIDE * radius
    while True:
        obstacles = [
            _obstacle(rng, radius) + rng.uniform(0, side, 2) for _ in range(rng.integers(3, 14))
        ]
        free = shapely.box(0, 0, side, side) - shapely.union_all([*map(shapely.Polygon, obstacles)])
        roomy = max(shapely.get_parts(free.buffer(-radius - ROOM)), key=shapely.area, default=None)
        if roomy is None or roomy.is_empty:
            continue
        # Half of the starts are as near to a wall as they may be.
        on_edge = shapely.line_interpolate_point(roomy.boundary, rng.random(), normalized=True)
        points = rng.uniform(0, side, (30, 2))
        points = points[shapely.contains_xy(roomy, points)]
        if len(points) < 2:
            continue
        start = on_edge.coords[0] if rng.random() < 0.5 else points[0]
        goal = max(points[1:4], key=lambda point: math.dist(point, start))
        if math.dist(start, goal) > 4 * radius:
            ends = (Pose(*map(float, xy), rng.uniform(-math.pi, math.pi)) for xy in (start, goal))
            return make_scenario(obstacles, *ends, robot, box(0, 0, side, side))


def _obstacle(rng, radius):
    """A post, a wall or a jagged lump."""
    kind = rng.integers(3)
    if kind == 0:
        return regular(8, rng.uniform(0.04, 0.15))
    if kind == 1:
        wall = box(0, 0, radius * rng.uniform(2, 8), rng.uniform(0.08, 0.3))
        return turned(wall, rng.choice([0, math.pi / 2, rng.uniform(0, math.pi)]))
    return star(rng, radius * rng.uniform(0.5, 2.5))
