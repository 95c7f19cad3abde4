"""The base of the nodes that take goals. It feeds the `Navigator`, and carries out its commands."""

import math
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from std_msgs.msg import Header

from drvg.control.health import Health, Level
from drvg.deadline import Deadline, OutOfTime
from drvg.errors import BadInput, DrvgError
from drvg.geometry.pose import Pose
from drvg.messages.step import Forget
from drvg.navigation.arrival_time import ArrivalTime
from drvg.navigation.commands import (
    ClearMap,
    Command,
    Extend,
    Finish,
    Follow,
    Plan,
    Recover,
    Replace,
    Stop,
)
from drvg.navigation.events import (
    Event,
    Extended,
    Failed,
    GoalMoved,
    MapCleared,
    NewGoal,
    Planned,
    Tick,
)
from drvg.navigation.factory import make_navigator
from drvg.planners.protocol import Planner
from drvg.roadmap.protocol import Route
from drvg.ros.bringup.stack import goal_server_for
from drvg.ros.display.navigation import NavigationDisplay
from drvg.ros.navigation.corrections import CorrectionListener
from drvg.ros.navigation.goal_frame import AnchoredGoal
from drvg.ros.navigation.moving_listener import listen_for_moving_obstacles
from drvg.ros.navigation.remote_executor import RemoteExecutor
from drvg.ros.navigation.scan_listener import ScanListener
from drvg.ros.navigation.step_log import StepLog
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.diagnostics import Diagnostics
from drvg.ros.runtime.faults import Fault
from drvg.ros.runtime.goal_server import GoalServer
from drvg.ros.runtime.node import DrvgNode, ShuttingDown, Wait
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND
from drvg_msgs.action import FollowRoute
from drvg_msgs.msg import GoalReport


class GoalNode(DrvgNode, ABC):
    """Serves `navigate_to_pose`. A subclass supplies the planner."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._robot = self.footprint()
        self._settings = self.settings(self._robot)
        if name != (right := goal_server_for(self._settings.planner)):
            raise BadInput(f"the planner {self._settings.planner} runs in {right}, not in {name}")
        self._frame = self.global_frame()
        self._navigator = make_navigator(
            self._robot.radius,
            self._settings,
            self.controller_name(),
            scan_timeout=self.scan_timeout() + self.fault_timeout(),
            blocked_timeout=self.seconds("blocked_timeout", 5.0),
        )
        self._commands: deque[Command] = deque()
        self._has_new_scan = False
        self._awaits_scan_since: float | None = None
        self._path_executor = RemoteExecutor(self, self._frame)
        self._bonds = [self._path_executor.bond]
        self._reports = self.create_publisher(GoalReport, "goal_report", qos.LATCHED)
        self._steps = StepLog(self, self._robot, self._settings)
        self._corrections = CorrectionListener(self, self._handle)
        listen_for_moving_obstacles(self, self._handle)
        self._arrival_time = ArrivalTime()
        self._scans = ScanListener(self, self._frame, self._on_scan)
        self._display = NavigationDisplay(self, self._robot, self._corrections.frames)

    @abstractmethod
    def _new_planner(self) -> Planner:
        """Return the planner for a new goal, or for another try after a failure."""

    @abstractmethod
    def _clear_roadmap(self) -> None:
        """Forget every scan."""

    def run(self) -> None:
        # Goals are only offered once they can be served, so a client need only wait for the server.
        self.wait_at_startup("the path executor", self._path_executor.is_ready)
        self.wait_at_startup("a scan on visible_region", lambda: self._scans.has_heard)
        self.wait_at_startup("/clock", self.now)  # the navigator times its steps by it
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
        return next(filter(None, (bond.silence() for bond in self._bonds)), None)

    def _pursue(self, request: NavigateToPose.Goal, _: NavigateToPose.Result) -> None:
        self._report, self._planning_deadline = GoalReport(), Deadline(self._settings.budget)
        if request.behavior_tree:
            self.get_logger().warning("drvg has no behavior trees: ignoring the goal's")
        # Logged too, because whoever publishes on goal_pose never sees the result.
        try:
            self._path_executor.require_controller(self.controller_name())
            frames = self._corrections.frames
            self._goal = AnchoredGoal(self, frames, request.pose, self._goals.wait_until)
            goal = self._goal.pose()
            self.get_logger().info(f"heading for {goal}")
            self._corrections.warn_if_unseen()
            with self._steps.pursuit(goal), self._display.pursuit(goal):
                self._navigate(goal)
        except DrvgError as error:
            self.get_logger().warning(f"gave the goal up: {error}")
            raise
        finally:
            self._report.step_times = self._planning_deadline.step_times
            self._reports.publish(self._report)
        self.get_logger().info(f"reached {goal}")

    def _navigate(self, goal: Pose) -> None:
        """Carry out the navigator's commands until it ends the goal."""
        self._began = self.now()
        self._handle(NewGoal(goal))
        try:
            while not isinstance(command := self._next_command(), Finish):
                self._carry_out(command)
        except ShuttingDown:
            self._path_executor.stop()
            raise
        if command.error:
            raise self._scans.explained(command.error)

    def _handle(self, event: Event) -> None:
        self._commands += self._navigator.handle(event, self.now())
        began, now = self._awaits_scan_since, time.perf_counter()
        if began is not None:
            self._report.sensing_time += now - began
        self._awaits_scan_since = now if self._navigator.awaits_scan else None

    def _on_scan(self, scan: Scan) -> None:
        self._display.show_scan(scan)
        self._has_new_scan = True
        self._handle(scan)

    def _next_command(self) -> Command:
        self.wait_until(lambda: self._commands or self._poll())
        return self._commands.popleft()

    def _poll(self) -> bool:
        """Tell the navigator what no callback does, and return whether it has a command."""
        error: DrvgError | None = self._goals.interruption()
        if self._navigator.awaits_scan:
            error = error or self._scans.failure()
        if error:
            self._handle(Failed(error))
        if (stop := self._path_executor.poll()) or self._has_new_scan:
            self._has_new_scan = False
            with suppress(BadInput):  # the executor stops the robot for a pose that is not finite
                self._handle(GoalMoved(self._goal.pose()))
        self._handle(stop or Tick())
        return bool(self._commands)

    def _carry_out(self, command: Command) -> None:
        try:
            match command:
                case Plan():
                    self._handle(Planned(self._plan(command)))
                case Follow(route):
                    self._show_route(route)
                    self._path_executor.follow(route, self._relay, self._goals.wait_until)
                case Extend(route):
                    self._change_route(self._path_executor.extend, route)
                case Replace(route):
                    self._change_route(self._path_executor.replace, route)
                case Stop():
                    self._path_executor.stop()
                case ClearMap():
                    self.get_logger().warning(f"{self._frame} has jumped: clearing the roadmap")
                    with self._bounded_by(Deadline(self._settings.budget)):
                        self._clear_roadmap()
                    self._handle(MapCleared())
                case Recover(cause, pose):
                    self.get_logger().info(f"looking again: {cause}", throttle_duration_sec=2.0)
                    distance = math.dist(pose[:2], self._navigator.goal[:2])
                    self._give_feedback(convert.to_pose_stamped(pose, self._header()), distance, 0)
        except ShuttingDown:
            raise
        except OutOfTime as error:
            self._handle(Failed(self._silence() or error))
        except DrvgError as error:
            self._handle(Failed(error))

    def _plan(self, command: Plan) -> Route | None:
        if command.afresh:
            self._steps.forget(Forget.PLANNER)
            self._planner = self._new_planner()
        if command.is_on_new_ground:
            self._planning_deadline.renew()
        step = command.step
        self._report.scan_stamps.append(convert.to_time(step.scan.stamp))
        with self._bounded_by(self._planning_deadline):
            return self._steps.take(step, self._planner)

    def _change_route(self, send: Callable[[Route, Wait], bool], route: Route) -> None:
        with self._bounded_by(Deadline(self._settings.budget)):
            accepted = send(route, self._wait_within_budget)
        self._handle(Extended(accepted))
        if accepted and self._navigator.route:
            self._show_route(self._navigator.route)

    @contextmanager
    def _bounded_by(self, deadline: Deadline) -> Iterator[None]:
        """End the block's waits at a deadline, because a node that hangs still sends heartbeats."""
        self._deadline = deadline
        with deadline.step():
            yield

    def _wait_within_budget(self, condition: Callable[[], object]) -> None:
        self._goals.wait_until(lambda: condition() or self._deadline.has_passed())
        self._deadline.check()

    def _show_route(self, route: Route) -> None:
        self._display.show_route(route)

    def _relay(self, news: FollowRoute.Feedback) -> None:
        if route := self._navigator.route:
            # The way on from a sensing goal is not known yet.
            beyond = math.dist(route.end[:2], self._navigator.goal[:2])
            self._give_feedback(news.current_pose, news.distance_remaining + beyond, news.speed)

    def _give_feedback(self, pose: PoseStamped, distance: float, speed: float) -> None:
        top_speed = self._path_executor.top_speed
        seconds = self._arrival_time.seconds(distance, speed, top_speed, self.now())
        feedback = NavigateToPose.Feedback(
            current_pose=pose,
            navigation_time=convert.to_duration((self.now() - self._began) / SECOND),
            estimated_time_remaining=convert.to_duration(seconds),
            number_of_recoveries=self._navigator.recoveries.count,
            distance_remaining=distance,
        )
        self._goals.publish_feedback(feedback)

    def _header(self) -> Header:
        return convert.to_header(self._frame, self.now())
