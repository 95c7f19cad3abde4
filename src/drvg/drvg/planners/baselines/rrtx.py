"""RRTX: a random graph whose tree of shortest paths to the goal is repaired as walls appear.

Otte and Frazzoli, "RRTX: Asymptotically optimal single-query sampling-based motion planning with
quick replanning". It finds a route in the end if one has clearance, and cannot tell that there is
none. Work is counted in samples, not seconds, so a seed gives the same route on any machine.
"""

import math

import numpy as np

from drvg.arrays import Floats, Records, grown
from drvg.deadline import checkpoint
from drvg.errors import NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.grid import index_segments
from drvg.geometry.sweep import make_corridor
from drvg.planners.baselines.change_log import ObstacleChangeLog
from drvg.planners.baselines.rrtx_graph import (
    COUNTS,
    LINK,
    NONE,
    ROOT,
    VERTEX,
    Graph,
    propagate_descendants,
    reduce_inconsistency,
)
from drvg.planners.baselines.rrtx_growth import Buckets, Obstacles, cut_edges, extend, file_vertices
from drvg.planners.baselines.search import BaselineSearch, Query
from drvg.rvg.heap import HEAP_ROW
from drvg.rvg.sizes import RoadmapSize
from drvg.settings import Settings

BATCH = 250
"""Every step adds this many samples. More batches follow until the robot has a route."""
MOST_SAMPLES = 2_000_000
"""A step draws at most this many, which bounds the memory of a search that has no budget."""
NEIGHBOURS = 2.0
"""The ball holds about this many times the logarithm of the number of vertices."""
LONGEST_EDGE = 5.0
"""This is in robot radii, as are the next two constants."""
TURN_WEIGHT = 1.0
EPSILON = 0.01


class Rrtx(BaselineSearch):
    """This `Search` starts a new graph only for a new goal, or when a wall has gone."""

    def __init__(self, robot: Footprint, settings: Settings) -> None:
        super().__init__(robot, settings)
        self._random = np.random.default_rng(settings.seed)
        self._change_log = ObstacleChangeLog(robot.tolerance)
        self.graph = Graph(
            vertices=np.zeros(1024, VERTEX),
            links=np.zeros(4096, LINK),
            heap=np.zeros(1024, HEAP_ROW),
            counts=np.zeros(1, COUNTS),
            ball=0.0,
            epsilon=EPSILON * self._radius,
        )

    def path(self, query: Query) -> Floats:
        changes = self._change_log.changes(query.walls)
        if changes.has_loss or not self._is_rooted_at(query.goal):
            self.graph.vertices[ROOT] = (*query.goal, 0.0, 0.0, NONE, NONE, NONE)
            self.graph.counts[0] = (1, 0, 0)
        self._make_room()
        cut_edges(self.graph, self._obstacles(changes.walls))
        robot = self.size().vertices
        propagate_descendants(self.graph, np.empty(robot, np.int64))
        world, (low, high) = self._obstacles(query.walls), query.bounds(2 * self._radius)
        self._grow(world, low, high, query.start[None], steer=False)
        drawn = 0
        while drawn == 0 or self.graph.vertices["way_up"][robot] == NONE:
            if drawn > MOST_SAMPLES:
                raise NoPath(f"{MOST_SAMPLES:,} samples did not join the robot to the goal")
            checkpoint()
            count = max(BATCH, min(drawn // 4, 20 * BATCH))
            samples = self._random.uniform([*low, -math.pi], [*high, math.pi], (count, 3))
            self._grow(world, low, high, samples, steer=True)
            while not reduce_inconsistency(self.graph, robot):
                self._make_room()
            drawn += count
        return np.vstack([*self._way_up(robot)[:-1], query.goal])

    def size(self) -> RoadmapSize:
        vertices, links, _ = self.graph.counts[0].tolist()
        return RoadmapSize(vertices, links // 2)

    def _is_rooted_at(self, goal: Floats) -> bool:
        x, y, heading = self.graph.vertices[ROOT].tolist()[:3]
        is_same = (x, y) == tuple(goal[:2]) and abs(math.sin((heading - goal[2]) / 2)) < 1e-12
        return is_same and self.size().vertices > 0

    def _obstacles(self, walls: Records) -> Obstacles:
        grid = index_segments(walls, self._tolerance)
        return Obstacles(grid, make_corridor(grid), self._body, self._radius, self._tolerance)

    def _grow(
        self, world: Obstacles, low: Floats, high: Floats, poses: Floats, *, steer: bool
    ) -> None:
        count, turn_weight = self.size().vertices + 2, TURN_WEIGHT * self._radius
        volume = float(np.prod(high - low)) * math.tau * turn_weight
        ball = (NEIGHBOURS * math.log(count) / count * volume / (4 / 3 * math.pi)) ** (1 / 3)
        ball = min(ball, LONGEST_EDGE * self._radius)
        self.graph = self.graph._replace(ball=ball)
        firsts = np.full(np.ceil((high - low) / ball).astype(int), NONE)
        buckets = Buckets(firsts, float(low[0]), float(low[1]), ball, turn_weight)
        file_vertices(self.graph, buckets)
        while len(poses):
            self._make_room()
            poses = poses[extend(self.graph, buckets, world, poses, steer) :]

    def _make_room(self) -> None:
        graph, (vertices, links, queued) = self.graph, self.graph.counts[0].tolist()
        self.graph = graph._replace(
            vertices=grown(graph.vertices, vertices + 1),
            links=grown(graph.links, links + 2 * vertices),
            heap=grown(graph.heap, queued + vertices),
        )

    def _way_up(self, vertex: int) -> list[tuple[float, ...]]:
        way_up, to = self.graph.vertices["way_up"], self.graph.links["to"]
        chain = [vertex]
        while chain[-1] != ROOT:
            chain.append(to[way_up[chain[-1]]])
        return list(self.graph.vertices[chain][["x", "y", "heading"]].tolist())
