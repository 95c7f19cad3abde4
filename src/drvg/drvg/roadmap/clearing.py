"""The clearing recovery, which lets the robot check whether a dynamic obstacle has left."""

from collections.abc import Callable

from drvg.errors import NoPath
from drvg.geometry.pose import Pose
from drvg.mapping.map import Map
from drvg.roadmap.protocol import Route


class ClearingRecovery:
    """Before a goal is given up, this clears the map's dynamic obstacles once and plans again."""

    def __init__(self) -> None:
        self._cleared_for: Pose | None = None

    def plan(self, attempt: Callable[[], Route | None], in_map: Map, goal: Pose) -> Route | None:
        """Return what an attempt at planning returns, after clearing if it fails at first.

        Raises:
            NoPath: The attempt raises it, and clearing has been tried or cannot help.
        """
        while True:
            try:
                route = attempt()
            except NoPath:
                if not self._clear(in_map, goal):
                    self._cleared_for = None  # the same goal, sent again, gets a new chance
                    raise
            else:
                if route or not self._clear(in_map, goal):
                    return route

    def _clear(self, in_map: Map, goal: Pose) -> bool:
        if self._cleared_for == goal or not in_map.clear_dynamic_obstacles():
            return False
        self._cleared_for = goal
        return True
