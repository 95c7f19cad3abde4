"""A calibrated camera: between directions and pixels."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.micromvp.section import reading

# OpenCV's five rounds by default leave whole pixels in the corners of a wide lens.
_UNTIL_EXACT = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 100, 1e-6)
_undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)  # one function in OpenCV 5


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
        (fx, _, _), (_, fy, _), last_row = self.matrix.tolist()
        if not (np.isfinite(self.matrix).all() and fx > 0 and fy > 0 and last_row == [0, 0, 1]):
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
    """Read the platform's calibration file.

    Raises:
        BadInput: The message names the file, and the key that is missing or wrong.
    """
    with reading(file) as keys:
        matrix, size = keys.matrix("camera_matrix"), keys.pair("image_size")
        if matrix.size != 9:
            raise BadInput(f"{keys.place('camera_matrix')} must be 3 rows of 3 numbers")
        if (size < 1).any() or (size % 1).any():
            raise BadInput(f"{keys.place('image_size')} must be [width, height] in pixels")
        distortion = keys.matrix("distortion_coefficients")
        return Lens(matrix.reshape(3, 3), distortion, (int(size[0]), int(size[1])))
