"""The node that stands in for a robot: its base, its localisation and a sensor.

With `use_sim_time` it owns the clock and runs in lock-step. While the robot is driven, time only
advances once a twist has answered the newest pose and perception has kept up, so no node is ever
outrun. While the robot rests, time passes as on the wall. Lock-step needs stamped twists: without
them it always does.

An imperfect base rolls on after a zero twist. It counts as driven for as long as it rolls and
twists keep answering its poses, because a controller may send a zero twist in mid-route.
"""

import math
import time

from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from drvg.control.health import Health, Level
from drvg.errors import BadInput
from drvg.geometry.pose import Pose, composed
from drvg.kinematics.factory import make_motion_model
from drvg.kinematics.twist import STOP, Twist
from drvg.ros.bringup.stack import require_source
from drvg.ros.display import pictures
from drvg.ros.display.pen import Pen
from drvg.ros.display.topic import Display
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.diagnostics import Diagnostics
from drvg.ros.runtime.node import BEAT, FAULT_TIMEOUT, DrvgNode, run_node
from drvg.ros.simulation.chassis import Chassis
from drvg.ros.simulation.initial_pose import InitialPose
from drvg.ros.simulation.sensors import SENSORS
from drvg.settings import PERFECT_BASE
from drvg.simulation.setup import flaws_of
from drvg.simulation.world import SimulatedWorld
from drvg.world.load import load_scenario
from drvg.world.scenario import Scenario
from drvg_msgs.msg import VisibleRegion
from drvg_msgs.srv import SetObstacle

STEP = BEAT
"""Simulated seconds between two poses."""
STAMP_STEP = round(STEP * convert.SECOND)
ODOM_FRAME = "odom"
LATE_TWIST = convert.SECOND // 2
"""A twist without a stamp may answer a pose that is up to this old."""


class Simulator(DrvgNode):
    def __init__(self) -> None:
        super().__init__("simulator")
        scenario = self._load_scenario()
        settings = self.settings(scenario.robot)
        self._frame = self.global_frame()
        self._base_frame = self.base_frame()
        self._timeout_beats = self.seconds("cmd_vel_timeout", 0.5) / BEAT
        self._owns_clock = self.get_parameter("use_sim_time").value
        self._factor = self.parameter("real_time_factor", 1.0)
        if not (self._factor >= 0 if self._owns_clock else self._factor == 1):
            raise BadInput("real_time_factor must be 0 or more, and 1 without use_sim_time")

        cmd_vel_type = self.cmd_vel_type()
        self._in_lock_step = self._owns_clock and cmd_vel_type is TwistStamped
        self._chassis = Chassis(
            scenario,
            make_motion_model(settings),
            flaws_of(self.parameter("base", PERFECT_BASE), scenario.robot.radius),
            settings.seed,
            is_localised=self._frame != ODOM_FRAME,
        )
        self._base = self._chassis.base
        self._world = SimulatedWorld(scenario)
        source = self.parameter("source", "ideal")
        require_source(source, settings)
        self._sensor = SENSORS[source](self, scenario.robot, settings)
        self._sensor.look_at(self._world.free_space)
        self._sensed_at = self._perceived_at = self._perceived_beat = 0
        self._stamp, self._placed_at = 0, -math.inf
        self._twist, self._twist_stamp, self._twist_beat = STOP, 0, 0

        if self._owns_clock:
            self._clock_out = self.create_publisher(Clock, "/clock", qos.LATEST)
        self._tf = self.create_publisher(TFMessage, "/tf", qos.STREAM)
        self._odom = self.create_publisher(Odometry, "odom", qos.STREAM)
        self._truth = self.create_publisher(Odometry, "ground_truth", qos.LOSSLESS)
        self._contact = self.create_publisher(PoseStamped, "contact", qos.LATCHED)
        self.create_subscription(cmd_vel_type, "cmd_vel", self._on_cmd_vel, qos.LATEST)
        self._awaits_perception = self._in_lock_step and source != "ideal"
        if self._awaits_perception:
            self.create_subscription(VisibleRegion, "visible_region", self._on_region, qos.LATEST)
        self.offer(SetObstacle, "simulator/set_obstacle", self._set_obstacle)
        self._initial_pose = InitialPose(self, self._base, self._frames)
        self._pen = Pen(self._frame, scenario.robot.radius)
        self._display = Display(self, MarkerArray, "display/world")
        self._display.show(self._draw_world)
        self._health = Health(Level.OK, "no contact")
        Diagnostics(self, lambda: self._health)

    def _load_scenario(self) -> Scenario:
        source, robot = self.parameter("scenario", "rooms"), self.given_footprint()
        start: list[float] | None = self.parameter("start", []) or None
        # Goals come from elsewhere, so the file's need not fit a robot that starts elsewhere.
        return load_scenario(source, robot=robot, start=start, goal=start)

    def run(self) -> None:
        twist, was_clear = STOP, True
        while True:
            self._stamp = self._stamp + STAMP_STEP if self._owns_clock else self.now()
            self._publish()
            self._sense(at_rest=(twist == STOP and not self._chassis.is_rolling) or not was_clear)
            twist = self._answer() if self._in_lock_step else self._held_twist()
            if self._place_robot():
                twist = STOP
            self._display.refresh()
            clear = self._chassis.move(twist, STEP)
            if was_clear and not clear:
                self._health = Health(
                    Level.ERROR, f"the robot hit an obstacle at {self._base.pose}"
                )
                self.get_logger().error(self._health.message)
                header = convert.to_header(self._frame, self._stamp)
                self._contact.publish(convert.to_pose_stamped(self._base.pose, header))
            was_clear = clear

    def _place_robot(self) -> bool:
        odometry = self._chassis.odom
        if not self._initial_pose.place_robot():
            return False
        self._chassis.settle(odometry)
        self._twist, self._placed_at = STOP, self._stamp
        return True

    def _frames(self) -> dict[str, Pose]:
        mounted = {name: composed(self._base.pose, at) for name, at in self._sensor.frames.items()}
        return mounted | {ODOM_FRAME: self._chassis.odom_frame}

    def _draw_world(self) -> MarkerArray:
        return pictures.world(self._pen, self._world.free_space)

    def _on_cmd_vel(self, message: object) -> None:
        twist, stamp = convert.from_cmd_vel(message)
        if (stamp or self._stamp - LATE_TWIST) <= self._placed_at:
            twist = STOP  # it was meant for where the robot was before
        self._twist = self._base.obeyed(twist) if all(map(math.isfinite, twist)) else STOP
        # A twist with no stamp, or one from the future, answers the newest pose.
        self._twist_stamp = min(stamp or self._stamp, self._stamp)
        self._twist_beat = self.beats

    def _on_region(self, message: VisibleRegion) -> None:
        self._perceived_at = convert.from_time(message.header.stamp)
        self._perceived_beat = self.beats

    def _set_obstacle(self, request: SetObstacle.Request, _: SetObstacle.Response) -> None:
        self._world.set_obstacle(request.name, request.polygon, self._base.pose)
        free_space = self._world.free_space
        self._base.move_walls(free_space)
        self._sensor.look_at(free_space)
        self._display.show(self._draw_world)

    def _is_driven(self) -> bool:
        is_steered = self._chassis.is_rolling and self._stamp - self._twist_stamp <= STAMP_STEP
        is_fresh = self.beats - self._twist_beat <= self._timeout_beats
        return is_fresh and (self._twist != STOP or is_steered)

    def _held_twist(self) -> Twist:
        """The twist for the next step on the wall clock: the newest, unless it is stale."""
        self.wait_for_beat()
        return self._twist if self._is_driven() else STOP

    def _answer(self) -> Twist:
        """The twist for the next step in lock-step: the one that answers the newest pose."""
        began, beats = time.monotonic(), self.beats

        def answered() -> bool:
            return self._twist_stamp == self._stamp

        self.wait_until(lambda: answered() or (self.beats > beats and not self._is_driven()))
        if not answered():
            return STOP
        if self._awaits_perception:
            # One reading may be in the works. One that never comes is for the executor to notice.
            lag = self._sensor.moving_period * convert.SECOND
            last_beat = self._perceived_beat + FAULT_TIMEOUT / BEAT
            self.wait_until(
                lambda: self._sensed_at - self._perceived_at <= lag or self.beats > last_beat
            )
        if self._factor:
            time.sleep(max(0.0, began + STEP / self._factor - time.monotonic()))
        return self._twist

    def _publish(self) -> None:
        chassis, stamp, base_frame = self._chassis, self._stamp, self._base_frame
        on_map, in_odom = (convert.to_header(frame, stamp) for frame in (self._frame, ODOM_FRAME))
        if self._owns_clock:
            self._clock_out.publish(Clock(clock=on_map.stamp))
        links = [convert.to_transform(chassis.odom, in_odom, base_frame)]
        if self._frame != ODOM_FRAME:
            links.append(convert.to_transform(chassis.odom_frame, on_map, ODOM_FRAME))
        self._tf.publish(TFMessage(transforms=links))
        self._truth.publish(
            convert.to_odometry(self._base.pose, chassis.velocity, on_map, base_frame)
        )
        if self._odom.get_subscription_count():
            self._odom.publish(
                convert.to_odometry(chassis.odom, chassis.wheels, in_odom, base_frame)
            )

    def _sense(self, *, at_rest: bool) -> None:
        period = self._sensor.resting_period if at_rest else self._sensor.moving_period
        if (self._stamp - self._sensed_at) / convert.SECOND > period - STEP / 2:
            self._sensed_at = self._stamp
            self._sensor.publish(self._base.pose, self._chassis.believed_pose, self._stamp)


def main() -> None:
    run_node(Simulator)


if __name__ == "__main__":
    main()
