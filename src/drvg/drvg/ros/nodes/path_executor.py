"""The node that turns routes into twists: one twist for each new pose."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict

from drvg.arrays import Floats
from drvg.control.collision_monitor import CollisionMonitor
from drvg.control.drives import Differential, make_drive
from drvg.control.health import Health, Level
from drvg.control.limits import GoalTolerance, Limits
from drvg.control.rest_to_rest import Obstructed, RestToRestController
from drvg.errors import BadInput
from drvg.kinematics.twist import STOP, Twist
from drvg.ros.bringup.stack import default_margin
from drvg.ros.navigation.watchdog import Watchdog
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.bond import SILENCE
from drvg.ros.runtime.diagnostics import Diagnostics
from drvg.ros.runtime.faults import Fault
from drvg.ros.runtime.goal_server import GoalServer
from drvg.ros.runtime.node import DrvgNode, run_node
from drvg.ros.runtime.pose_listener import Fix, PoseListener
from drvg.settings import Settings
from drvg.stamps import is_late
from drvg_msgs.action import FollowRoute
from drvg_msgs.msg import ErrorCode
from drvg_msgs.srv import ExtendRoute

FEEDBACK_PERIOD = convert.SECOND // 2


class PathExecutor(DrvgNode):
    def __init__(self) -> None:
        super().__init__("path_executor")
        self._robot = self.footprint()
        defaults = asdict(Limits(margin=default_margin(self._robot)))
        self._limits = Limits(**{name: self.parameter(name, x) for name, x in defaults.items()})
        self._drive = make_drive(
            Settings(
                drive=self.parameter("drive", Settings.drive),
                reverse=self.parameter("reverse", Settings.reverse),
            )
        )
        self._goal_tolerance = self._read_goal_tolerance()
        self._frame = self.global_frame()
        self._base_frame = self.base_frame()
        self._poses = PoseListener(self, self._frame, self._base_frame)
        self._lookout = CollisionMonitor(self._robot, self._limits)
        self._watchdog = Watchdog(self, self._frame, self._poses, self._lookout)
        self._cmd_vel = self.create_publisher(self.cmd_vel_type(), "cmd_vel", qos.LATEST)
        self._tracker: RestToRestController | None = None
        self.offer(ExtendRoute, "extend_route", self._extend)
        self._answered = 0
        """The stamp of the last pose that was answered with a twist."""
        self._fault_timeout = self.fault_timeout()
        self._health: Callable[[], Health] = lambda: Health(Level.OK, "starting")
        Diagnostics(self, lambda: self._watchdog.complaint() or self._health())

    def _read_goal_tolerance(self) -> GoalTolerance:
        near = 2 * self._limits.tolerance
        # Two wheels cannot close what is left of a sideways error.
        xy = self._limits.margin if isinstance(self._drive, Differential) else near
        return GoalTolerance(
            self.parameter("xy_goal_tolerance", xy),
            self.parameter("yaw_goal_tolerance", near / self._robot.radius),
        )

    def run(self) -> None:
        self.wait_for_peer(str(self._poses), lambda: self._poses.latest)
        self.wait_for_peer("a scan on visible_region", self._watchdog.has_scan)
        self._goals = GoalServer(self, FollowRoute, "follow_route")
        self._health = self._goals.health
        self._goals.serve(self._follow)

    def _route_in(
        self, order: FollowRoute.Goal | ExtendRoute.Request
    ) -> tuple[Floats, GoalTolerance | None]:
        if order.frame_id != self._frame:
            raise BadInput(f"the route is in the frame {order.frame_id!r}, not {self._frame!r}")
        tolerance = self._goal_tolerance if order.reaches_goal else None
        return convert.from_floats(order.poses, 3), tolerance

    def _extend(self, request: ExtendRoute.Request, response: ExtendRoute.Response) -> None:
        route = self._route_in(request)
        response.accepted = self._tracker is not None and self._tracker.extend(*route)

    def _follow(self, goal: FollowRoute.Goal, result: FollowRoute.Result) -> None:
        path, tolerance = self._route_in(goal)
        tracker = RestToRestController(
            path, self._robot.radius, self._limits, self._drive, tolerance
        )
        self._watchdog.goal_server.attend(self._goals.wait_until)
        self._tracker, self.longest_stall = tracker, 0.0
        self._lookout.set_off(tracker)
        fed_back_at, is_obstructed = -math.inf, False
        try:
            while True:
                pose, stamp, period = self._next_fix(tracker)
                self._answered = stamp
                if not self._goals.is_wanted():
                    tracker.brake()
                twist = tracker.steer(pose, period)
                if twist is not None and self._lookout.must_brake(tracker):
                    result.obstruction, is_obstructed = self._watchdog.region, True
                    tracker.brake()
                    if self._lookout.is_too_late_to_brake(tracker):
                        twist = None
                if twist is None:
                    self._goals.require_wanted()
                    if is_obstructed:
                        raise Obstructed(f"an obstacle is in the way of the robot at {pose}")
                    return
                self._command(twist, stamp)
                if abs(stamp - fed_back_at) >= FEEDBACK_PERIOD:
                    fed_back_at = stamp
                    header = convert.to_header(self._frame, stamp)
                    feedback = FollowRoute.Feedback(
                        current_pose=convert.to_pose_stamped(pose, header),
                        distance_remaining=tracker.distance_remaining,
                        speed=twist.speed,
                    )
                    self._goals.publish_feedback(feedback)
        finally:
            self._tracker = None
            rolling = round(self._limits.stopping_time(tracker.twist) * convert.SECOND)
            result.stopped_at = convert.to_time(self._stop_robot() + rolling)

    def _next_fix(self, tracker: RestToRestController) -> Fix:
        """Wait for a pose that has not been answered. Stop the robot while anything is stale."""
        timeout = self._watchdog.pose_timeout
        is_pose_overdue = self.countdown(timeout)

        def may_go_on() -> object:
            # Braking takes poses, but a goal must be able to end while the clock is paused.
            if is_pose_overdue():
                self._goals.require_wanted()
            return self._has_news() or self._watchdog.fault()

        is_overdue = None
        while True:
            self.wait_until(may_go_on)
            self._require_awaited()
            if self._watchdog.fault():
                self._stop_robot()
                tracker.restart()
                # Counted from the first fault, or poses that are too rare would hold it for ever.
                is_overdue = is_overdue or self.countdown(self._fault_timeout)
                self._wait_until_fresh(is_overdue)
            elif self._has_news():
                break
        elapsed = (self._fix.stamp - self._answered) / convert.SECOND
        if not 0 < elapsed <= timeout:
            tracker.restart()  # no base holds a twist for that long
        # A twist has been held since the last answer, over any poses that were missed.
        return self._fix if tracker.twist == STOP else self._fix._replace(period=elapsed)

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
    def _fix(self) -> Fix:
        assert self._poses.latest is not None
        return self._poses.latest

    def _has_news(self) -> bool:
        """The first pose after a gap is none: its period says nothing of the next."""
        is_in_step = 0 < self._fix.period <= self._watchdog.pose_timeout
        return self._fix.stamp != self._answered and is_in_step and not self.is_catching_up()

    def _stop_robot(self) -> int:
        stamp = self.now()
        if is_late(stamp, self._answered):  # this node's clock may lag behind the poses
            stamp = self._answered
        self._command(STOP, stamp)
        return stamp

    def _command(self, twist: Twist, stamp: int) -> None:
        header = convert.to_header(self._base_frame, stamp)
        self._cmd_vel.publish(convert.to_cmd_vel(self._cmd_vel.msg_type, twist, header))


def main() -> None:
    run_node(PathExecutor)


if __name__ == "__main__":
    main()
