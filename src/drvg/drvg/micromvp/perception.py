"""From the images of an overhead camera to the car's pose and the free part of the table."""

import math
import zlib
from collections import deque
from collections.abc import Callable

import cv2

from drvg.arrays import Floats
from drvg.errors import BadInput, DrvgError
from drvg.geometry.pose import Pose, wrap_angle
from drvg.micromvp.config import Platform
from drvg.micromvp.floor import FloorFinder, NoFloor, Sightings, size_beside_others
from drvg.micromvp.lens import Lens
from drvg.micromvp.markers import Detector, Image, marker_count
from drvg.micromvp.obstacles import CameraMoved
from drvg.micromvp.table import Options, Table
from drvg.micromvp.view import View

SIZE_TOLERANCE = 0.04
"""The share by which the car's marker may look too large or small. Beyond it, it is held aloft."""
SIZE_AGREEMENT = 0.015
"""The share by which the sizes of the car's marker and of the blocks' may disagree."""
LONGEST_GAP = 0.2
"""The most seconds that one frame stands for: a camera that was off has missed no obstacle."""
BUFFERS = 8
"""A frozen driver may hand out its last few images in turn."""


class NoPose(DrvgError):
    """This image gives no pose that can be trusted, and the message says why."""


class Perception:
    """Looks for the car near where it was, and at the whole image only now and then.

    Attributes:
        table: None until the floor has been found.

    Raises:
        BadInput: The car's id is not in its dictionary.
    """

    def __init__(
        self, platform: Platform, lens: Lens, options: Options, warn: Callable[[str], None]
    ) -> None:
        self._platform, self._lens, self._options, self._warn = platform, lens, options, warn
        dictionary = platform.car.marker.dictionary
        if not 1 <= options.car < marker_count(dictionary):
            raise BadInput(f"car_id {options.car} is not one of the cars of {dictionary}")
        kinds = (platform.car.marker, platform.blocks.marker)
        self._detectors = {kind: Detector(kind.dictionary) for kind in kinds}
        self._ours = platform.car.marker, options.car
        self._finder = FloorFinder(lens, platform.workspace)
        self.table: Table | None = None
        self._corners: Floats | None = None
        self._digests: deque[int] = deque(maxlen=BUFFERS)
        self._last_time = self._pose_time = -math.inf
        self._pose: Pose | None = None
        self._since_search = 0.0

    def process(self, image: Image, time: float) -> Pose:
        """The pose of the car's axle in this very image, which was taken at a time in seconds.

        Raises:
            NoPose: There is none.
            BadInput: The image is not of the calibrated size, or lacks the colour that is needed.
        """
        grey = self._admit(image)
        interval = self._platform.blocks.interval
        gap, self._last_time = abs(time - self._last_time), time
        self._since_search = min(self._since_search, interval) + min(gap, LONGEST_GAP)
        kind, car = self._ours
        near, self._corners = self._corners, None
        table = self.table = self.table or self._find_floor(grey)
        if near is not None and self._since_search < interval and gap < interval:
            self._corners = self._detectors[kind].find(grey, near).get(car)
        if self._corners is None:
            sightings = self._search(grey)
            try:
                table.update(image, sightings, self._since_search)
            except CameraMoved as error:
                raise NoPose(str(error)) from None
            self._corners, self._since_search = sightings.get(self._ours), 0.0
        return self._car_pose(table.view, time)

    def _admit(self, image: Image) -> Image:
        if image.shape[1::-1] != self._lens.size:
            sizes = ("{} x {}".format(*size) for size in (image.shape[1::-1], self._lens.size))
            raise BadInput("the image is {}, and the calibration is for {}".format(*sizes))
        if self._options.hues and image.ndim == 2:
            raise BadInput("obstacle_hues needs a camera that sees colour")
        digest = zlib.crc32(image[::8].tobytes())
        if self._options.drop_repeats and digest in self._digests:
            raise NoPose("the camera is frozen: it repeats an image")
        self._digests.append(digest)
        return image if image.ndim == 2 else cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)

    def _search(self, grey: Image) -> Sightings:
        sightings: Sightings = {}
        for kind, detector in self._detectors.items():
            sightings |= {(kind, marker): at for marker, at in detector.find(grey).items()}
            if detector.doubled:
                raise NoPose(f"marker {min(detector.doubled)} of {kind.dictionary} is there twice")
        return sightings

    def _find_floor(self, grey: Image) -> Table:
        try:
            floor = self._finder.add(self._search(grey))
        except NoFloor as error:
            raise NoPose(str(error)) from None
        table = Table(self._platform, floor, self._options, self._warn)
        averages = self._finder.averages()
        ratio = size_beside_others(self._lens, averages, self._ours[0])
        if abs(ratio - 1) > SIZE_AGREEMENT:
            self._warn(
                f"beside the obstacles' markers, the car's looks {abs(ratio - 1):.1%} too "
                f"{'large' if ratio > 1 else 'small'}, and all distances may be as far out: "
                "measure marker_size_mm and marker_height_cm of both"
            )
        table.update(grey, {key: at for key, at in averages.items() if key != self._ours}, 0.0)
        return table

    def _car_pose(self, view: View, time: float) -> Pose:
        car, gate, last = self._platform.car, self._platform.tracking, self._pose
        if self._corners is None:
            raise NoPose(f"marker {self._options.car} of the car is not in view")
        marker, size = view.locate(self._corners, car.marker)
        if not abs(size - 1) <= SIZE_TOLERANCE:
            raise NoPose(
                "the car's marker has the wrong size: the car is lifted, or the camera moved"
            )
        pose = car.pose_under(marker)
        if gate and last and abs(time - self._pose_time) <= gate.max_age:
            turn = abs(wrap_angle(pose.theta - last.theta))
            if math.dist(pose[:2], last[:2]) > gate.max_jump or turn > gate.max_turn:
                self._corners = None  # so the next image is searched, in case all has jumped
                raise NoPose("the car's marker has jumped")
        self._pose, self._pose_time = pose, time
        return pose
