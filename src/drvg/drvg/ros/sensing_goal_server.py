"""The node that takes goals for dRVG: it chooses where to look next on the server's roadmap."""

from drvg.planners.factory import load_kernels, make_planner
from drvg.planners.protocol import Planner
from drvg.ros.navigator import Navigator
from drvg.ros.node import run_node
from drvg.ros.remote_roadmap import RemoteRoadmap


class SensingGoalServer(Navigator):
    def __init__(self) -> None:
        super().__init__("sensing_goal_server")
        load_kernels(self._settings.drive)
        self._roadmap = RemoteRoadmap(self, self._frame, self._wait_within_budget)

    def run(self) -> None:
        self.wait_for_peer("the roadmap server", self._roadmap.is_ready)
        super().run()

    def _new_planner(self) -> Planner:
        # The last one may count a place as served that the robot was kept from.
        return make_planner(self._robot, self._settings, self._roadmap)


def main() -> None:
    run_node(SensingGoalServer)


if __name__ == "__main__":
    main()
