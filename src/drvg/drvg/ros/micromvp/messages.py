"""Between images, lenses and health, and their ROS messages."""

from array import array
from collections.abc import Mapping

import cv2
import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from sensor_msgs import msg as sensor
from std_msgs.msg import Header

from drvg.errors import BadInput
from drvg.micromvp.health import Health
from drvg.micromvp.lens import Lens
from drvg.micromvp.markers import Image
from drvg.ros import convert

JPEG_QUALITY = 85
ENCODINGS = {
    "mono8": (1, None),
    "bgr8": (3, None),
    "rgb8": (3, cv2.COLOR_RGB2BGR),
    "bgra8": (4, cv2.COLOR_BGRA2BGR),
    "rgba8": (4, cv2.COLOR_RGBA2BGR),
    "yuv422": (2, cv2.COLOR_YUV2BGR_UYVY),
    "uyvy": (2, cv2.COLOR_YUV2BGR_UYVY),
    "yuv422_yuy2": (2, cv2.COLOR_YUV2BGR_YUY2),
    "yuyv": (2, cv2.COLOR_YUV2BGR_YUY2),
}
"""The bytes of a pixel, and the conversion to blue, green and red."""
DISTORTION_MODELS = ("plumb_bob", "rational_polynomial")


def to_image(image: Image, header: Header) -> sensor.Image:
    height, width, _ = image.shape
    return sensor.Image(
        header=header,
        height=height,
        width=width,
        encoding="bgr8",
        step=3 * width,
        data=array("B", image.tobytes()),
    )


def to_compressed_image(image: Image, header: Header) -> sensor.CompressedImage:
    _, data = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])
    return sensor.CompressedImage(header=header, format="jpeg", data=array("B", data.tobytes()))


def from_image(message: sensor.Image | sensor.CompressedImage, *, in_colour: bool) -> Image:
    """The pixels of either kind. A compressed one decodes faster if grey will do.

    Raises:
        BadInput: The message is damaged, or of another encoding.
    """
    data = np.frombuffer(message.data, np.uint8)
    if isinstance(message, sensor.CompressedImage):
        mode = cv2.IMREAD_COLOR if in_colour else cv2.IMREAD_GRAYSCALE
        image = cv2.imdecode(data, mode) if len(data) else None
        if image is None:
            raise BadInput(f"a compressed image of format {message.format!r} cannot be decoded")
        return image
    if message.encoding not in ENCODINGS:
        raise BadInput(f"the encoding {message.encoding!r} is not one of {', '.join(ENCODINGS)}")
    (depth, conversion), height, width = ENCODINGS[message.encoding], message.height, message.width
    fits = len(data) == height * message.step and message.step >= width * depth
    if not (fits and height and width) or (depth == 2 and width % 2):
        raise BadInput("an image's data does not match its height, width and step")
    pixels = data.reshape(height, -1)[:, : width * depth].reshape(height, width, depth)
    if depth == 1:
        return np.ascontiguousarray(pixels[..., 0])
    return pixels if conversion is None else cv2.cvtColor(pixels, conversion)


def to_camera_info(lens: Lens, header: Header) -> sensor.CameraInfo:
    return sensor.CameraInfo(
        header=header,
        width=lens.size[0],
        height=lens.size[1],
        distortion_model=DISTORTION_MODELS[len(lens.distortion) > 5],
        d=convert.to_floats(lens.distortion),
        k=lens.matrix.ravel(),
        r=np.eye(3).ravel(),
        p=np.column_stack([lens.matrix, np.zeros(3)]).ravel(),
    )


def from_camera_info(message: sensor.CameraInfo) -> Lens:
    """The lens of the raw, unrectified image.

    Raises:
        BadInput: The camera is not calibrated, or is a fisheye.
    """
    matrix, distortion = convert.from_floats(message.k, 3), np.array(message.d, np.float64)
    if not matrix.any():
        raise BadInput("camera_info says that the camera is not calibrated")
    if message.distortion_model not in (*DISTORTION_MODELS, ""):
        models = " or ".join(DISTORTION_MODELS)
        raise BadInput(f"the distortion model must be {models}, not {message.distortion_model!r}")
    size = message.width, message.height
    return Lens(matrix, distortion if len(distortion) else np.zeros(5), size)


def to_diagnostics(
    name: str, hardware: str, health: Health, values: Mapping[str, object], header: Header
) -> DiagnosticArray:
    status = DiagnosticStatus(
        level=bytes([health.level]),
        name=name,
        message=health.message,
        hardware_id=hardware,
        values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
    )
    return DiagnosticArray(header=header, status=[status])
