"""The node that plays a bag's scans, poses and goals into the others, and owns their clock.

It publishes nothing else that the bag holds, so no `cmd_vel`.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nav2_msgs.action import NavigateToPose
from rosgraph_msgs.msg import Clock
from sensor_msgs import msg as sensor
from tf2_msgs.msg import TFMessage

from drvg.errors import BadInput
from drvg.ros.navigation.replay_executor import ReplayExecutor
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.goal_client import GoalClient
from drvg.ros.runtime.node import DrvgNode, run_node
from drvg_msgs.msg import VisibleRegion

if TYPE_CHECKING:
    from drvg.evaluation.bags.bag import BagRecord
    from drvg.evaluation.bags.poses import Link, Poses

TICK = 0.01
"""Wall seconds."""
OUTLETS = {
    "sensor_msgs/msg/LaserScan": (sensor.LaserScan, "scan"),
    "sensor_msgs/msg/Image": (sensor.Image, "image"),
    "sensor_msgs/msg/CompressedImage": (sensor.CompressedImage, "image/compressed"),
}


class Player(DrvgNode):
    def __init__(self, scope: ExitStack) -> None:
        # Here, so that the lack of rosbags is explained.
        from drvg.evaluation.bags.bag import open_bag
        from drvg.evaluation.bags.choose import choose_source
        from drvg.evaluation.bags.step_sources import step_source_for

        super().__init__("player")
        if not (path := self.parameter("bag", "")):
            raise BadInput("set the parameter bag to the bag to play")
        self._rate = self.parameter("rate", 1.0)
        if not 0 < self._rate < math.inf:
            raise BadInput(f"rate must be finite and above 0, not {self._rate}")
        topic, config = self.parameter("topic", ""), self.parameter("config", "")
        self._bag = bag = scope.enter_context(open_bag(Path(path), self.warn_once))
        robot = self.given_footprint()
        source = choose_source(bag, topic or None, robot, config=Path(config) if config else None)
        self._frame, self._goals = source.frame, deque(step_source_for(source, None).goals)
        self._navigator = GoalClient(self, NavigateToPose, "navigate_to_pose")
        self._follower = ReplayExecutor(self, source.setup.robot.radius)

        self._outlets: dict[str | None, Callable[[BagRecord], None]] = {}
        self._regions = self.create_publisher(VisibleRegion, "visible_region", qos.LATEST)
        scans = source.sensor_topic()
        self._needs_perception = bag.topics[scans] in OUTLETS
        if self._needs_perception:
            self._relay(scans, self.create_publisher(*OUTLETS[bag.topics[scans]], qos.LATEST))
        else:
            self._relay(scans, self._regions)
        if source.poses:
            self._relay_poses(source.poses)
        self._lens = source.lens
        if self._lens:
            self._infos = self.create_publisher(sensor.CameraInfo, "camera_info", qos.LATEST)
        self._clock_out = self.create_publisher(Clock, "/clock", qos.LATEST)
        self._recorded_clock = bag.beside(scans, "clock", "rosgraph_msgs/msg/Clock")
        self._outlets[self._recorded_clock] = lambda record: self._set_clock(bytes(record.message))
        self._last_clock: Clock | bytes | None = None

        first = next(bag.read(scans))
        self._time, self._ticked_at = first.time, time.monotonic()
        self._stamp_lead = first.stamp(first.message.header) - first.time
        self._entries = bag.raw(self._outlets)
        self._next = next(self._entries, None)

    def run(self) -> None:
        if self._needs_perception:
            topic = self._regions.topic_name
            self.wait_at_startup("perception", lambda: self.count_publishers(topic) > 1)
        self.every(TICK, self._tick)
        self._follower.serve()

    def _tick(self) -> None:
        before, self._ticked_at = self._ticked_at, time.monotonic()
        if self._follower.newest and not self._navigator.is_ready():
            # It offers goals once it has had a scan and the time, and may have missed the first.
            scan = self._follower.newest
            self._regions.publish(scan)
            self._clock_out.publish(self._last_clock or Clock(clock=scan.header.stamp))
            return
        if self._next is not None:
            # A starved player plays more slowly, and not in bursts.
            seconds = min(self._ticked_at - before, 5 * TICK) * self._rate
            self._time += round(seconds * convert.SECOND)
            self._play()
        if self._goals and self._goals[0].time <= self._time and self._navigator.is_ready():
            pose = convert.to_pose_stamped(self._goals.popleft().pose, self._header(0))
            self._navigator.send(NavigateToPose.Goal(pose=pose))

    def _play(self) -> None:
        header = self._header(self._time + self._stamp_lead)
        if self._recorded_clock is None:
            self._set_clock(Clock(clock=header.stamp))
        if self._lens and self._infos.get_subscription_count():
            from drvg.ros.micromvp.messages import to_camera_info

            self._infos.publish(to_camera_info(self._lens, header))
        while self._next is not None and self._next.time <= self._time:
            self._outlets[self._next.topic](self._next)
            self._next = next(self._entries, None)
        if self._next is None:
            self.get_logger().info("the bag has ended")

    def _set_clock(self, message: Clock | bytes) -> None:
        self._last_clock = message
        self._clock_out.publish(message)

    def _relay(self, topic: str | None, publisher: Any) -> None:
        self._outlets[topic] = lambda record: publisher.publish(bytes(record.message))

    def _relay_poses(self, poses: "Poses") -> None:
        moving = self.create_publisher(TFMessage, "/tf", qos.STREAM)
        static = self.create_publisher(TFMessage, "/tf_static", qos.STATIC_TF)
        for topic, publisher in zip(poses.topics, (moving, static), strict=True):
            self._relay(topic, publisher)
        self._outlets[poses.odometry] = lambda record: moving.publish(
            _to_tf(*poses.links_of(self._bag.decoded(record)))
        )
        if poses.assumed:
            static.publish(_to_tf(poses.assumed))

    def _header(self, stamp: int) -> Any:
        return convert.to_header(self._frame, stamp)


def _to_tf(*links: "Link") -> TFMessage:
    transforms = [
        convert.to_transform(placement.flattened(), convert.to_header(parent, stamp or 0), child)
        for parent, child, placement, stamp in links
    ]
    return TFMessage(transforms=transforms)


def main() -> None:
    with ExitStack() as scope:
        run_node(lambda: Player(scope))


if __name__ == "__main__":
    main()
