"""One seed gives one case: a map, a robot, a few goals in a row, and the planner's settings."""

import dataclasses
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from worlds import any_robot, box, make_scenario, star_shaped_robot, transformed

from drvg import BadInput, Footprint, Pose, Scenario, Settings
from soak.maps import MAPS, hair, regular, roughened, turned

FRAMES = [(1, (0, 0))] * 3 + [(1, (500_000.1, 5_400_000.3)), (100, (0, 0)), (1e-3, (1, 2))]
"""A scale and an offset."""
PLANNERS = {
    "drvg-guided": 0.5,
    "drvg": 0.2,
    "drvg-gh": 0.07,
    "drvg-greedy": 0.05,
    "rvg": 0.12,
    "astar": 0.02,
    "dstar-lite": 0.02,
    "rrtx": 0.02,
}
"""And the share of each."""
ODD_ROBOTS = (
    box(-0.9, -0.01, 0.9, 0.01),
    box(-0.5, -0.5, 0.5, 0.5),
    regular(3, 0.6),
    regular(16, 0.5),
    np.array([[0, 0], [1, -0.2], [1, 0.2]]),
    np.array([[-0.5, -0.25], [0, -0.25], [0.5, -0.25], [0.5, 0.25], [0, 0.25], [-0.5, 0.25]]),
    np.array([[0, 0], [0, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5], [0.5, 0]]),
    regular(8, 1) * np.tile([[0.7], [0.15]], (4, 1)),
)


class Case(NamedTuple):
    kind: str
    legs: list[Scenario]
    """Each starts at the last one's goal, and the roadmap is kept."""
    settings: Settings


def make_case(seed):
    rng = np.random.default_rng(seed)
    make_map = MAPS[rng.integers(len(MAPS))]
    scale, offset = FRAMES[rng.integers(len(FRAMES))]
    settings = _settings(rng, scale)
    while True:
        try:
            legs = _legs(rng, make_map, settings.layers)
            legs = [transformed(leg, scale, offset) for leg in legs]
        except BadInput:  # rounding has folded a sliver, or a pose has no room
            continue
        if legs:
            return Case(make_map.__name__, legs, settings)


def _settings(rng, scale):
    settings = Settings(
        planner=str(rng.choice(list(PLANNERS), p=list(PLANNERS.values()))),
        layers=int(rng.choice([3, 4, 5, 8, 8, 12, 16, 36])),
        sensing=str(rng.choice(["center", "footprint"])),
        margin=scale * float(rng.choice([0, 0, 0, 0, 1e-6, 0.01, 0.1])),
        range=scale * (math.inf if rng.random() < 0.85 else rng.choice([3, 6])),
        shorten=bool(rng.random() < 0.8),
    )
    if settings.is_baseline:
        return dataclasses.replace(settings, cell=scale * 0.25, layers=8)
    if rng.random() < 0.15:
        return dataclasses.replace(settings, drive="differential", reverse=rng.random() < 0.7)
    return settings


def _legs(rng, make_map, layers):
    odd_robot = Footprint(ODD_ROBOTS[rng.integers(len(ODD_ROBOTS))])
    robots = star_shaped_robot(rng), odd_robot, any_robot(rng)
    robot = robots[rng.choice(3, p=[0.55, 0.3, 0.15])]
    workspace, obstacles = make_map(rng, robot)
    # Turned, what lined up exactly lines up only to within rounding.
    angle = rng.choice([0, 0, 0, math.pi / 4, math.pi / layers, hair(rng), rng.uniform(0, 7)])
    workspace = turned(workspace, angle)
    obstacles = [turned(ring, angle) for ring in roughened(rng, obstacles)]
    shapes = [shapely.make_valid(shapely.Polygon(ring)) for ring in obstacles]
    free = shapely.Polygon(workspace) - shapely.union_all(shapes)

    poses, wanted = [], rng.choice([2, 2, 3, 4])
    for _ in range(60):
        pose = _pose(rng, free, robot, angle, layers, poses)
        if len(poses) < wanted and free.covers(robot.at(pose).buffer(-1e-9)):
            poses.append(pose)
    return [
        make_scenario(obstacles, start, goal, robot, workspace) for start, goal in pairwise(poses)
    ]


def _pose(rng, free, robot, angle, layers, earlier):
    headings = (
        rng.uniform(-7, 7),
        angle + rng.integers(-4, 5) * math.pi / 2,
        rng.integers(-layers, layers) * math.tau / layers + hair(rng),
    )
    heading, kind = headings[rng.integers(3)], rng.random()
    position = rng.uniform(free.bounds[:2], free.bounds[2:])
    if kind < 0.03 and earlier:  # no motion, a turn alone, or a hair's breadth
        last = earlier[-1]
        return Pose.of(np.array([last.x + hair(rng), last.y, rng.choice([last.theta, heading])]))
    if kind < 0.35:  # in line with corners
        position = turned(np.round(2 * turned(position, -angle)) / 2, angle)
    elif kind < 0.5:  # touching a wall
        gap = shapely.shortest_line(robot.at(Pose(*position, heading)), free.boundary)
        position += np.diff(gap.coords, axis=0)[0]
    return Pose.of(np.append(position, heading))
