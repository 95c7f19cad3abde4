"""The state of a map at one moment, which searches and collision checks read."""

from functools import cached_property

import numpy as np

from drvg.arrays import Records
from drvg.geometry.corners import IndexedWalls, find_corners
from drvg.geometry.grid import Grid, index_segments
from drvg.geometry.segments import SEGMENT
from drvg.mapping.free_space import FreeSpace
from drvg.mapping.occlusion import GUESS, extend_walls


class MapSnapshot:
    """A snapshot holds the observed free space and the walls. Later scans do not change it.

    Attributes:
        free_space: The regions seen to be free. Their edges that are not walls are the frontier.
        walls: The obstacle edges, as segments with free space on their left.
        wall_error: How much thicker than it is a wall may look from afar, in map units.
    """

    def __init__(
        self,
        free_space: FreeSpace,
        walls: Records,
        guesses: Records | None = None,
        wall_error: float = 0.0,
    ) -> None:
        """Take the tables over. `guesses` saves `with_walls_extended` from rereading old scans."""
        self.free_space, self.walls, self.wall_error = free_space, walls, wall_error
        self._guesses = guesses
        self._extended: dict[float, MapSnapshot] = {}

    @cached_property
    def indexed_walls(self) -> IndexedWalls:
        """These are the walls with their grid and corners, for all searches to share."""
        return IndexedWalls(self._grid, find_corners(self._grid, self.free_space.tolerance))

    @cached_property
    def _grid(self) -> Grid:
        return index_segments(self.walls, self.free_space.tolerance)

    def with_walls_extended(self, length: float) -> "MapSnapshot":
        """Return a snapshot in which walls that run out of sight go on for up to a length."""
        if length not in self._extended:
            guesses = np.zeros(len(self.walls), GUESS) if self._guesses is None else self._guesses
            walls = np.empty(len(self.walls), SEGMENT)
            extend_walls(self._grid, guesses, self.free_space, length, walls)
            self._extended[length] = MapSnapshot(self.free_space, walls, None, self.wall_error)
        return self._extended[length]
