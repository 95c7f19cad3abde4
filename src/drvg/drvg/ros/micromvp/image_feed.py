"""Where the perception node's images come from."""

import time
from typing import NamedTuple, Protocol

from rcl_interfaces.msg import ParameterDescriptor
from sensor_msgs import msg as sensor

from drvg.errors import BadInput
from drvg.messages.camera import from_camera_info, from_image
from drvg.micromvp.capture import Capture
from drvg.micromvp.lens import Lens, load_lens
from drvg.micromvp.markers import Image
from drvg.micromvp.perception import NoPose
from drvg.ros.micromvp.platform_node import PlatformNode
from drvg.ros.runtime import convert, qos

TOPICS = {
    "raw": (sensor.Image, "image"),
    "compressed": (sensor.CompressedImage, "image/compressed"),
}
SILENCE = convert.SECOND // 2


class Frame(NamedTuple):
    image: Image
    stamp: int
    """The image was taken at this time."""
    frame_id: str


class ImageFeed(Protocol):
    def lens(self) -> Lens:
        """Wait for the calibration."""
        ...

    def next_frame(self, *, in_colour: bool) -> Frame:
        """Wait for an image that has not been given yet.

        Raises:
            NoPose: None comes, or it is damaged.
        """
        ...


def make_feed(node: PlatformNode) -> ImageFeed:
    transport = node.parameter("image_transport", "")
    if transport and transport not in TOPICS:
        raise BadInput(f"image_transport must be raw, compressed or empty, not {transport!r}")
    return _Topic(node, *TOPICS[transport]) if transport else _Device(node)


class _Topic:
    def __init__(self, node: PlatformNode, kind: type, topic: str) -> None:
        self._node = node
        self._message: sensor.Image | sensor.CompressedImage | None = None
        self._topic = node.create_subscription(kind, topic, self._on_image, qos.FLEETING).topic_name

    def lens(self) -> Lens:
        infos: list[sensor.CameraInfo] = []
        listener = self._node.create_subscription(
            sensor.CameraInfo, "camera_info", infos.append, qos.FLEETING
        )
        self._node.wait_at_startup(listener.topic_name, lambda: infos)
        self._node.destroy_subscription(listener)
        return from_camera_info(infos[0])

    def next_frame(self, *, in_colour: bool) -> Frame:
        node, began = self._node, self._node.now()
        node.wait_until(lambda: self._message or abs(node.now() - began) > SILENCE)
        message, self._message = self._message, None
        if message is None:
            raise NoPose(f"no images come on {self._topic}")
        if not (stamp := convert.from_time(message.header.stamp)):
            raise NoPose("the images have no stamps, so their age is unknown")
        try:
            image = from_image(message, in_colour=in_colour)
        except BadInput as error:
            raise NoPose(str(error)) from None
        return Frame(image, stamp, message.header.frame_id)

    def _on_image(self, message: sensor.Image | sensor.CompressedImage) -> None:
        self._message = message


class _Device:
    def __init__(self, node: PlatformNode) -> None:
        camera = node.platform.camera
        self._node, self._lens = node, load_lens(camera.calibration)
        if self._lens.size != camera.size:
            raise BadInput(f"{camera.calibration}: image_size is not that of camera.resolution")
        # A number on a command line arrives as one.
        any_type = ParameterDescriptor(read_only=True, dynamic_typing=True)
        given = node.declare_parameter("device", "", any_type).value
        self._device = camera.device if given == "" else str(given)
        self._capture = Capture(self._device, camera)
        self._turn = node.create_guard_condition(self._on_turn)
        self._has_turn = False

    def lens(self) -> Lens:
        return self._lens

    def next_frame(self, *, in_colour: bool) -> Frame:
        # Callbacks get their turn between two images, even if an image is always ready.
        self._has_turn = False
        self._turn.trigger()
        self._node.wait_until(lambda: self._has_turn)
        time.sleep(max(0.0, self._capture.due - time.monotonic()))
        if (read := self._capture.read()) is None:
            raise NoPose(f"{self._device} gives no more images")
        image, age = read
        return Frame(image, self._node.now() - round(age * convert.SECOND), "camera")

    def _on_turn(self) -> None:
        self._has_turn = True
