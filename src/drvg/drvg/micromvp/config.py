"""The platform's deployment file, which is in centimetres, as metres and radians."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.polygon import simple_ring
from drvg.geometry.pose import Pose, place, wrap_angle
from drvg.micromvp.base.frames import SLOTS
from drvg.micromvp.markers import DICTIONARIES, MarkerKind, marker_count
from drvg.text import with_home
from drvg.world.section import Section, reading

CM, MM = 0.01, 0.001
RESOLUTIONS = {"480p": (640, 480), "720p": (1280, 720), "1080p": (1920, 1080)}


@dataclass(frozen=True)
class Car:
    """The car's frame has its origin on the axle, x forward and y to the left.

    Attributes:
        axle: Where the axle lies from the marker's centre: to its right, and towards its top.
    """

    marker: MarkerKind
    axle: Floats
    footprint: Footprint
    wheel_base: float
    max_wheel_speed: float

    def pose_under(self, marker: Pose) -> Pose:
        """The car's pose, from its marker's, which has x to the right."""
        x, y = place(self.axle[None], marker)[0].tolist()
        return Pose(x, y, wrap_angle(marker.theta + math.pi / 2))


@dataclass(frozen=True)
class Blocks:
    """The marked obstacles.

    Attributes:
        shapes: For each marker id, a polygon about the marker's centre, with y towards its top.
        interval: Seconds between two searches of the whole image.
    """

    marker: MarkerKind
    shapes: dict[int, Floats]
    interval: float


@dataclass(frozen=True)
class Camera:
    """How to capture. A setting that is None is left as the device has it."""

    device: str
    size: tuple[int, int]
    fps: float
    calibration: Path
    warmup_frames: int
    autofocus: bool | None
    focus: float | None


@dataclass(frozen=True)
class Workspace:
    """How to inset the camera's view, and how steady its estimates must be."""

    margin: float
    min_side: float
    lock_frames: int
    size_tolerance: tuple[float, float]
    origin_tolerance: float
    normal_tolerance: float


@dataclass(frozen=True)
class Tracking:
    """How far a pose may lie from the last, until that is `max_age` seconds old."""

    max_jump: float
    max_turn: float
    max_age: float


@dataclass(frozen=True)
class Actuation:
    port: str
    baudrate: int
    rate: float
    cars_per_level: int
    invert_left: bool
    invert_right: bool


@dataclass(frozen=True)
class Platform:
    car: Car
    blocks: Blocks
    camera: Camera
    workspace: Workspace
    tracking: Tracking | None
    actuation: Actuation


def load_platform(file: Path) -> Platform:
    """Read a deployment file.

    Raises:
        BadInput: The message names the file, and the key that is missing or wrong.
    """
    file = Path(with_home(file))
    with reading(file, "microMVP file") as top:
        car = _car(top.section("car"))
        return Platform(
            car,
            _blocks(top.section("obstacle"), car),
            _camera(top.section("camera"), file.parent),
            _workspace(top.section("workspace")),
            _tracking(top.section("tracking")),
            _actuation(top.section("actuation")),
        )


def _marker(keys: Section) -> MarkerKind:
    return MarkerKind(
        keys.choice("aruco_dict", DICTIONARIES),
        keys.positive("marker_size_mm") * MM,
        keys.positive("marker_height_cm", may_be_zero=True) * CM,
    )


def _car(keys: Section) -> Car:
    width, length = keys.positive("body_width_cm") * CM, keys.positive("body_height_cm") * CM
    left, back = keys.numbers("axle_offset_cm") * CM
    right, front = left - width, length - back
    return Car(
        _marker(keys),
        keys.numbers("marker_to_axle_offset_cm") * CM,
        Footprint([[-back, right], [front, right], [front, left], [-back, left]]),
        keys.positive("wheel_base_cm") * CM,
        keys.positive("max_wheel_speed_cm_s") * CM,
    )


def _blocks(keys: Section, car: Car) -> Blocks:
    marker, listed = _marker(keys), keys.section("shapes")
    # DICT_4X4_50 is the beginning of DICT_4X4_100, and so on.
    if marker.dictionary.rstrip("0123456789") == car.marker.dictionary.rstrip("0123456789"):
        raise BadInput(f"{keys.place('aruco_dict')} must share no markers with car.aruco_dict")
    shapes, count = {}, marker_count(marker.dictionary)
    for name in listed:
        if name not in map(str, range(count)):
            raise BadInput(f"{listed.place(name)}: {marker.dictionary} has ids 0 to {count - 1}")
        shape = listed.section(name)
        shapes[int(name)] = simple_ring(shape.points("polygon"), shape.place("polygon")) * CM
    return Blocks(marker, shapes, keys.positive("detection_interval_sec", may_be_zero=True))


def _camera(keys: Section, folder: Path) -> Camera:
    # The platform's own file, in config/, names its calibration from the folder above.
    name = with_home(keys.text("calibration_file"))
    places = [folder / name, folder.resolve().parent / name]
    return Camera(
        keys.text("device"),
        RESOLUTIONS[keys.choice("resolution", RESOLUTIONS)],
        keys.positive("fps"),
        next((place for place in places if os.path.lexists(place)), places[0]),
        keys.whole("warmup_frames", least=0),
        keys.flag("autofocus") if keys.has("autofocus") else None,
        keys.positive("focus_absolute", may_be_zero=True) if keys.has("focus_absolute") else None,
    )


def _workspace(keys: Section) -> Workspace:
    tolerance = keys.section("tolerance")
    return Workspace(
        keys.positive("margin_cm", may_be_zero=True) * CM,
        keys.positive("min_side_cm", may_be_zero=True) * CM,
        keys.whole("lock_frames"),
        (tolerance.positive("width_cm") * CM, tolerance.positive("height_cm") * CM),
        tolerance.positive("origin_m"),
        math.radians(tolerance.positive("normal_deg")),
    )


def _tracking(keys: Section) -> Tracking | None:
    if not keys.flag("outlier_filter"):
        return None
    turn = math.radians(keys.positive("max_angle_jump_deg"))
    return Tracking(keys.positive("max_jump_cm") * CM, turn, keys.positive("max_age_sec"))


def _actuation(keys: Section) -> Actuation:
    return Actuation(
        keys.text("serial_port"),
        keys.whole("baudrate"),
        keys.positive("send_hz"),
        keys.whole("cars_per_level", most=SLOTS),
        keys.flag("invert_left_wheel"),
        keys.flag("invert_right_wheel"),
    )
