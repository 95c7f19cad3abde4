"""The base class of every drvg node.

A node works in one thread. Its callbacks only store what arrives, and its work is straight-line
code that lets them run whenever it waits. So nothing needs a lock, and nothing hangs at shutdown.
"""

import re
import signal
import sys
import time
from array import array
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from itertools import islice
from typing import Any, TypeVar
from weakref import WeakSet

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.event_handler import EventHandler
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from drvg.errors import BadInput, DrvgError
from drvg.geometry.footprint import Footprint
from drvg.ros.bringup.ports import avoiding_dead_ports
from drvg.ros.bringup.stack import default_margin, described_robot
from drvg.ros.runtime.executor import OneThreadExecutor
from drvg.ros.runtime.faults import Fault, write_error
from drvg.settings import Settings, default_controller
from drvg.signals import STOP_SIGNALS
from drvg.startup import finish_loading, skip_blas_probe
from drvg_msgs.msg import ErrorCode

BEAT = 0.05
"""The wall seconds after which a waiting node looks at its condition again, at the latest."""
EVENT_BEATS, PARAMETER_BEATS = 20, 4
FAULT_TIMEOUT = 5.0
"""Seconds for which a robot at rest waits, by default, for what has gone stale or silent.

After a lost message, Fast DDS can hold later ones back until its next heartbeat, 3 s away.
"""
STALL, CATCHING_UP = 0.5, 0.2
"""After a stall of this many wall seconds, a node takes that many to read its queued messages."""

T = TypeVar("T")
Wait = Callable[[Callable[[], object]], None]
"""Runs a node until a condition holds. It may raise to abandon the wait."""

_stop_signals: list[int] = []
_nodes: WeakSet["DrvgNode"] = WeakSet()


class ShuttingDown(Fault):
    """The process was told to stop."""


class DrvgNode(Node):
    """A node with typed, read-only parameters, which can wait for a condition.

    Attributes:
        beats: How often `BEAT` has passed. Unlike a clock it stands still while the process is
            starved, so a timeout counted in beats does not blame others for that.
        longest_stall: The most wall seconds between two beats, since it was last set to 0.
        farewells: What is to be done before the node is destroyed.
    """

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        _nodes.add(self)
        self._built_in_services = len(list(super().services))
        self.beats = 0
        self.longest_stall = 0.0
        self.farewells = ExitStack()
        self._beaten_at, self._caught_up_at = time.monotonic(), 0.0
        self._warned: set[str] = set()
        self._spinner = OneThreadExecutor(context=self.context)
        self._spinner.add_node(self)
        self.every(BEAT, self._beat)

    @property
    def waitables(self) -> Iterator[Any]:
        """Yield what the executor waits on, but the QoS event handlers only once a second.

        rclpy builds its wait set anew for every message, and each topic has such handlers, which
        only warn of a mismatch. They took a large share of a busy node's processor time.
        """
        with_events = self.beats % EVENT_BEATS == 0
        return (
            each for each in super().waitables if with_events or not isinstance(each, EventHandler)
        )

    @property
    def services(self) -> Iterator[Any]:
        """Yield the services, but rclpy's own for the parameters only five times a second."""
        is_their_turn = self.beats % PARAMETER_BEATS == 0
        return islice(super().services, 0 if is_their_turn else self._built_in_services, None)

    def destroy_node(self) -> None:
        self.farewells.close()
        super().destroy_node()

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """Call back periodically on the wall clock, which neither pauses nor jumps."""
        self.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def countdown(self, seconds: float) -> Callable[[], bool]:
        """Return a test of whether that many wall seconds have passed, counted in beats."""
        due = self.beats + seconds / BEAT
        return lambda: self.beats > due

    def is_catching_up(self) -> bool:
        """Return whether the process has just stalled, so that what it reads may be old."""
        return self.beats < self._caught_up_at or time.monotonic() - self._beaten_at > STALL

    def run(self) -> None:
        """Do the node's work until `ShuttingDown` is raised."""
        self.wait_until(lambda: False)

    def wait_until(self, condition: Callable[[], object]) -> None:
        """Run callbacks until the condition holds.

        Raises:
            ShuttingDown: A signal has told the process to stop.
        """
        while True:
            self.require_running()
            if condition():
                return
            self._spinner.spin_once()

    def require_running(self) -> None:
        """Raise `ShuttingDown` if a signal has told the process to stop."""
        if _stop_signals:
            raise ShuttingDown(ErrorCode.UNAVAILABLE, f"{self.get_name()} is shutting down")

    def wait_for_beat(self) -> None:
        beats = self.beats
        self.wait_until(lambda: self.beats > beats)

    def wait_at_startup(self, what: str, ready: Callable[[], object]) -> None:
        """Wait for something that start-up needs, and say so if that takes long."""
        is_overdue = self.countdown(10)
        self.wait_until(lambda: ready() or is_overdue())
        if not ready():
            self.get_logger().warning(f"still waiting for {what}")
            self.wait_until(ready)

    def flush(self) -> None:
        """Give the last messages a moment to go out."""
        until = self.beats + 2
        while self.beats < until:
            self._spinner.spin_once()

    def offer(self, service_type: Any, name: str, fill: Callable[[Any, Any], None]) -> None:
        """Serve `fill(request, response)`, and send back any `DrvgError` that it raises."""

        def respond(request: Any, response: Any) -> Any:
            try:
                fill(request, response)
            except DrvgError as error:
                write_error(response, error)
            return response

        self.create_service(service_type, name, respond)

    def warn_once(self, message: str) -> None:
        """Log a warning, unless one has been that differs only in its numbers."""
        cause = re.sub(r"[-+]?\d[\d.e+-]*", "", message)
        if cause not in self._warned:
            self._warned.add(cause)
            self.get_logger().warning(message)

    def now(self) -> int:
        """Return ROS time in nanoseconds."""
        return int(self.get_clock().now().nanoseconds)

    def parameter(self, name: str, default: T) -> T:
        """Declare a parameter and read it. A whole number will do for a float.

        Raises:
            BadInput: Its type is not that of the default.
        """
        if not self.has_parameter(name):
            descriptor = ParameterDescriptor(read_only=True, dynamic_typing=True)
            self.declare_parameter(name, default, descriptor)
        value = self.get_parameter(name).value
        kind = type(default)
        if kind is float and type(value) is int:
            value = float(value)
        elif isinstance(value, array):
            value = value.tolist()
        if type(value) is not kind:
            raise BadInput(f"the parameter {name} must be of type {kind.__name__}, not {value!r}")
        checked: T = value
        return checked

    def seconds(self, name: str, default: float) -> float:
        """Read a parameter that is a timeout, and so must be above 0."""
        value = self.parameter(name, default)
        if not value > 0:
            raise BadInput(f"the parameter {name} must be above 0 seconds, not {value}")
        return value

    def global_frame(self) -> str:
        return self.parameter("global_frame", "map")

    def base_frame(self) -> str:
        return self.parameter("robot_base_frame", "base_link")

    def odom_frame(self) -> str:
        return self.parameter("odom_frame", "odom")

    def controller_name(self) -> str:
        """Read which controller drives. The stacks with a lidar choose the predictive one."""
        return self.parameter(
            "controller", default_controller(self.parameter("drive", Settings.drive))
        )

    def scan_timeout(self) -> float:
        return self.seconds("scan_timeout", 1.0)

    def fault_timeout(self) -> float:
        return self.seconds("fault_timeout", FAULT_TIMEOUT)

    def cmd_vel_type(self) -> type:
        kind: type = TwistStamped if self.parameter("enable_stamped_cmd_vel", True) else Twist
        return kind

    def given_footprint(self) -> Footprint | None:
        """Return the robot that the parameters describe, if they do."""
        return described_robot(self.parameter("footprint", ""), self.parameter("robot_radius", 0.0))

    def footprint(self) -> Footprint:
        """Return the robot that the parameters describe. Raises `BadInput` if they do not."""
        robot = self.given_footprint()
        if robot is None:
            raise BadInput(
                'set the parameter footprint to "[[x, y], [x, y], [x, y]]", or set robot_radius'
            )
        return robot

    def settings(self, robot: Footprint) -> Settings:
        """Read one parameter for each of the planner's settings."""
        defaults = asdict(Settings(margin=default_margin(robot)))
        return Settings(**{name: self.parameter(name, value) for name, value in defaults.items()})

    def _beat(self) -> None:
        self.beats += 1
        before, self._beaten_at = self._beaten_at, time.monotonic()
        self.longest_stall = max(self.longest_stall, self._beaten_at - before)
        if self._beaten_at - before > STALL:
            self._caught_up_at = self.beats + CATCHING_UP / BEAT


@contextmanager
def ros_context(domain: int | None = None) -> Iterator[None]:
    """Start rclpy. From then on a signal to stop only makes waits raise `ShuttingDown`.

    rclpy's own handlers would shut it down before the last twist, and a `KeyboardInterrupt` in the
    middle of one of its calls comes out as some other error.
    """
    for number in STOP_SIGNALS:
        signal.signal(number, lambda received, _: _stop_signals.append(received))
    # A process that chooses its domain is no launched node: its arguments are not meant for ROS.
    arguments = None if domain is None else ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO)
    try:
        with avoiding_dead_ports(rclpy.get_default_context().get_domain_id()):
            yield
    finally:
        rclpy.try_shutdown()


def run_node(make_node: Callable[[], DrvgNode]) -> None:
    """Run a node as a whole process. Bad input ends it with a message and exit code 2."""
    skip_blas_probe()
    try:
        with ros_context():
            try:
                node = make_node()
                finish_loading()
                try:
                    node.run()
                except ShuttingDown:
                    node.flush()
            finally:
                # One whose constructor failed too: left to outlive rclpy, it can crash the exit.
                for built in list(_nodes):
                    built.destroy_node()
    except BadInput as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    finally:
        # Python drops its handlers as it exits, and `ros2 launch` may pass a Ctrl-C on once more.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
