"""ArUco markers: their patterns, and where they are in an image.

A marker's corners run clockwise from its top left, as OpenCV has them.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Bools, Floats
from drvg.micromvp.edges import Edges

Image = NDArray[Any]
"""8 bits: rows of grey, or of blue, green and red."""
Found = dict[int, Floats]
"""The corners of each marker id, in pixels."""

DICTIONARIES = tuple(
    f"DICT_{bits}X{bits}_{count}" for bits in range(4, 8) for count in (50, 100, 250, 1000)
)
SQUARE = np.array([[-0.5, 0.5], [0.5, 0.5], [0.5, -0.5], [-0.5, -0.5]])
"""The corners of a marker of side 1 about its centre, with y towards its top."""
_HAS_DETECTOR = hasattr(cv2.aruco, "ArucoDetector")  # since OpenCV 4.7
_aruco: Any = cv2.aruco


@dataclass(frozen=True)
class MarkerKind:
    """The side of the black square, and its height above the floor."""

    dictionary: str
    size: float
    height: float


def marker_count(dictionary: str) -> int:
    return len(_dictionary(dictionary).bytesList)


def white_cells(dictionary: str, marker: int) -> Bools:
    """A marker's cells, top row first, with its black border."""
    codes = _dictionary(dictionary)
    draw = _aruco.generateImageMarker if _HAS_DETECTOR else _aruco.drawMarker
    cells: Bools = draw(codes, marker, codes.markerSize + 2) > 0
    return cells


class Detector:
    """Finds the markers of one dictionary.

    Attributes:
        doubled: The ids that the last search found twice, and left out.
    """

    def __init__(self, dictionary: str) -> None:
        self._dictionary = dictionary
        self.doubled: set[int] = set()
        codes = _dictionary(dictionary)
        tuning = (
            _aruco.DetectorParameters if _HAS_DETECTOR else _aruco.DetectorParameters_create
        )()
        # One threshold in place of three: the corners need only be near, and this is the slow part.
        tuning.adaptiveThreshWinSizeMin = tuning.adaptiveThreshWinSizeMax = 13
        # Or the outline of a block would be taken for the marker that lies on it.
        tuning.minMarkerDistanceRate = 0.01
        tuning.perspectiveRemovePixelPerCell, tuning.perspectiveRemoveIgnoredMarginPerCell = 8, 0.25
        if _HAS_DETECTOR:
            self._detect = _aruco.ArucoDetector(codes, tuning).detectMarkers
        else:
            self._detect = partial(_aruco.detectMarkers, dictionary=codes, parameters=tuning)

    def find(self, grey: Image, near: Floats | None = None) -> Found:
        """The markers that are wholly in view, perhaps only near the corners of an earlier one."""
        low, high = np.zeros(2, int), np.array(grey.shape[::-1])
        if near is not None:
            reach = np.ptp(near, axis=0).max()
            low = np.maximum(near.min(axis=0) - reach, low).astype(int)
            high = np.minimum(near.max(axis=0) + reach, high).astype(int)
        outlines, ids, _ = self._detect(grey[low[1] : high[1], low[0] : high[0]])
        found: Found = {}
        self.doubled = set()
        for outline, marker in zip(
            outlines, [] if ids is None else ids.ravel().tolist(), strict=True
        ):
            corners = _edges(self._dictionary, marker).fit(grey, outline.reshape(4, 2) + low)
            if corners is None:
                continue
            if marker in found and np.abs(found[marker] - corners).max() > 2:
                self.doubled.add(marker)
            found[marker] = corners
        return {marker: corners for marker, corners in found.items() if marker not in self.doubled}


@cache
def _dictionary(name: str) -> Any:
    return _aruco.getPredefinedDictionary(getattr(_aruco, name))


@cache
def _edges(dictionary: str, marker: int) -> Edges:
    return Edges(white_cells(dictionary, marker))
