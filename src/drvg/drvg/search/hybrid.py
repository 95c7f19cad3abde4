"""Runs Hybrid A* along a guide, from both ends in turn and with ever more room for states."""

import math

import numpy as np

from drvg.arrays import Floats, Records
from drvg.deadline import checkpoint
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import path_length, turned
from drvg.geometry.pose import ORIGIN, Pose, relative
from drvg.geometry.segments import polygon_segments
from drvg.geometry.sweep import make_corridor
from drvg.hybrid.astar import EXHAUSTED, Guide, Query, make_tables, search
from drvg.hybrid.clearance import Scene, sampled
from drvg.hybrid.curves import FORBIDDEN, WORDS, Curves, Steering
from drvg.hybrid.shortcuts import shortened
from drvg.kinematics.model import MotionModel
from drvg.kinematics.translation import COMPASS
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.snapshot import MapSnapshot

BACKWARD_COST = 2.0
"""Robots see and steer better forwards, so reversing counts as this many times as long."""
TURN_COST, STOP_COST = 0.3, 0.5
"""A radian counts as that many robot radii of travel, and a change of gear as that many."""
ARCS = (0.8, 2.5)
"""Two wheels drive arcs of these many robot radii."""
FIRST_STATES, STATES_PER_RADIUS = 1000, 40
"""The first try may make that many states, and that many more for each robot radius of guide."""
GROWTH = 4


class HybridSearch:
    """This finds a path for any drive near a guide. It is neither complete nor shortest.

    Attributes:
        stuck_at: The pose nearest to the goal that the last search from the start came to.
    """

    def __init__(self, robot: Footprint, body: Records, model: MotionModel) -> None:
        self._body, self._tolerance = body, robot.tolerance
        self._radius = float(np.hypot(body["x"], body["y"]).max())
        self._steering = _steering(model, self._radius)
        self.stuck_at = ORIGIN

    def find(
        self, snapshot: MapSnapshot, start: Pose, goal: Pose, guide: Floats, most_states: int
    ) -> Floats | None:
        """Return a path, if one is found before a try would need more than so many states.

        The guide is the path of one point of the body, from the start to the goal.
        """
        steering, grid = self._steering, snapshot.indexed_walls.grid
        most_curves = WORDS * len(steering.radii)
        curves = Curves(np.empty((most_curves, 3, 3)), np.empty(most_curves))
        scene = Scene(grid, self._body, self._radius, self._tolerance, make_corridor(grid), curves)
        # It is far easier to leave a tight place than to enter it, so time also runs backward.
        undoing = steering._replace(
            primitives=-steering.primitives,
            forward_cost=steering.backward_cost,
            backward_cost=steering.forward_cost,
        )
        queries = [
            Query(scene, steering, self._guide(guide, start), start, goal),
            Query(scene, undoing, self._guide(guide[::-1], goal), goal, start),
        ]
        states = FIRST_STATES + round(STATES_PER_RADIUS * path_length(guide) / self._radius)
        most_states = max(most_states, states)
        is_exhausted = False
        while states <= most_states and not is_exhausted:
            for query in queries:
                checkpoint()
                tables, pieces = make_tables(states), np.empty((states + 3, 3))
                count = search(query, tables, pieces)
                if count >= 0:
                    pieces = pieces[:count] if query.start is start else -pieces[:count][::-1]
                    path = self._path(scene, start, goal, pieces)
                    # Where it grazes a wall, the check that every route gets can be the stricter.
                    if CollisionChecker(self._body, snapshot).first_collision(path) is None:
                        return path
                if query.start is start:
                    nearest = tables.states[tables.nearest[0]]
                    self.stuck_at = Pose(float(nearest.x), float(nearest.y), float(nearest.theta))
                is_exhausted |= count == EXHAUSTED
            states *= GROWTH
        return None

    def _guide(self, path: Floats, start: Pose) -> Guide:
        # The last edge of a ring closes it. The one before gives the end a length of its own.
        points = np.vstack([path[:, :2], path[-1, :2] + 100 * self._tolerance, path[0, :2] - 1])
        segments = polygon_segments(points)[:-2]
        ahead, left, _ = relative(Pose.of(np.append(points[0], 0.0)), start)
        return Guide(segments, segments["length"][::-1].cumsum()[::-1].copy(), ahead, left)

    def _path(self, scene: Scene, start: Pose, goal: Pose, pieces: Floats) -> Floats:
        path = sampled(start, shortened(scene, self._steering, start, pieces), self._radius)
        path[-1] = *goal[:2], turned(path[-1], goal.theta)[2]
        return path


def _steering(model: MotionModel, radius: float) -> Steering:
    if model.moves_sideways:
        moves = [(math.cos(bearing), math.sin(bearing), 0.0) for bearing in COMPASS[::2]]
        moves += [(0.0, 0.0, side / radius) for side in (1, -1)]
        return Steering(np.array(moves), np.zeros(1), True, 1.0, 1.0, TURN_COST * radius, 0.0)
    if least := model.turning_radius:
        arcs, radii, moves = [least, 2.5 * least], [least], []
    else:
        arcs = [share * radius for share in ARCS]
        radii, moves = [0.0, *arcs], [(0.0, 0.0, side / radius) for side in (1, -1)]
    for gear in (1.0, -1.0)[: 1 + model.reverse]:
        moves.append((gear, 0.0, 0.0))
        for arc in arcs:
            travel = gear / math.hypot(1, radius / arc)
            moves += [(travel, 0.0, side * travel / arc) for side in (1, -1)]
    backward_cost = BACKWARD_COST if model.reverse else FORBIDDEN
    costs = 1.0, backward_cost, TURN_COST * radius, STOP_COST * radius
    return Steering(np.array(moves), np.array(radii, float), False, *costs)
