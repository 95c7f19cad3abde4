"""Scans and poses from the images of a microMVP's camera."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from shapely.geometry.base import BaseGeometry

from drvg.errors import BadInput
from drvg.evaluation.bags.bag import Bag
from drvg.evaluation.bags.sources import Sighting, Source
from drvg.geometry.pose import Pose
from drvg.messages.camera import from_camera_info, from_image
from drvg.messages.step import Setup
from drvg.micromvp.config import load_platform
from drvg.micromvp.lens import Lens, load_lens
from drvg.micromvp.perception import NoPose, Perception
from drvg.micromvp.table import Options
from drvg.sensing.ideal import make_sensor
from drvg.stamps import SECOND

CAMERA_INFO = "sensor_msgs/msg/CameraInfo"


class Images(Source):
    """This source has one scan for each image that shows the car on the free part of the table."""

    frame, base_frame = "map", "base_link"
    lens: Lens

    def __init__(self, bag: Bag, topic: str, setup: Setup, config: Path) -> None:
        super().__init__(bag, topic, setup)
        self._platform = load_platform(config)
        if infos := bag.beside(topic, "camera_info", CAMERA_INFO):
            self.lens = from_camera_info(next(bag.read(infos)).message)
        else:
            self.lens = load_lens(self._platform.camera.calibration)

    def sightings(self) -> Iterator[Sighting]:
        seen, sensor = None, None
        for time, stamp, pose, free_space in self._frames:
            if sensor is None or free_space is not seen:
                seen = free_space
                sensor = make_sensor(free_space, self.setup.robot, self.setup.settings)
            yield Sighting(time, stamp, sensor.scan(pose))

    @cached_property
    def _frames(self) -> list[tuple[int, int, Pose, BaseGeometry]]:
        """What each image shows is kept, because that is small and images are slow to read."""
        perception = Perception(self._platform, self.lens, Options(), self.bag.warn)
        frames = []
        dropped: Counter[str] = Counter()
        for record in self.bag.read(self.topic):
            self.count += 1
            stamp = record.stamp(record.message.header)
            try:
                image = from_image(record.message, in_colour=False)
                pose = perception.process(image, stamp / SECOND)
            except (NoPose, BadInput) as error:
                dropped[str(error)] += 1
                continue
            assert perception.table is not None
            if perception.table.free_space.contains(self.setup.robot.at(pose).centroid):
                frames.append((record.time, stamp, pose, perception.table.free_space))
            else:
                dropped["the car is not on the free part of the table"] += 1
        self._tell_of(dropped, "images")
        return frames
