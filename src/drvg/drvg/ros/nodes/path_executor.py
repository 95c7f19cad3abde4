"""The node that turns routes into twists: one twist for each new pose."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, replace

from std_msgs.msg import Float64, String

from drvg.control.controller import RobotState
from drvg.control.errors import Obstructed
from drvg.control.factory import ControlOptions, make_controller
from drvg.control.health import Health, Level
from drvg.control.limits import GoalTolerance, Limits
from drvg.control.rehearsal import load_controller
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.kinematics.twist import STOP, Twist
from drvg.roadmap.protocol import Route
from drvg.ros.bringup.stack import default_margin
from drvg.ros.navigation.goal_tolerance import publish_planners_tolerance
from drvg.ros.navigation.moving_listener import listen_for_moving_obstacles
from drvg.ros.navigation.watchdog import Watchdog
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.bond import SILENCE
from drvg.ros.runtime.diagnostics import Diagnostics
from drvg.ros.runtime.faults import Fault
from drvg.ros.runtime.goal_server import GoalServer
from drvg.ros.runtime.node import DrvgNode, run_node
from drvg.ros.runtime.pose_listener import PoseListener
from drvg.settings import PREDICTIVE, Settings
from drvg.stamps import is_late
from drvg_msgs.action import FollowRoute
from drvg_msgs.msg import ErrorCode
from drvg_msgs.srv import ExtendRoute, ReplaceRoute

FEEDBACK_PERIOD = convert.SECOND // 2


class PathExecutor(DrvgNode):
    def __init__(self) -> None:
        super().__init__("path_executor")
        robot = self.footprint()
        settings = Settings(
            drive=self.parameter("drive", Settings.drive),
            minimum_turning_radius=self.parameter("minimum_turning_radius", 0.0),
            reverse=self.parameter("reverse", Settings.reverse),
        )
        options = self._options(robot, settings)
        self._limits, odom_frame = options.limits, self.odom_frame()
        load_controller(options.controller)
        self._controller = make_controller(robot, settings, options, self.get_logger().warning)
        self._frame, self._base_frame = self.global_frame(), self.base_frame()
        uses_odom = options.controller == PREDICTIVE
        self._poses = PoseListener(self, odom_frame if uses_odom else "", self._controller.observe)
        listen_for_moving_obstacles(self, self._controller.see_moving)
        self._watchdog = Watchdog(self, self._frame, self._poses, self._controller)
        top_speed = self.create_publisher(Float64, "follow_route/_top_speed", qos.LATCHED)
        top_speed.publish(Float64(data=self._limits.max_linear_speed))
        name = self.create_publisher(String, "follow_route/_controller", qos.LATCHED)
        name.publish(String(data=options.controller))
        publish_planners_tolerance(self, *options.planners_tolerance(robot.radius, settings))
        self._cmd_vel = self.create_publisher(self.cmd_vel_type(), "cmd_vel", qos.LATEST)
        self._is_driving = False
        self.offer(ExtendRoute, "extend_route", self._extend)
        self.offer(ReplaceRoute, "replace_route", self._replace)
        self._answered = self._commanded_at = 0
        """The stamp of the last pose that was answered with a twist, and the time of that twist."""
        self._fault_timeout = self.fault_timeout()
        self._health: Callable[[], Health] = lambda: Health(Level.OK, "starting")
        Diagnostics(self, lambda: self._watchdog.complaint() or self._health())

    def _options(self, robot: Footprint, settings: Settings) -> ControlOptions:
        defaults = asdict(Limits(margin=default_margin(robot)))
        limits = Limits(**{name: self.parameter(name, x) for name, x in defaults.items()})
        options = ControlOptions(limits=limits, controller=self.controller_name())
        tolerance, blind_distance = options.with_defaults(robot.radius, settings)
        return replace(
            options,
            goal_tolerance=GoalTolerance(
                self.parameter("xy_goal_tolerance", tolerance.xy),
                self.parameter("yaw_goal_tolerance", tolerance.yaw),
            ),
            max_blind_distance=self.parameter("max_blind_distance", blind_distance),
        )

    def run(self) -> None:
        self.wait_at_startup(str(self._poses), lambda: self._poses.latest)
        self.wait_at_startup("a scan on visible_region", self._watchdog.has_scan)
        self._goals = GoalServer(self, FollowRoute, "follow_route")
        self._health = self._goals.health
        self._goals.serve(self._follow)

    def _route_in(
        self, request: FollowRoute.Goal | ExtendRoute.Request | ReplaceRoute.Request
    ) -> Route:
        if request.frame_id != self._frame:
            raise BadInput(f"the route is in the frame {request.frame_id!r}, not {self._frame!r}")
        return Route(convert.from_floats(request.poses, 3), request.reaches_goal)

    def _extend(self, request: ExtendRoute.Request, response: ExtendRoute.Response) -> None:
        route = self._route_in(request)
        response.accepted = self._is_driving and self._controller.extend(route)

    def _replace(self, request: ReplaceRoute.Request, response: ReplaceRoute.Response) -> None:
        route = self._route_in(request)
        response.accepted = self._is_driving and self._controller.replace(route)

    def _follow(self, goal: FollowRoute.Goal, result: FollowRoute.Result) -> None:
        self._watchdog.goal_server.attend(self._goals.wait_until)
        self._controller.follow(self._route_in(goal))
        self._is_driving, self.longest_stall = True, 0.0
        try:
            self._drive()
        except Obstructed:
            self._goals.require_wanted()
            raise
        finally:
            self._is_driving = False
            rolling = round(self._limits.stopping_time(self._controller.twist) * convert.SECOND)
            result.stopped_at = convert.to_time(self._stop_robot() + rolling)
            if scan := self._controller.obstruction:
                header = convert.to_header(self._frame, scan.stamp)
                result.obstruction = convert.to_visible_region(scan, header)
        self._goals.require_wanted()

    def _drive(self) -> None:
        """Answer each pose with a twist until the route ends."""
        fed_back_at = -math.inf
        while True:
            period = self._wait_for_pose()
            pose, _, stamp = self._state
            self._answered = stamp
            if self._goals.interruption():
                self._controller.brake()
            if (twist := self._controller.next_twist(period)) is None:
                return
            self._command(twist, stamp)
            if abs(stamp - fed_back_at) >= FEEDBACK_PERIOD:
                fed_back_at, header = stamp, convert.to_header(self._frame, stamp)
                feedback = FollowRoute.Feedback(
                    current_pose=convert.to_pose_stamped(pose, header),
                    distance_remaining=self._controller.distance_remaining,
                    speed=twist.speed,
                )
                self._goals.publish_feedback(feedback)

    def _wait_for_pose(self) -> float:
        """Wait for a pose that has not been answered, and return the period to answer it for.

        The robot is stopped while anything is stale.
        """
        timeout = self._watchdog.pose_timeout
        is_pose_overdue = self.countdown(timeout)

        def may_go_on() -> object:
            # Braking takes poses, but a goal must be able to end while the clock is paused.
            if is_pose_overdue():
                self._goals.require_wanted()
            return self._has_news() or self._watchdog.fault() or self._brake_if_late()

        is_overdue = None
        while True:
            self.wait_until(may_go_on)
            self._require_awaited()
            if self._watchdog.fault():
                self._stop_robot()
                # Counted from the first fault, or poses that are too rare would hold it for ever.
                is_overdue = is_overdue or self.countdown(self._fault_timeout)
                self._wait_until_fresh(is_overdue)
            elif self._has_news():
                break
        elapsed = (self._state.stamp - self._answered) / convert.SECOND
        if not 0 < elapsed <= timeout:
            self._controller.restart()  # no base holds a twist for that long
        # A twist has been held since the last answer, over any poses that were missed.
        return self._poses.period if self._controller.twist == STOP else elapsed

    def _brake_if_late(self) -> bool:
        """Slow the robot down while a pose is late. This never ends a wait."""
        waited = (self.now() - self._commanded_at) / convert.SECOND
        if twist := self._controller.twist_without_pose(waited):
            self._command(twist, self._answered)
        return False

    def _require_awaited(self) -> None:
        if loss := self._watchdog.goal_server.loss():
            raise loss
        # The goal server may have given it up, but DDS can hold the cancel back for seconds yet.
        if self.longest_stall > SILENCE / 2 + self._fault_timeout:
            message = f"the path executor was paused for {self.longest_stall:.1f} s"
            raise Fault(ErrorCode.UNAVAILABLE, message)

    def _wait_until_fresh(self, is_overdue: Callable[[], bool]) -> None:
        self._goals.wait_until(lambda: not self._watchdog.fault() or is_overdue())
        if is_overdue() and (fault := self._watchdog.fault()):
            raise fault

    @property
    def _state(self) -> RobotState:
        assert self._poses.latest is not None
        return self._poses.latest

    def _has_news(self) -> bool:
        """Skip the first pose after a gap, because its period says nothing of the next."""
        is_in_step = 0 < self._poses.period <= self._watchdog.pose_timeout
        return self._state.stamp != self._answered and is_in_step and not self.is_catching_up()

    def _stop_robot(self) -> int:
        stamp = self.now()
        if is_late(stamp, self._answered):  # this node's clock may lag behind the poses
            stamp = self._answered
        self._command(STOP, stamp)
        self._controller.restart()
        return stamp

    def _command(self, twist: Twist, stamp: int) -> None:
        header, self._commanded_at = convert.to_header(self._base_frame, stamp), self.now()
        self._cmd_vel.publish(convert.to_cmd_vel(self._cmd_vel.msg_type, twist, header))


def main() -> None:
    run_node(PathExecutor)


if __name__ == "__main__":
    main()
