"""What the nodes that take goals share: a planner says where to go next, and the robot goes."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import Path
from rclpy.action import ActionClient
from std_msgs.msg import Header

from drvg.control.health import Health, Level
from drvg.control.rest_to_rest import Obstructed, OffRoute
from drvg.deadline import Deadline
from drvg.errors import BadInput, DrvgError, NoPath
from drvg.geometry.pose import Pose
from drvg.mapping.recent_scans import RecentScans
from drvg.messages.step import Forget, Step
from drvg.navigation.requests import Ask
from drvg.planners.protocol import Planner
from drvg.roadmap.protocol import Route
from drvg.ros.bringup.stack import goal_server_for
from drvg.ros.navigation.corrections import Corrections
from drvg.ros.navigation.journey import Journey
from drvg.ros.navigation.scan_feed import ScanFeed
from drvg.ros.navigation.step_log import StepLog
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.bond import Bond
from drvg.ros.runtime.diagnostics import Diagnostics
from drvg.ros.runtime.faults import Cleared, Fault, Lost, raise_error
from drvg.ros.runtime.goal_client import GoalClient
from drvg.ros.runtime.goal_server import GoalServer
from drvg.ros.runtime.node import DrvgNode
from drvg_msgs.action import FollowRoute
from drvg_msgs.msg import ErrorCode, GoalReport, VisibleRegion
from drvg_msgs.srv import ExtendRoute

NEAR_END = 3.5
"""In robot radii."""
FRAME_TIMEOUT = 5.0
"""Wall seconds that tf gets to learn of a goal's frame."""


class Navigator(DrvgNode, ABC):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._robot = self.footprint()
        self._settings = self.settings(self._robot)
        if name != (right := goal_server_for(self._settings.planner)):
            raise BadInput(f"the planner {self._settings.planner} runs in {right}, not in {name}")
        self._frame = self.global_frame()
        self._blocked_timeout = self.seconds("blocked_timeout", 5.0)
        self._driver = Bond(self, "follow_route", "the path executor")
        self._peers = [self._driver]
        self._executor_client = GoalClient(self, FollowRoute, "follow_route", self._driver)
        self._extender = self.create_client(ExtendRoute, "extend_route")
        self._plan = self.create_publisher(Path, "plan", qos.LATCHED)
        self._reports = self.create_publisher(GoalReport, "goal_report", qos.LATCHED)
        self._steps = StepLog(self, self._robot, self._settings)
        self._corrections = Corrections(self, self._robot.radius, self._settings.margin)
        self._frames = self._corrections.frames
        self._scans = ScanFeed(self, self._robot.radius)
        self._recollection = RecentScans(self._robot.radius)
        self._changed_at = 0
        """The stamp of the last stop or jump, if no scan has been taken since."""
        self._deadline = 0.0

    def run(self) -> None:
        # Goals are only offered once they can be served, so a client need only wait for the server.
        self.wait_for_peer("the path executor", self._executor_client.is_ready)
        self.wait_until(self._extender.service_is_ready)
        self.wait_for_peer("a scan on visible_region", lambda: self._scans.newest)
        self._goals = GoalServer(self, NavigateToPose, "navigate_to_pose")
        own_client = ActionClient(self, NavigateToPose, "navigate_to_pose", **qos.ACTION)
        self.wait_until(own_client.server_is_ready)
        self.create_subscription(
            PoseStamped,
            "goal_pose",
            lambda pose: own_client.send_goal_async(NavigateToPose.Goal(pose=pose)),
            qos.LATEST,
        )
        Diagnostics(self, self._health)
        self.get_logger().info("ready for goals")
        self._goals.serve(self._pursue)

    def _health(self) -> Health:
        silence = self._silence()
        return Health(Level.ERROR, str(silence)) if silence else self._goals.health()

    def _silence(self) -> Fault | None:
        return next(filter(None, (peer.silence() for peer in self._peers)), None)

    def _pursue(self, request: NavigateToPose.Goal, _: NavigateToPose.Result) -> None:
        report = GoalReport()
        if request.behavior_tree:
            self.get_logger().warning("drvg has no behavior trees: ignoring the goal's")
        # Logged too, because whoever publishes on goal_pose never sees the result.
        try:
            goal = self._in_global_frame(request.pose)
            self.get_logger().info(f"heading for {goal}")
            self._corrections.warn_if_unseen()
            self._journey = Journey(
                goal, self.now(), report, self._robot.radius, self._blocked_timeout
            )
            with self._steps.pursuit(goal):
                self._navigate()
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
        is_overdue = self.countdown(FRAME_TIMEOUT)
        self._goals.wait_until(lambda: self._frames.newest(self._frame, frame) or is_overdue())
        link = self._frames.newest(self._frame, frame)
        if link is None:
            message = f"tf does not connect the goal's frame {frame!r} to {self._frame!r}"
            raise Fault(ErrorCode.UNKNOWN_FRAME, message)
        return convert.from_pose_through(link.transform, goal.pose)

    def _navigate(self) -> None:
        """The paper's Algorithm 1, from the measured pose at each step, and after each setback."""
        planner, has_set_off, pause = self._start_afresh(), False, 0.0
        while True:
            if self._forget_what_jumped():
                planner = self._start_afresh()
            region, pause = self._sense(pause), 0.0
            try:
                route = self._plan_on(region, planner, Ask.NEXT)
                assert route is not None
                self._corrections.require_no_jump()
                has_set_off = True
                if self._drive(route, planner).reaches_goal:
                    return
            except Cleared as cause:
                self._recollection.note_loss(keep=isinstance(cause, Lost))
                planner = self._start_afresh()
            except (NoPath, Obstructed, OffRoute) as cause:
                planner = self._start_afresh()
                if isinstance(cause, NoPath) and self._recall_ground(planner):
                    continue
                if isinstance(cause, OffRoute):
                    if has_set_off:
                        self._corrections.excuse(
                            cause, self._route.path, self._changed_at, self._goals.wait_until
                        )
                # A way that looked open may be shut for a moment only, and it can take several
                # noisy scans to show that an obstacle has gone.
                elif not (has_set_off or (region.noise and type(cause) is NoPath)):
                    raise
                pause = self._pause_after(cause)

    def _pause_after(self, setback: DrvgError) -> float:
        """The seconds to wait before the next try. Raises as `Journey.pause_after` does."""
        self.get_logger().info(f"looking again: {setback}", throttle_duration_sec=2.0)
        here, journey = self._scans.pose, self._journey
        pause, distance = journey.pause_after(setback, here), math.dist(here[:2], journey.goal[:2])
        self._give_feedback(convert.to_pose_stamped(here, self._header()), distance, 0.0)
        return pause

    @abstractmethod
    def _new_planner(self) -> Planner:
        """The planner for a new goal, or for another try after a setback."""

    @abstractmethod
    def _clear_roadmap(self) -> None:
        """Forget every scan."""

    def _forget_what_jumped(self) -> bool:
        """After a jump of the global frame, old scans would show free space where walls are."""
        if self._corrections.jumped_at is None:
            return False
        self.get_logger().warning(f"{self._frame} has jumped: clearing the roadmap")
        self._deadline = time.perf_counter() + self._settings.budget
        self._clear_roadmap()
        self._changed_at = max(self._changed_at, self._corrections.jumped_at)
        self._recollection.add(self._corrections.take_jump())
        return True

    def _recall_ground(self, planner: Planner) -> bool:
        """Give a roadmap that was lost what is still sure around the robot, if anything is."""
        if (ground := self._recollection.recall(self._scans.pose)) is None:
            return False
        self.get_logger().info("recalling the ground that was seen around the robot")
        assert self._scans.newest is not None
        region = convert.to_visible_region(ground, self._scans.newest.header)
        self._plan_on(region, planner, Ask.NOTHING)
        return True

    def _start_afresh(self) -> Planner:
        self._steps.forget(Forget.PLANNER)
        return self._new_planner()

    def _sense(self, pause: float) -> VisibleRegion:
        """The first scan taken after a pause from now, and so after the robot's last stop."""
        began = time.perf_counter()
        region = self._scans.first_after(self._changed_at, pause, self._goals.wait_until)
        self._changed_at = 0
        self._journey.report.sensing_time += time.perf_counter() - began
        return region

    def _plan_on(
        self, region: VisibleRegion, planner: Planner, ask: Ask, start: Pose | None = None
    ) -> Route | None:
        """Time the work on one scan, and hold it to what is left of the budget."""
        scan, report = convert.from_visible_region(region, self._frame), self._journey.report
        step = Step(scan, ask, start or scan.pose, self._journey.goal)
        self._recollection.add(scan)
        began = time.perf_counter()
        self._deadline = began + self._settings.budget - sum(report.step_times)
        try:
            return self._steps.take(step, region.header, planner)
        finally:
            report.scan_stamps.append(region.header.stamp)
            report.step_times.append(time.perf_counter() - began)

    def _wait_within_budget(self, condition: Callable[[], object]) -> None:
        self._goals.wait_until(lambda: condition() or time.perf_counter() > self._deadline)
        if time.perf_counter() > self._deadline:
            raise self._silence() or Deadline(self._settings.budget).error()

    def _drive(self, route: Route, planner: Planner) -> Route:
        """Returns the route with all that was added to it on the way."""
        self._announce(route)

        def relay(news: FollowRoute.Feedback) -> None:
            # The way on from a place to look from is not known yet.
            beyond = math.dist(route.end[:2], self._journey.goal[:2])
            self._give_feedback(news.current_pose, news.distance_remaining + beyond, news.speed)

        executor, scans, corrections = self._executor_client, self._scans, self._corrections

        def has_news() -> bool:
            corrections.require_no_jump()
            return executor.has_ended() or scans.has_moved_on()

        self._driver.attend(self._goals.wait_until)
        executor.send(self._order(FollowRoute.Goal, route), relay)
        try:
            while not executor.has_ended():
                self._goals.wait_until(has_news)
                if scans.has_moved_on():
                    route = self._extended(route, planner, scans.take())
        except DrvgError:
            # The goal only ends once the robot has been stopped.
            executor.cancel()
            raise
        finally:
            self.wait_until(executor.has_ended)
            self._changed_at = convert.from_time(executor.result().stopped_at)
        if scans.is_worth_adding(executor.result().obstruction):
            self._plan_on(executor.result().obstruction, planner, Ask.NOTHING)
        raise_error(executor.result())
        return route

    def _extended(self, route: Route, planner: Planner, region: VisibleRegion) -> Route:
        """Near its end, add what the scans on the way have shown, to spare a stop to look."""
        is_near = math.dist(region.pose[:2], route.end[:2]) < NEAR_END * self._robot.radius
        ask = Ask.ONWARD if is_near and not route.reaches_goal else Ask.NOTHING
        if (onward := self._plan_on(region, planner, ask, route.end)) is None:
            return route
        request = self._order(ExtendRoute.Request, onward)
        if not self._driver.call(self._extender, request, self._wait_within_budget).accepted:
            return route
        route = Route(np.vstack([route.path, onward.path[1:]]), onward.reaches_goal)
        self._announce(route)
        return route

    def _announce(self, route: Route) -> None:
        self._route = route
        self._plan.publish(convert.to_path(route.path, self._header()))

    def _order(self, kind: Any, route: Route) -> Any:
        poses = convert.to_floats(route.path)
        return kind(frame_id=self._frame, poses=poses, reaches_goal=bool(route.reaches_goal))

    def _give_feedback(self, pose: PoseStamped, distance: float, speed: float) -> None:
        is_moving = speed > self._robot.radius / 100
        elapsed = (self.now() - self._journey.began) / convert.SECOND
        feedback = NavigateToPose.Feedback(
            current_pose=pose,
            navigation_time=convert.to_duration(elapsed),
            estimated_time_remaining=convert.to_duration(distance / speed if is_moving else 0),
            number_of_recoveries=self._journey.recoveries,
            distance_remaining=distance,
        )
        self._goals.publish_feedback(feedback)

    def _header(self) -> Header:
        return convert.to_header(self._frame, self.now())
