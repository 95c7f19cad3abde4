"""Stands between the simulator and the other nodes, and spoils what passes."""

import time
from collections import deque
from functools import partial

from geometry_msgs.msg import TwistStamped
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from drvg.kinematics.twist import STOP
from drvg.ros.runtime import convert, qos
from drvg_msgs.msg import VisibleRegion

TOPICS = ("/clock", "/tf", "scan", "cmd_vel", "visible_region")
SIMULATOR_REMAPPINGS = [(topic, f"true/{topic.lstrip('/')}") for topic in TOPICS]
PERCEPTION_PATIENCE = 10
"""After this many beats the simulator no longer waits for perception."""


def untouched(history):
    """A filter gets the last messages of a topic, and returns those to send now."""
    return [history[-1]]


def dropped(history):
    return []


def delayed(history):
    return [history[-3]]


def reordered(history):
    return [history[-1], history[-4], history[-2]]


class Relay:
    """It runs in the probe, so the simulation only advances while a test waits.

    Attributes:
        clock_shift: Nanoseconds that are added to every stamp.
        map_shift: What a localiser adds to the robot's y.
        map_lead: The nanoseconds by which it dates that ahead, as AMCL does.
        filters: For "tf" and "scan".
        grip: The share of each twist that the base drives.
        rolling_steps: For how many steps it rolls on after a zero twist.
        rolled_at: When it last did.
        step_time: The least wall seconds for one step of a drive.
        now: The last time that the nodes were told.
    """

    def __init__(self, probe):
        self._probe, self._perceived_at, self._scanned = probe, 0, VisibleRegion()
        self.clock_shift, self.map_shift, self.now = 1000 * convert.SECOND, 0.0, 0
        self._last_twist, self._rolling, self.rolled_at = STOP, [], 0
        self.mend()
        self._clock = probe.create_publisher(Clock, "/clock", qos.LATEST)
        self.tf = probe.create_publisher(TFMessage, "/tf", qos.STREAM)
        scans = probe.create_publisher(LaserScan, "scan", qos.STREAM)
        self._twists = probe.create_publisher(TwistStamped, "true/cmd_vel", qos.LATEST)
        self._receipts = probe.create_publisher(VisibleRegion, "true/visible_region", qos.LATEST)
        self._send_tf = partial(self._send, "tf", self.tf, deque(maxlen=4))
        self._send_scan = partial(self._send, "scan", scans, deque(maxlen=4))
        probe.create_subscription(Clock, "true/clock", self._on_clock, qos.LATEST)
        probe.create_subscription(TFMessage, "true/tf", self._on_tf, qos.LATEST)
        probe.create_subscription(LaserScan, "true/scan", self._on_scan, qos.LATEST)
        probe.create_subscription(TwistStamped, "cmd_vel", self._on_twist, qos.LATEST)
        probe.create_subscription(VisibleRegion, "visible_region", self._on_region, qos.LATEST)
        probe.every(0.1, self._excuse_perception)

    def mend(self):
        self.filters = {"tf": untouched, "scan": untouched}
        self.grip, self.step_time = 1.0, 0.0
        self.map_lead = self.rolling_steps = 0

    def _shifted(self, stamp, lead=0):
        return convert.to_time(convert.from_time(stamp) + self.clock_shift + lead)

    def _send(self, topic, publisher, history, message):
        history.append(message)
        for chosen in self.filters[topic](history):
            publisher.publish(chosen)

    def _on_clock(self, message):
        self.now = convert.from_time(message.clock) + self.clock_shift
        self._clock.publish(Clock(clock=convert.to_time(self.now)))
        if self._rolling:
            self._drive(self._rolling.pop())
            self.rolled_at = self.now

    def _on_tf(self, message):
        for link in message.transforms:
            is_localised = link.header.frame_id == "map"
            link.header.stamp = self._shifted(link.header.stamp, is_localised * self.map_lead)
            link.transform.translation.y += is_localised * self.map_shift
        self._send_tf(message)

    def _on_scan(self, message):
        self._scanned.header.stamp = message.header.stamp
        message.header.stamp = self._shifted(message.header.stamp)
        self._send_scan(message)
        self._excuse_perception()

    def _on_region(self, _):
        self._perceived_at = self._probe.beats
        self._receipts.publish(self._scanned)

    def _excuse_perception(self):
        if self._probe.beats - self._perceived_at > PERCEPTION_PATIENCE:
            self._receipts.publish(self._scanned)

    def _on_twist(self, message):
        twist = convert.from_twist(message.twist).scaled(self.grip)
        if twist == STOP != self._last_twist:
            steps = self.rolling_steps
            self._rolling = [self._last_twist.scaled(step / steps) for step in range(steps)]
        self._drive(twist)
        self._last_twist = twist

    def _drive(self, twist):
        """Without its stamp the base obeys it, however old the pose that it answers."""
        time.sleep(self.step_time)
        self._twists.publish(TwistStamped(twist=convert.to_twist(twist)))
