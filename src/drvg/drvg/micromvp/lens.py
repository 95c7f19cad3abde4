"""A calibrated camera: between directions and pixels."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.world.section import Section, reading

DISTORTION_MODELS = ("plumb_bob", "rational_polynomial")
"""ROS's names for OpenCV's model, with 5 coefficients and with more."""
# OpenCV's five rounds by default leave whole pixels in the corners of a wide lens.
_UNTIL_EXACT = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 100, 1e-6)
_undistort: Any = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)  # one in OpenCV 5


@dataclass(frozen=True, eq=False)
class Lens:
    """OpenCV's pinhole model: x right, y down, z ahead, and pixel centres at whole numbers.

    Raises:
        BadInput: The numbers are not those of a calibration.
    """

    matrix: Floats
    distortion: Floats
    size: tuple[int, int]

    def __post_init__(self) -> None:
        # OpenCV would take no notice of a skew.
        fx, skew, _, shear, fy, _, *last_row = self.matrix.ravel().tolist()
        is_pinhole = fx > 0 and fy > 0 and [skew, shear, *last_row] == [0, 0, 0, 0, 1]
        if not (is_pinhole and np.isfinite(self.matrix).all()):
            raise BadInput("the camera matrix must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]")
        if len(self.distortion) not in (4, 5, 8, 12, 14) or not np.isfinite(self.distortion).all():
            raise BadInput("the distortion coefficients must be OpenCV's 4, 5, 8, 12 or 14 numbers")

    def rays(self, pixels: Floats) -> Floats:
        """(n, 3) the direction in which each pixel looks, with z = 1."""
        points = np.ascontiguousarray(pixels, np.float64).reshape(-1, 1, 2)
        ideal = _undistort(
            points, self.matrix, self.distortion, R=None, P=None, criteria=_UNTIL_EXACT
        )
        return np.column_stack([ideal.reshape(-1, 2), np.ones(len(points))])

    def pixels(self, points: Floats) -> Floats:
        """(n, 2) where points in the camera's frame appear."""
        still = np.zeros(3)
        pixels, _ = cv2.projectPoints(points[:, None], still, still, self.matrix, self.distortion)
        return np.asarray(pixels, np.float64).reshape(-1, 2)


def load_lens(file: Path) -> Lens:
    """Read a calibration file: the platform's, OpenCV's, or that of ROS's camera_calibration.

    Raises:
        BadInput: The message names the file, and the key that is missing or wrong.
    """
    with reading(file, "calibration") as keys:
        # A fisheye's four coefficients would pass for a pinhole's.
        if keys.has("distortion_model"):
            keys.choice("distortion_model", DISTORTION_MODELS)
        if keys.has("fisheye_model") and keys.flag("fisheye_model"):
            raise BadInput(f"{keys.place('fisheye_model')}: calibrate with the pinhole model")
        matrix = keys.matrix("camera_matrix")
        if matrix.size != 9:
            raise BadInput(f"{keys.place('camera_matrix')} must be 3 rows of 3 numbers")
        return Lens(matrix.reshape(3, 3), keys.matrix("distortion_coefficients"), _size(keys))


def _size(keys: Section) -> tuple[int, int]:
    if keys.has("image_width"):
        return keys.whole("image_width"), keys.whole("image_height")
    size = keys.numbers("image_size", ("width", "height"))
    if (size < 1).any() or (size % 1).any():
        raise BadInput(f"{keys.place('image_size')} must be [width, height] in pixels")
    return int(size[0]), int(size[1])
