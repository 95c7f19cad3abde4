"""The interface of a roadmap, whether it lives in the planner's process or in another node."""

from dataclasses import dataclass
from typing import Protocol

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.rvg.sites import Sites
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.scan import Scan


@dataclass(frozen=True, eq=False)
class Route:
    """A route is a path to drive. Unless it is a guiding route, it stays in observed free space.

    Attributes:
        path: (n, 3) poses from the exact start, with headings unwrapped. One row means "stay".
        reaches_goal: Whether it ends at the goal, not at a sensing goal.
    """

    path: Floats
    reaches_goal: bool

    @property
    def end(self) -> Pose:
        return Pose.of(self.path[-1])


class Roadmap(Protocol):
    """A roadmap holds all that the scans so far say about where the robot can go.

    Each query raises `NoPath` when the walls seen prove that the goal cannot be reached.
    """

    def observe(self, scan: Scan) -> None:
        """Add a scan to the map."""
        ...

    def route_to_goal(self, start: Pose, goal: Pose) -> Route | None:
        """Return the shortest route in the merged roadmap, if it has one."""
        ...

    def sites(self, start: Pose, goal: Pose, *, count_travel: bool) -> Sites:
        """Return the sites, scored by the paper's h, or by g + h if travel counts."""
        ...

    def route_to_site(self, start: Pose, site: int) -> Route:
        """Return the shortest route to the pose that gave a site its score in the last `sites`."""
        ...

    def optimistic_route(self, start: Pose, goal: Pose, *, coarse: bool) -> Route | None:
        """Return the seen part of the best path round the walls seen, if there is one.

        A coarse search is quicker and warier of dead ends, and its route may stop sooner to scan.
        """
        ...

    def guiding_route(self, scan: Scan, goal: Pose) -> Route | None:
        """Add a scan, and return the whole way from there to the goal round the walls seen.

        That route is not checked to be seen free. It stays the same for as long as it serves.
        """
        ...

    def size(self) -> RoadmapSize:
        """Return the size of the largest graph that has been built."""
        ...
