"""Images and calibrations."""

import cv2
import numpy as np

from drvg.errors import BadInput
from drvg.messages import Message
from drvg.messages.fields import from_floats
from drvg.micromvp.lens import DISTORTION_MODELS, Lens
from drvg.micromvp.markers import Image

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


def from_image(message: Message, *, in_colour: bool) -> Image:
    """The pixels of a raw or a compressed image. A compressed one decodes faster if grey will do.

    Raises:
        BadInput: The message is damaged, or of another encoding.
    """
    data = np.frombuffer(message.data, np.uint8)
    if hasattr(message, "format"):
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


def from_camera_info(message: Message) -> Lens:
    """The lens of the raw, unrectified image.

    Raises:
        BadInput: The camera is not calibrated, or is a fisheye.
    """
    matrix, distortion = from_floats(message.k, 3), np.array(message.d, np.float64)
    if not matrix.any():
        raise BadInput("camera_info says that the camera is not calibrated")
    if message.distortion_model not in (*DISTORTION_MODELS, ""):
        models = " or ".join(DISTORTION_MODELS)
        raise BadInput(f"the distortion model must be {models}, not {message.distortion_model!r}")
    size = message.width, message.height
    return Lens(matrix, distortion if len(distortion) else np.zeros(5), size)
