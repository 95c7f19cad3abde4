"""The node that writes what the others sense, choose and command to a bag."""

import re
import time
from contextlib import closing
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs import msg as navigation
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs import msg as sensor
from tf2_msgs.msg import TFMessage

from drvg.errors import BadInput
from drvg.ros.runtime import qos
from drvg.ros.runtime.node import DrvgNode, ShuttingDown, run_node
from drvg_msgs.msg import GoalReport, MovingObstacles, PlanningStep, VisibleRegion

FLUSH_PERIOD, LAST_CALL = 0.5, 2.0
"""Wall seconds between two writes to the disk, and for reading the queued messages at the end."""
ANYONE = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
"""This QoS hears any publisher, and never makes one wait."""
LATCHED = QoSProfile(depth=qos.LOSSLESS.depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TOPICS: dict[str, tuple[Any, QoSProfile]] = {
    "/tf": (TFMessage, qos.LOSSLESS),
    "/tf_static": (TFMessage, LATCHED),
    "odom": (navigation.Odometry, ANYONE),
    "ground_truth": (navigation.Odometry, ANYONE),
    "contact": (PoseStamped, LATCHED),
    "scan": (sensor.LaserScan, ANYONE),
    "camera_info": (sensor.CameraInfo, ANYONE),
    "visible_region": (VisibleRegion, qos.LOSSLESS),
    "moving_obstacles": (MovingObstacles, ANYONE),
    "goal_pose": (PoseStamped, ANYONE),
    "plan": (navigation.Path, LATCHED),
    "goal_report": (GoalReport, LATCHED),
}
SPELLINGS = {"double": "float64", "float": "float32", "boolean": "bool", "octet": "byte"}
"""This maps each primitive type's name in IDL to its name in a .msg file."""


class Recorder(DrvgNode):
    def __init__(self) -> None:
        from drvg.evaluation.bags.writer import BagWriter  # here, so that its lack is explained

        super().__init__("recorder")
        if not (folder := self.parameter("bag", "")):
            raise BadInput("set the parameter bag to the folder to write")
        self._topics = dict(TOPICS)
        if self.parameter("image_transport", "") == "raw":
            self._topics["image"] = sensor.Image, ANYONE
        else:
            self._topics["image/compressed"] = sensor.CompressedImage, ANYONE
        self._topics["cmd_vel"] = self.cmd_vel_type(), ANYONE
        # Last, so that whoever sees this subscription may count on the others.
        self._topics["planning_step"] = PlanningStep, LATCHED
        self._bag = BagWriter(Path(folder).expanduser())
        self._time = self._count = 0

    def run(self) -> None:
        with closing(self._bag):
            self.wait_at_startup("/clock", self.now)
            for topic, (kind, profile) in self._topics.items():
                keep = partial(self._keep, self.resolve_topic_name(topic), kind, profile)
                self.create_subscription(kind, topic, keep, profile, raw=True)
            try:
                while True:
                    self._wait(FLUSH_PERIOD)
                    self._bag.flush()
            except ShuttingDown:
                self._drain()

    def _wait(self, seconds: float) -> None:
        due = time.monotonic() + seconds
        self.wait_until(lambda: time.monotonic() > due)

    def _drain(self) -> None:
        due, before = time.monotonic() + LAST_CALL, -1
        while before < self._count and time.monotonic() < due:
            before = self._count
            for _ in self._topics:
                self._spinner.spin_once(timeout_sec=0)

    def _keep(self, topic: str, kind: Any, profile: QoSProfile, data: bytes) -> None:
        if topic not in self._bag:
            fields = definitions(kind)
            self._bag.add_topic(topic, next(iter(fields)), fields, is_latched=profile is LATCHED)
        self._time, self._count = max(self._time, self.now()), self._count + 1
        self._bag.write(topic, self._time, data)

    def flush(self) -> None:
        """It has no last words, and its bag is closed."""


def definitions(kind: Any) -> dict[str, str]:
    """The fields of a message type, and then of each type inside it, as in a .msg file."""
    name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
    found = {name: ""}
    for field, idl in kind.get_fields_and_field_types().items():
        spelt = re.sub(r"sequence<(.*)>", r"\1[]", idl)
        element = spelt.partition("[")[0]
        found[name] += f"{spelt.replace(element, SPELLINGS.get(element, element))} {field}\n"
        if "/" in element:
            package, inner = element.split("/")
            found |= definitions(getattr(import_module(f"{package}.msg"), inner))
    return found


def main() -> None:
    run_node(Recorder)


if __name__ == "__main__":
    main()
