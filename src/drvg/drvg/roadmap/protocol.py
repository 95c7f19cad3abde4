"""What planners ask of a roadmap, whether it lives in their process or in another node."""

from dataclasses import dataclass
from typing import Protocol

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.rvg.sites import Sites
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.scan import Scan


@dataclass(frozen=True, eq=False)
class Route:
    """Checked motions through seen space.

    Attributes:
        path: (n, 3) poses from the exact start, with headings unwrapped. One row means "stay".
        reaches_goal: Whether it ends at the goal, not at a place to look from.
    """

    path: Floats
    reaches_goal: bool

    @property
    def end(self) -> Pose:
        return Pose.of(self.path[-1])


class Roadmap(Protocol):
    """All that the scans so far say about where the robot can go.

    Each query raises `NoPath` when the walls seen prove that the goal cannot be reached.
    """

    def observe(self, scan: Scan) -> None:
        """Take a scan in."""
        ...

    def route_to_goal(self, start: Pose, goal: Pose) -> Route | None:
        """The shortest route in the merged roadmap, if it has one."""
        ...

    def sites(self, start: Pose, goal: Pose, *, count_travel: bool) -> Sites:
        """The sites, scored by the paper's h, or by g + h if travel counts."""
        ...

    def route_to_site(self, start: Pose, site: int) -> Route:
        """The shortest route to the heading that gave a site its score in the last `sites`."""
        ...

    def optimistic_route(self, start: Pose, goal: Pose, *, coarse: bool) -> Route | None:
        """The seen part of the best route around the walls seen, if there is such a part.

        A draft is quicker and warier of dead ends, and may stop sooner to look again.
        """
        ...

    def size(self) -> RoadmapSize:
        """How much graph is held."""
        ...
