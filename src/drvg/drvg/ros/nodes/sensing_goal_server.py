"""The node that takes goals for dRVG: it chooses sensing goals on the server's roadmap."""

from visualization_msgs.msg import MarkerArray

from drvg.geometry.pose import Pose
from drvg.planners.factory import load_kernels, load_map_kernels, make_planner
from drvg.planners.paper import Drvg
from drvg.planners.protocol import Planner
from drvg.planners.quadtree import NO_LEAVES
from drvg.roadmap.protocol import Route
from drvg.ros.display import pictures
from drvg.ros.navigation.goal_node import GoalNode
from drvg.ros.navigation.remote_roadmap import RemoteRoadmap
from drvg.ros.runtime.node import run_node


class SensingGoalServer(GoalNode):
    def __init__(self) -> None:
        super().__init__("sensing_goal_server")
        load_kernels(self._settings.drive)
        load_map_kernels()
        self._roadmap = RemoteRoadmap(self, self._frame, self._wait_within_budget)
        self._bonds.append(self._roadmap.server)
        self._quadtree_display = self._display.add(MarkerArray, "display/quadtree")
        self._show_quadtree(None, Pose(0.0, 0.0, 0.0))

    def run(self) -> None:
        self.wait_at_startup("the roadmap server", self._roadmap.is_ready)
        super().run()

    def _new_planner(self) -> Planner:
        return make_planner(self._robot, self._settings, self._roadmap)

    def _clear_roadmap(self) -> None:
        self._roadmap.clear()

    def _show_route(self, route: Route) -> None:
        self._show_quadtree(self._planner, route.end)
        super()._show_route(route)

    def _show_quadtree(self, planner: Planner | None, near: Pose) -> None:
        tree = planner.quadtree if isinstance(planner, Drvg) else None
        self._quadtree_display.show(
            lambda: pictures.quadtree(self._display.pen, tree.leaves() if tree else NO_LEAVES, near)
        )


def main() -> None:
    run_node(SensingGoalServer)


if __name__ == "__main__":
    main()
