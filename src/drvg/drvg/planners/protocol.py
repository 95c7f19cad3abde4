"""The interface of every planner, and the loop that drives one."""

from collections.abc import Iterator
from typing import Protocol

from drvg.geometry.pose import Pose
from drvg.roadmap.protocol import Route
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.scan import Scan, Sensor


class Planner(Protocol):
    """A planner is handed scans, never the true map, and keeps them from one goal to the next."""

    plans_ahead: bool
    """Whether `onward_route` and `guiding_route` can ever return a route."""

    def observe(self, scan: Scan) -> None:
        """Add a scan to what the planner knows."""
        ...

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        """Return a route to the goal, or else to the next sensing goal.

        Raises:
            NoPath: The goal cannot be reached. The message says why.
        """
        ...

    def onward_route(self, end: Pose, goal: Pose) -> Route | None:
        """Return a route that extends one still being driven, if there is a good one."""
        ...

    def guiding_route(self, scan: Scan, goal: Pose) -> Route | None:
        """Add a scan, and return the whole way from there to the goal, if one is found.

        Raises:
            NoPath: The walls seen shut the goal off.
        """
        ...

    def size(self) -> RoadmapSize:
        """Return the size of the graph that the planner holds."""
        ...


def navigate(planner: Planner, sensor: Sensor, start: Pose, goal: Pose) -> Iterator[Route]:
    """Yield each route to drive, and scan again from its end. This is the paper's Algorithm 1.

    Raises:
        NoPath: The planner gave the goal up.
    """
    pose = start
    while True:
        planner.observe(sensor.scan(pose))
        route = planner.next_route(pose, goal)
        yield route
        if route.reaches_goal:
            return
        pose = route.end
