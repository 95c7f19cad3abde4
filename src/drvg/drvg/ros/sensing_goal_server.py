"""The node that takes goals: the planner chooses where to look next, and the robot goes there."""

import math
import time
from collections.abc import Callable

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import Path
from rclpy.action import ActionClient

from drvg.errors import BadInput, DrvgError
from drvg.geometry.pose import Pose
from drvg.planners.factory import load_kernels, make_planner
from drvg.planners.protocol import Planner
from drvg.roadmap.protocol import Route
from drvg.ros import convert, qos
from drvg.ros.faults import Fault, raise_error
from drvg.ros.goal_client import GoalClient
from drvg.ros.goal_server import GoalServer
from drvg.ros.node import BEAT, DrvgNode, run_node
from drvg.ros.pose_listener import Frames
from drvg.ros.remote_roadmap import RemoteRoadmap
from drvg.sensing.scan import Scan
from drvg_msgs.action import FollowRoute
from drvg_msgs.msg import ErrorCode, GoalReport, VisibleRegion

FRAME_PATIENCE = 5.0
"""Wall seconds that tf gets to learn of a goal's frame."""


class SensingGoalServer(DrvgNode):
    def __init__(self) -> None:
        super().__init__("sensing_goal_server")
        self._robot = self.footprint()
        self._settings = self.settings(self._robot)
        self._frame = self.parameter("global_frame", "map")
        self._scan_timeout = self.scan_timeout()
        load_kernels(self._settings.drive)
        self._roadmap = RemoteRoadmap(self, self._frame, self._wait_within_budget)
        self._executor_client = GoalClient(self, FollowRoute, "follow_route")
        self._plan = self.create_publisher(Path, "plan", qos.LATCHED)
        self._reports = self.create_publisher(GoalReport, "goal_report", qos.LATCHED)
        self._frames = Frames(self)
        self._region: VisibleRegion | None = None
        self._regions = self.create_subscription(
            VisibleRegion, "visible_region", self._on_region, qos.LATEST
        )
        self._stopped_at = 0
        self._deadline = 0.0

    def run(self) -> None:
        # Goals are only offered once they can be served, so a client need only wait for the server.
        self.wait_for_peer("the roadmap server", self._roadmap.is_ready)
        self.wait_for_peer("the path executor", self._executor_client.is_ready)
        self.wait_for_peer("a scan on visible_region", lambda: self._region)
        self._goals = GoalServer(self, NavigateToPose, "navigate_to_pose")
        own_client = ActionClient(self, NavigateToPose, "navigate_to_pose")
        self.wait_until(own_client.server_is_ready)
        self.create_subscription(
            PoseStamped,
            "goal_pose",
            lambda pose: own_client.send_goal_async(NavigateToPose.Goal(pose=pose)),
            qos.LATEST,
        )
        self.get_logger().info("ready for goals")
        self._goals.serve(self._pursue)

    def _on_region(self, message: VisibleRegion) -> None:
        self._region = message

    def _pursue(self, request: NavigateToPose.Goal, _: NavigateToPose.Result) -> None:
        report = GoalReport()
        if request.behavior_tree:
            self.get_logger().warning("drvg has no behavior trees: ignoring the goal's")
        # Logged too, because whoever publishes on goal_pose never sees the result.
        try:
            goal = self._in_global_frame(request.pose)
            self.get_logger().info(f"heading for {goal}")
            self._navigate(goal, report)
        except DrvgError as error:
            self.get_logger().warning(f"gave the goal up: {error}")
            raise
        finally:
            self._reports.publish(report)
        self.get_logger().info(f"reached {goal}")

    def _in_global_frame(self, goal: PoseStamped) -> Pose:
        """By the newest transform, once: the goal does not follow a frame that moves on."""
        frame = goal.header.frame_id.removeprefix("/")
        if frame in ("", self._frame):
            return convert.from_pose(goal.pose)
        patience = self.beats + FRAME_PATIENCE / BEAT
        self._goals.wait_until(
            lambda: self._frames.newest(self._frame, frame) or self.beats > patience
        )
        link = self._frames.newest(self._frame, frame)
        if link is None:
            message = f"tf does not connect the goal's frame {frame!r} to {self._frame!r}"
            raise Fault(ErrorCode.UNKNOWN_FRAME, message)
        return convert.from_pose_through(link.transform, goal.pose)

    def _navigate(self, goal: Pose, report: GoalReport) -> None:
        """The paper's Algorithm 1, from the measured pose at each step."""
        # A planner of its own: the last may count a place as served that a cancel kept it from.
        planner = make_planner(self._robot, self._settings, self._roadmap)
        began = self.now()
        while True:
            scan = self._sense(report)
            route = self._plan_step(planner, scan, goal, report)
            self._drive(route, goal, began)
            if route.reaches_goal:
                return

    def _sense(self, report: GoalReport) -> Scan:
        """The first scan taken from now on, and so after the robot's last stop."""
        began = time.perf_counter()
        # This node's clock may lag behind the executor's.
        after, self._stopped_at = max(self.now(), self._stopped_at), 0

        def fresh() -> VisibleRegion | None:
            region = self._region
            return region if region and convert.from_time(region.header.stamp) > after else None

        def overdue() -> bool:
            late = self.now() - after > self._scan_timeout * convert.SECOND
            return late or not self.count_publishers(self._regions.topic_name)

        self._goals.wait_until(lambda: fresh() or overdue())
        region = fresh()
        if region is None:
            raise Fault(ErrorCode.STALE_SCAN, "no fresh scan has come on visible_region")
        if (frame := region.header.frame_id) != self._frame:
            raise BadInput(f"the scan is in the frame {frame!r}, not {self._frame!r}")
        scan = convert.from_visible_region(region)
        report.scan_stamps.append(region.header.stamp)
        report.sensing_time += time.perf_counter() - began
        return scan

    def _plan_step(self, planner: Planner, scan: Scan, goal: Pose, report: GoalReport) -> Route:
        began = time.perf_counter()
        self._deadline = began + self._settings.budget - sum(report.step_times)
        try:
            planner.observe(scan)
            return planner.next_route(scan.pose, goal)
        finally:
            report.step_times.append(time.perf_counter() - began)

    def _wait_within_budget(self, condition: Callable[[], object]) -> None:
        self._goals.wait_until(lambda: condition() or time.perf_counter() > self._deadline)
        if time.perf_counter() > self._deadline:
            budget = self._settings.budget
            raise Fault(ErrorCode.TIMEOUT, f"the planning budget of {budget:g} s ran out")

    def _drive(self, route: Route, goal: Pose, began: int) -> None:
        header = convert.to_header(self._frame, self.now())
        self._plan.publish(convert.to_path(route.path, header))
        # The way on from a place to look from is not known yet.
        beyond = math.dist(route.end[:2], goal[:2])

        def relay(progress: FollowRoute.Feedback) -> None:
            distance, speed = progress.distance_remaining + beyond, progress.speed
            is_moving = speed > self._robot.radius / 100
            feedback = NavigateToPose.Feedback(
                current_pose=progress.current_pose,
                navigation_time=convert.to_duration((self.now() - began) / convert.SECOND),
                estimated_time_remaining=convert.to_duration(distance / speed if is_moving else 0),
                distance_remaining=distance,
            )
            self._goals.publish_feedback(feedback)

        executor = self._executor_client
        order = FollowRoute.Goal(
            frame_id=self._frame,
            poses=convert.to_floats(route.path),
            reaches_goal=bool(route.reaches_goal),
        )
        executor.send(order, relay)
        try:
            self._goals.wait_until(executor.has_ended)
        except Fault:
            # The goal only ends once the robot has been stopped.
            executor.cancel()
            raise
        finally:
            self.wait_until(executor.has_ended)
            self._stopped_at = convert.from_time(executor.result().stopped_at)
        raise_error(executor.result())


def main() -> None:
    run_node(SensingGoalServer)


if __name__ == "__main__":
    main()
