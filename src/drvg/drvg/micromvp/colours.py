"""What stands on the table, by its colour."""

from dataclasses import dataclass

import cv2
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from drvg.errors import BadInput
from drvg.micromvp.markers import Image
from drvg.micromvp.view import View

DARKEST = 40
"""Of 255. Below it, hue is noise."""
SLACK = 2.0
"""Pixels by which an outline is grown, and which it may shift before it counts as moved."""


@dataclass(frozen=True)
class Hues:
    """From one hue up to another, in degrees and perhaps through red at 360.

    Raises:
        BadInput: A value is out of range.
    """

    first: float
    last: float
    saturation: float = 0.4

    def __post_init__(self) -> None:
        if not (0 <= self.first <= 360 and 0 <= self.last <= 360):
            raise BadInput(f"obstacle_hues must lie from 0 to 360, not {[self.first, self.last]}")
        if not 0 < self.saturation <= 1:
            raise BadInput(
                f"obstacle_saturation must be above 0 and up to 1, not {self.saturation}"
            )

    def mask(self, image: Image) -> Image:
        hsv = cv2.cvtColor(image, cv2.COLOR_BGR2HSV)
        spans = [(self.first, self.last)]
        if self.first > self.last:
            spans = [(self.first, 360), (0, self.last)]
        dullest = 255 * self.saturation, DARKEST
        masks = [
            cv2.inRange(hsv, np.array([first / 2, *dullest]), np.array([last / 2, 255, 255]))
            for first, last in spans
        ]
        either = cv2.bitwise_or(masks[0], masks[-1])
        return cv2.morphologyEx(either, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))


class ColouredObstacles:
    """Upright blocks of at least some height, coloured on top and on their sides.

    Attributes:
        region: The ground that they cover, which stays the same until they clearly move.
    """

    def __init__(self, hues: Hues, view: View, height: float, memory: float) -> None:
        self._hues, self._view, self._height, self._memory = hues, view, height, memory
        self._missing_for = np.full(view.lens.size[::-1], np.inf, np.float32)
        self._slack = SLACK * view.position[2] / view.lens.matrix[0, 0]
        self.region: BaseGeometry = shapely.Polygon()
        self._found: BaseGeometry = self.region

    def update(self, image: Image, elapsed: float, hidden: BaseGeometry) -> bool:
        """As for marked obstacles. Our car may have the same colour."""
        in_view = np.ones(image.shape[:2], np.uint8)
        if not hidden.is_empty:
            cv2.fillPoly(in_view, [shapely.get_coordinates(hidden).round().astype(np.int32)], (0,))
        self._missing_for += np.float32(elapsed) * in_view
        self._missing_for[self._hues.mask(image) & in_view > 0] = 0
        found = self._ground((self._missing_for <= min(self._memory, 1e30)).view(np.uint8))
        pairs = ((found, self._found), (self._found, found))
        if all(b.is_empty or a.buffer(self._slack).covers(b) for a, b in pairs):
            return False
        self._found = found
        grown = found.buffer(1.5 * self._slack, join_style="mitre", mitre_limit=1.5)
        self.region = grown.simplify(self._slack)
        return True

    def _ground(self, mask: Image) -> BaseGeometry:
        contours, _ = cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
        picture: BaseGeometry = shapely.Polygon()
        for contour in (contour for contour in contours if len(contour) > 2):
            inside = shapely.Polygon(contour[:, 0]).buffer(0.5, join_style="mitre").simplify(0.75)
            picture = picture.symmetric_difference(inside)
        if picture.is_empty:
            return picture
        blobs = shapely.get_parts(picture.segmentize(60))  # because the lens bends straight edges
        return shapely.union_all([self._foot(blob) for blob in blobs])

    def _foot(self, blob: BaseGeometry) -> BaseGeometry:
        """A block covers a spot only if both the spot and the point above it show its colour."""

        def lifted(height: float) -> BaseGeometry:
            return shapely.transform(blob, lambda xy: self._view.lift(xy, height)).buffer(0)

        shadow = lifted(0.0)
        foot = shadow.intersection(lifted(self._height))
        return foot if foot.area > shadow.area / 10 else shadow  # it is lower than it should be
