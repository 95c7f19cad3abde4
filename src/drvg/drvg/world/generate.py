"""Seeded maps like the paper's: jagged obstacles strewn over a square."""

import math
import random
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.world.scenario import Scenario

PAPER_ROBOT = ((-0.5, -0.75), (0.5, -0.75), (0.5, 0.75), (-0.5, 0.75))
_CLEARANCE = 1.1
"""The radius of the disc for which a route stays open, in robot radii."""
_INSET = 3.0
"""How far the start and the goal are from the walls of their corners, in robot radii."""
_MAX_OBSTACLES = 10_000
_MAX_ROUNDS = 50


def generate_scenario(
    seed: int,
    *,
    size: float = 30.0,
    obstacles: int = 50,
    obstacle_size: float = 5.0,
    robot: Footprint | ArrayLike = PAPER_ROBOT,
) -> Scenario:
    """A square map with the start in its top left corner and the goal in its bottom right.

    A route always exists. An obstacle is drawn again if it would stop a disc a little wider than
    the robot's turning circle from moving straight from the start to the goal.

    Args:
        seed: The same arguments give the same map.
        size: The side of the square, which is centred on the origin.
        obstacles: How many. They may overlap each other and cross the square's edge.
        obstacle_size: The most that an obstacle measures across.
        robot: The paper's 1 x 1.5 rectangle unless given.

    Raises:
        BadInput: A value is out of range, or so many obstacles leave no route.
    """
    robot = robot if isinstance(robot, Footprint) else Footprint(robot)
    _require_sensible(seed, size, obstacles, obstacle_size, robot)
    half, clearance = size / 2, _CLEARANCE * robot.radius
    corner = _rounded(np.array(half - _INSET * robot.radius), robot.radius).item()
    start, goal = Pose(-corner, corner, 0.0), Pose(corner, -corner, 0.0)
    square = shapely.box(-half, -half, half, half)
    passage = _Passage(square, start, goal, clearance)

    rng = random.Random(int(seed))
    rings: list[Floats] = []
    for _ in range(_MAX_ROUNDS):
        rings += passage.admit(
            [_star(rng, half, obstacle_size) for _ in range(len(rings), obstacles)]
        )
        if len(rings) == obstacles:
            return Scenario(
                name=f"generated-{seed}",
                robot=robot,
                workspace=shapely.get_coordinates(square),
                obstacles=rings,
                start=start,
                goal=goal,
            )
    raise BadInput(
        f"only {len(rings)} of {obstacles} obstacles found a place that leaves a route: "
        "ask for fewer or smaller ones, or for a larger map"
    )


class _Passage:
    """The connected places for a disc's centre that hold both the start and the goal."""

    def __init__(self, workspace: shapely.Polygon, start: Pose, goal: Pose, radius: float) -> None:
        self._room: shapely.Geometry = workspace.buffer(-radius)
        self._ends = shapely.MultiPoint([start[:2], goal[:2]])
        self._radius = radius

    def admit(self, rings: Sequence[Floats]) -> list[Floats]:
        """Add, in order, each obstacle that leaves the passage open, and return those."""
        grown = [shapely.Polygon(ring).buffer(self._radius, quad_segs=4) for ring in rings]
        for part in shapely.get_parts(shapely.difference(self._room, shapely.union_all(grown))):
            if part.covers(self._ends):
                self._room = part
                return list(rings)
        if len(rings) == 1:
            return []
        # Few obstacles are to blame, and halving finds them sooner than trying each one.
        middle = len(rings) // 2
        return self.admit(rings[:middle]) + self.admit(rings[middle:])


def _star(rng: random.Random, half: float, across: float) -> Floats:
    """A jagged polygon somewhere in the square, simple because it winds once about its centre."""
    center = np.array([rng.uniform(-half, half), rng.uniform(-half, half)])
    reach = rng.uniform(0.6, 1.0) * across / 2
    count, phase = int(rng.uniform(5, 12)), rng.uniform(0, math.tau)
    # One vertex in each sector keeps neighbours less than half a turn apart.
    angles = phase + np.array([i + rng.uniform(0, 0.8) for i in range(count)]) * math.tau / count
    radii = np.array([rng.uniform(0.15, 1.0) * reach for _ in range(count)])
    return _rounded(center + radii[:, None] * np.c_[np.cos(angles), np.sin(angles)], across)


def _rounded(values: Floats, scale: float) -> Floats:
    """To four digits of the scale, so that the file is short and readable."""
    return np.round(values, 3 - math.floor(math.log10(scale)))


def _require_sensible(
    seed: int, size: float, obstacles: int, obstacle_size: float, robot: Footprint
) -> None:
    if seed < 0:
        raise BadInput(f"the seed must not be negative, not {seed}")
    if not 0 <= obstacles <= _MAX_OBSTACLES:
        raise BadInput(f"obstacles must be from 0 to {_MAX_OBSTACLES}, not {obstacles}")
    smallest, largest = 2 * (_INSET + 1) * robot.radius, 1e6 * robot.radius
    if not smallest <= size <= largest:
        raise BadInput(
            f"for this robot the size must be from {smallest:.3g} to {largest:.3g}, not {size:g}"
        )
    if not 1e-6 * size <= obstacle_size <= size:
        raise BadInput(
            f"on this map the obstacle size must be from {1e-6 * size:g} to {size:g}, "
            f"not {obstacle_size:g}"
        )
