"""EIT*, from OMPL: a fresh query of 100 ms after every scan.

Strub and Gammell, "Adaptively Informed Trees (AIT*) and Effort Informed Trees (EIT*)". As in the
paper's comparison, only an exact solution counts, and the run fails when a query has none.
OMPL 1.7.0 crashes as Python exits, so it lives in a child process: see `ompl_child`.
"""

import math

import numpy as np

from drvg.arrays import Floats
from drvg.deadline import checkpoint
from drvg.errors import NoPath
from drvg.geometry.footprint import Footprint
from drvg.planners.baselines import ompl_link
from drvg.planners.baselines.search import BaselineSearch, Query, cell_size
from drvg.rvg.sizes import RoadmapSize
from drvg.settings import Settings

QUERY_SECONDS = 0.1
"""A query gets this much processor time, so a busy machine does not lower its success rate."""
CHECKS_PER_STEP = 4
"""This many poses are checked along one cell of travel, or one layer of turning."""


class EitStar(BaselineSearch):
    """This `Search` puts each query to OMPL."""

    def __init__(self, robot: Footprint, settings: Settings) -> None:
        super().__init__(robot, settings)
        # With no limit to its range the robot sees a wall beyond whatever it can go round, and
        # the few samples of a query are not to be wasted outside.
        self._padding = self._radius * (0.1 if math.isinf(settings.range) else 2)
        self._travel_step = cell_size(robot, settings) / CHECKS_PER_STEP
        self._turn_step = math.tau / settings.layers / CHECKS_PER_STEP
        self._random = np.random.default_rng(settings.seed)
        self._size = RoadmapSize(0, 0)

    def path(self, query: Query) -> Floats:
        checkpoint()
        answer = ompl_link.ask(
            ompl_link.Problem(
                walls=query.walls,
                body=self._body,
                radius=self._radius,
                tolerance=self._tolerance,
                bounds=query.bounds(self._padding),
                start=query.start,
                goal=query.goal,
                travel_step=self._travel_step,
                turn_step=self._turn_step,
                seconds=QUERY_SECONDS,
                seed=int(self._random.integers(1, 2**31)),
            )
        )
        self._size = max(self._size, RoadmapSize(answer.vertices, answer.edges))
        if answer.path is None:
            raise NoPath(f"EIT* found no exact route in {1000 * QUERY_SECONDS:g} ms")
        return np.vstack([query.start, answer.path[1:-1], query.goal])

    def size(self) -> RoadmapSize:
        """Return the size of the largest query's graph, as the paper does."""
        return self._size
