"""From images and lenses to ROS messages. `drvg.messages.camera` leads back."""

from array import array

import cv2
import numpy as np
from sensor_msgs import msg as sensor
from std_msgs.msg import Header

from drvg.micromvp.lens import DISTORTION_MODELS, Lens
from drvg.micromvp.markers import Image
from drvg.ros.runtime import convert

JPEG_QUALITY = 85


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
