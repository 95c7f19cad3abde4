"""The node that takes goals for dRVG: it chooses where to look next on the server's roadmap."""

from visualization_msgs.msg import MarkerArray

from drvg.geometry.pose import Pose
from drvg.planners.factory import load_kernels, make_planner
from drvg.planners.paper import Drvg
from drvg.planners.protocol import Planner
from drvg.planners.quadtree import NO_LEAVES
from drvg.roadmap.protocol import Route
from drvg.ros.display import pictures
from drvg.ros.display.navigator import DisplayedNavigator
from drvg.ros.navigation.remote_roadmap import RemoteRoadmap
from drvg.ros.runtime.node import run_node


class SensingGoalServer(DisplayedNavigator):
    def __init__(self) -> None:
        super().__init__("sensing_goal_server")
        load_kernels(self._settings.drive)
        self._roadmap = RemoteRoadmap(self, self._frame, self._wait_within_budget)
        self._peers.append(self._roadmap.server)
        self._quadtree_display = self._add_display(MarkerArray, "display/quadtree")
        self._show_quadtree(None, Pose(0.0, 0.0, 0.0))

    def run(self) -> None:
        self.wait_for_peer("the roadmap server", self._roadmap.is_ready)
        super().run()

    def _new_planner(self) -> Planner:
        # The last one may count a place as served that the robot was kept from.
        return make_planner(self._robot, self._settings, self._roadmap)

    def _clear_roadmap(self) -> None:
        self._roadmap.clear()

    def _drive(self, route: Route, planner: Planner) -> Route:
        self._show_quadtree(planner, route.end)
        return super()._drive(route, planner)

    def _show_quadtree(self, planner: Planner | None, near: Pose) -> None:
        tree = planner.quadtree if isinstance(planner, Drvg) else None
        self._quadtree_display.show(
            lambda: pictures.quadtree(self._pen, tree.leaves() if tree else NO_LEAVES, near)
        )


def main() -> None:
    run_node(SensingGoalServer)


if __name__ == "__main__":
    main()
