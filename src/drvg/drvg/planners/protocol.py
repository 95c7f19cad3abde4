"""What every planner does, and the loop that drives one."""

from collections.abc import Iterator
from typing import Protocol

from drvg.geometry.pose import Pose
from drvg.roadmap.protocol import Route
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.scan import Scan, Sensor


class Planner(Protocol):
    """Is handed scans, never the true map, and remembers them from one goal to the next."""

    def observe(self, scan: Scan) -> None:
        """Take a scan in."""
        ...

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        """A route to the goal, or else to the next place to look from.

        Raises:
            NoPath: The goal cannot be reached. The message says why.
        """
        ...

    def size(self) -> RoadmapSize:
        """How much graph the planner holds."""
        ...


def navigate(planner: Planner, sensor: Sensor, start: Pose, goal: Pose) -> Iterator[Route]:
    """The paper's Algorithm 1: yield each route to drive, and look again from its end.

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
