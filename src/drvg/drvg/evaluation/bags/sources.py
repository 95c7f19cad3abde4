"""The kinds of topic that scans can be had from."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from drvg.errors import BadInput
from drvg.evaluation.bags.bag import Bag
from drvg.evaluation.bags.poses import Poses, Trail
from drvg.messages.fields import from_time, from_visible_region
from drvg.messages.laser import Reading
from drvg.messages.step import Setup
from drvg.sensing.lidar import LidarPerception
from drvg.sensing.lidar_monitor import LidarMonitor
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND

if TYPE_CHECKING:
    from drvg.micromvp.lens import Lens

STEP, REGION = "drvg_msgs/msg/PlanningStep", "drvg_msgs/msg/VisibleRegion"
LASER = "sensor_msgs/msg/LaserScan"
IMAGES = ("sensor_msgs/msg/CompressedImage", "sensor_msgs/msg/Image")


class Sighting(NamedTuple):
    time: int
    """The scan was recorded at this time, in nanoseconds."""
    stamp: int
    scan: Scan


class Source(ABC):
    """A source yields the scans on one topic, and knows the robot's path among them.

    Attributes:
        frame: That of both.
        poses: The bag's transforms, if they are used.
        lens: That of a camera.
        count: The scans that the last pass has read, of use or not.
    """

    frame: str
    base_frame: str
    poses: Poses | None = None
    lens: "Lens | None" = None

    def __init__(self, bag: Bag, topic: str, setup: Setup) -> None:
        self.bag, self.topic, self.setup = bag, topic, setup
        self.count = 0

    @abstractmethod
    def sightings(self) -> Iterator[Sighting]: ...

    @cached_property
    def trail(self) -> Trail:
        """The robot's path comes from tf, or else leads from scan to scan."""
        trail = Trail(self.poses.fixes(self.frame, self.base_frame) if self.poses else [])
        if not len(trail.path):
            trail = Trail((stamp, scan.pose) for _, stamp, scan in self.sightings())
        if not len(trail.path):
            raise BadInput(f"nothing on {self.topic} is of use")
        if jumps := trail.jumps(self.setup.robot.radius):
            self.bag.warn(
                f"the cost includes {sum(jumps):.3g} from {len(jumps)} of the pose's jumps: those "
                "of a localiser, of a transform with two publishers, or of a clock that was reset"
            )
        return trail

    def sensor_topic(self) -> str:
        """This topic has every scan, and not only those that a planner took."""
        if self.bag.topics[self.topic] != STEP:
            return self.topic
        if (topic := self.bag.beside(self.topic, "visible_region", REGION)) is None:
            raise self.bag.lacks(f"visible_region beside {self.topic}")
        return topic

    def _tell_of(self, dropped: Counter[str], what: str) -> None:
        for cause, count in dropped.most_common(3):
            self.bag.warn(f"{count} of the {what} on {self.topic} are left out: {cause}")


class Regions(Source):
    """This source reads drvg's own scans: all of them, or those in the planner's steps."""

    def __init__(self, bag: Bag, topic: str, setup: Setup) -> None:
        super().__init__(bag, topic, setup)
        self._is_steps = bag.topics[topic] == STEP
        messages = (record.message for record in bag.read(topic))
        regions = (message.scan if self._is_steps else message for message in messages)
        self.frame = next((each.header.frame_id for each in regions if len(each.points)), "map")
        self.base_frame = setup.base_frame
        self.poses = Poses(bag, topic, self.base_frame)

    def sightings(self) -> Iterator[Sighting]:
        self.count = 0
        for _, time, message in self.bag.read(self.topic):
            if not (self._is_steps and message.status):
                region = message.scan if self._is_steps else message
                scan = from_visible_region(region, self.frame)
                self.count += 1
                yield Sighting(time, from_time(region.header.stamp), scan)


class Lasers(Source):
    poses: Poses

    def __init__(self, bag: Bag, topic: str, setup: Setup) -> None:
        super().__init__(bag, topic, setup)
        lidar_frame = next(bag.read(topic)).message.header.frame_id.removeprefix("/")
        self.poses = Poses(bag, topic, lidar_frame)
        if not self.poses.is_moving:
            raise bag.lacks(f"tf or odom that moves {lidar_frame!r}, the frame of {topic}")
        self.frame, self.base_frame = self.poses.global_frame(), self.poses.base_frame()

    def sightings(self) -> Iterator[Sighting]:
        perception = LidarPerception(self.setup.robot, reach=self.setup.settings.range)
        monitor = LidarMonitor(perception, start_in_open_field=True)  # nothing is driven
        dropped: Counter[str] = Counter()
        self.count = 0
        for record in self.bag.read(self.topic):
            self.count += 1
            header = record.message.header
            header.stamp.sec, header.stamp.nanosec = divmod(record.stamp(header), SECOND)
            reading = Reading.placed(record.message, self.poses.locate, self.frame, self.base_frame)
            if reading is None:
                dropped[f"the poses in {self.frame} do not cover their stamps"] += 1
                continue
            try:
                beams = monitor.check(reading.sweep, reading.mount, reading.base.flattened())
                yield Sighting(record.time, reading.stamp, reading.scan(perception, beams))
            except BadInput as error:
                dropped[str(error)] += 1
        self._tell_of(dropped, "scans")
