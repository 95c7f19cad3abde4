"""The node that turns routes into twists: one twist for each new pose."""

from dataclasses import asdict

from geometry_msgs.msg import TwistStamped

from drvg.control.tracker import Limits, RouteTracker
from drvg.control.twist import STOP, Twist
from drvg.errors import BadInput
from drvg.ros import convert, qos
from drvg.ros.faults import Fault
from drvg.ros.goal_server import GoalServer
from drvg.ros.node import BEAT, DrvgNode, run_node
from drvg.ros.pose_listener import Fix, PoseListener
from drvg.ros.stack import default_margin
from drvg_msgs.action import FollowRoute
from drvg_msgs.msg import ErrorCode

FEEDBACK_PERIOD = convert.SECOND // 2
STALE_PATIENCE = 5.0
"""Wall seconds for which a robot that was stopped for a stale pose waits for a fresh one.

After a lost message, Fast DDS can hold later ones back until its next heartbeat, 3 s away.
"""


class PathExecutor(DrvgNode):
    def __init__(self) -> None:
        super().__init__("path_executor")
        self._robot = self.footprint()
        defaults = asdict(Limits(margin=default_margin(self._robot)))
        self._limits = Limits(**{name: self.parameter(name, x) for name, x in defaults.items()})
        self._pose_timeout = self.seconds("pose_timeout", 0.5)
        self._frame = self.parameter("global_frame", "map")
        self._base_frame = self.parameter("robot_base_frame", "base_link")
        self._poses = PoseListener(self, self._frame, self._base_frame)
        self._cmd_vel = self.create_publisher(TwistStamped, "cmd_vel", qos.LATEST)
        self._answered = 0
        """The stamp of the last pose that was answered with a twist."""

    def run(self) -> None:
        self.wait_for_peer(
            f"the transform from {self._base_frame} to {self._frame}", lambda: self._poses.latest
        )
        self._goals = GoalServer(self, FollowRoute, "follow_route")
        self._goals.serve(self._follow)

    def _follow(self, goal: FollowRoute.Goal, result: FollowRoute.Result) -> None:
        if goal.frame_id != self._frame:
            raise BadInput(f"the route is in the frame {goal.frame_id!r}, not {self._frame!r}")
        tracker = RouteTracker(convert.from_floats(goal.poses, 3), self._robot.radius, self._limits)
        feedback_due = 0
        try:
            while True:
                pose, stamp, period = self._next_fix()
                self._answered = stamp
                twist = tracker.steer(pose, period)
                if twist is None:
                    return
                self._command(twist, stamp)
                if stamp >= feedback_due:
                    feedback_due = stamp + FEEDBACK_PERIOD
                    header = convert.to_header(self._frame, stamp)
                    feedback = FollowRoute.Feedback(
                        current_pose=convert.to_pose_stamped(pose, header),
                        distance_remaining=tracker.distance_remaining,
                    )
                    self._goals.publish_feedback(feedback)
        finally:
            result.stopped_at = convert.to_time(self._stop_robot())

    def _next_fix(self) -> Fix:
        """Wait for a fresh pose that has not been answered. Stop the robot if there is none."""
        self._goals.wait_until(lambda: self._has_news() or self._is_stale())
        if not self._has_news():
            self._stop_robot()
            patience = self.beats + STALE_PATIENCE / BEAT
            self._goals.wait_until(lambda: self._has_news() or self.beats > patience)
        if not self._has_news():
            raise Fault(
                ErrorCode.STALE_POSE,
                f"the transform from {self._base_frame} to {self._frame} is stale: "
                f"none is within {self._pose_timeout:g} s (pose_timeout) of this node's clock",
            )
        return self._fix

    @property
    def _fix(self) -> Fix:
        assert self._poses.latest is not None
        return self._poses.latest

    def _has_news(self) -> bool:
        return self._fix.stamp > self._answered and self._fix.period > 0 and not self._is_stale()

    def _is_stale(self) -> bool:
        # A paused clock makes nothing stale. One whose simulator has gone would hang the goal.
        if self.get_clock().ros_time_is_active and not self.count_publishers("/clock"):
            return True
        # A pose from the future is on another clock, or from before a jump of this one.
        return abs(self.now() - self._fix.stamp) > self._pose_timeout * convert.SECOND

    def _stop_robot(self) -> int:
        stamp = max(self.now(), self._answered)
        self._command(STOP, stamp)
        return stamp

    def _command(self, twist: Twist, stamp: int) -> None:
        header = convert.to_header(self._base_frame, stamp)
        self._cmd_vel.publish(TwistStamped(header=header, twist=convert.to_twist(twist)))


def main() -> None:
    run_node(PathExecutor)


if __name__ == "__main__":
    main()
