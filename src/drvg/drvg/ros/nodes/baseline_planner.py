"""The node that takes goals for a baseline, in place of the goal server and the roadmap server."""

import time

from std_srvs.srv import Empty

from drvg.deadline import watched_by
from drvg.geometry.pose import Pose
from drvg.messages.step import Forget
from drvg.planners.factory import load_for_live_scans, make_planner
from drvg.planners.protocol import Planner
from drvg.roadmap.protocol import Route
from drvg.ros.display.seen_map import SeenMap
from drvg.ros.navigation.goal_node import GoalNode
from drvg.ros.runtime.node import BEAT, run_node
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.scan import Scan
from drvg_msgs.srv import GetSize

CALLBACKS_PER_BEAT = 16
"""Enough, during a search, for a cancel to get past the clock and the scans."""


class BaselineNode(GoalNode):
    """Implements `Planner` too, so that a goal under way goes on with a cleared planner."""

    plans_ahead = False

    def __init__(self) -> None:
        super().__init__("baseline_planner")
        self._seen = SeenMap(self, self.parameter("map_resolution", self._robot.radius / 10))
        load_for_live_scans(self._settings)
        self._listened_at = 0.0
        self._clear_roadmap()
        self.offer(GetSize, "roadmap/get_size", self._get_size)
        self.offer(Empty, "roadmap/clear", self._clear_roadmap)
        self.create_timer(BEAT, self._draw_seen_map)

    def observe(self, scan: Scan) -> None:
        self._baseline.observe(scan)
        self._seen.add(scan, self._header())

    def next_route(self, pose: Pose, goal: Pose) -> Route:
        self._listened_at = time.perf_counter()
        with watched_by(self._checkpoint):
            route = self._baseline.next_route(pose, goal)
        self._checkpoint()
        return route

    def onward_route(self, end: Pose, goal: Pose) -> Route | None:
        return None

    def size(self) -> RoadmapSize:
        return self._baseline.size()

    def _new_planner(self) -> Planner:
        return self

    def _checkpoint(self) -> None:
        """Let callbacks run, and end the search if its goal is not wanted or its time is up."""
        if time.perf_counter() > self._listened_at + BEAT:
            for _ in range(CALLBACKS_PER_BEAT):
                self._spinner.spin_once(timeout_sec=0)
            self._listened_at = time.perf_counter()
        self._wait_within_budget(lambda: True)

    def _draw_seen_map(self) -> None:
        if self._seen.is_due():
            self._seen.draw_one()

    def _clear_roadmap(self, *_: object) -> None:
        self._baseline = make_planner(self._robot, self._settings)
        self._seen.clear()
        self._steps.forget(Forget.SCANS)

    def _get_size(self, _: GetSize.Request, response: GetSize.Response) -> None:
        response.vertices, response.edges = map(int, self.size())


def main() -> None:
    run_node(BaselineNode)


if __name__ == "__main__":
    main()
