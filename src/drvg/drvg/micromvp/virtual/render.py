"""Camera images of a table, with perspective, distortion, uneven light, blur, gamma and noise."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.geometry.pose import Pose, place
from drvg.micromvp.markers import SQUARE, Image, MarkerKind, white_cells
from drvg.micromvp.view import View

Colour = tuple[float, float, float]
"""How much blue, green and red light a surface returns."""

FLOOR: Colour = (0.42, 0.48, 0.52)
WOOD: Colour = (0.2, 0.26, 0.3)
RED: Colour = (0.03, 0.04, 0.5)
PLASTIC: Colour = (0.3, 0.2, 0.16)
PAPER, INK = 0.85, 0.03
SIDE_SHADE = 0.6
QUIET_ZONE = 0.003
"""The white round a marker: what the v4 car has room for."""
GAMMA = 2.2
SUBPIXEL_BITS = 4


class Marker(NamedTuple):
    """Its pose has x to the marker's right."""

    kind: MarkerKind
    id: int
    pose: Pose


class Solid(NamedTuple):
    """An upright prism, perhaps with a marker on top."""

    outline: Floats
    height: float
    colour: Colour
    marker: Marker | None = None


class Renderer:
    """Draws what stands still once, and for each image only what moves.

    Args:
        blur: The standard deviation in pixels.
        noise: The standard deviation in grey levels.
    """

    def __init__(
        self,
        view: View,
        fixed: Sequence[Solid],
        blur: float = 0.8,
        noise: float = 2.0,
        seed: int = 0,
    ) -> None:
        self._view, self._blur = view, blur
        self._random = np.random.default_rng(seed)
        self._size = np.array(view.lens.size)
        width, rows = view.lens.size
        x, y = np.meshgrid(
            np.linspace(-1, 1, width, dtype="f"), np.linspace(-1, 1, rows, dtype="f")
        )
        self._light = (0.92 + 0.08 * x - 0.2 * x * x - 0.07 * y * y)[..., None]
        self._scene = np.full((rows, width, 3), FLOOR, np.float32)
        self._draw(self._scene, np.zeros(2, int), fixed)
        # The grain is raised and the image lowered, because adding bytes to bytes is quickest.
        self._lift = round(4 * noise)
        self._still = self._develop(self._scene, self._light)
        self._grain = _grain(2 * self._still.size, noise, self._lift)

    def render(self, moving: Sequence[Solid]) -> Image:
        """Return a camera image with these solids in it."""
        return self.add_noise(self.draw(moving))

    def draw(self, moving: Sequence[Solid]) -> Image:
        """Return an image without noise. The solids cover all else, so they should be taller."""
        image, rim = self._still.copy(), int(4 * self._blur) + 2
        if moving:
            pixels = np.vstack([self._pixels(solid) for solid in moving])
            low, high = self._box(pixels, 2 * rim)
            box = np.s_[low[1] : high[1], low[0] : high[0]]
            if (high - low > 2 * rim).all():
                patch = self._scene[box].copy()
                self._draw(patch, low, moving)
                inner = np.s_[rim:-rim, rim:-rim]
                image[box][inner] = self._develop(patch, self._light[box])[inner]
        return image

    def add_noise(self, image: Image) -> Image:
        """Return a copy of what `draw` gave, with new noise."""
        first = self._random.integers(image.size)
        grain = self._grain[first : first + image.size].reshape(image.shape)
        return cv2.add(image, grain)

    def _develop(self, scene: Image, light: Image) -> Image:
        lit: Image = scene * light
        blurred = cv2.GaussianBlur(lit, (0, 0), self._blur)
        levels = 255 * cv2.pow(blurred, 1 / GAMMA) - self._lift
        return levels.round().clip(0, 255).astype(np.uint8)

    def _pixels(self, solid: Solid) -> Floats:
        parts = [self._view.project(solid.outline, height) for height in (0.0, solid.height)]
        return np.vstack([*parts, self._paper(solid.marker)] if solid.marker else parts)

    def _paper(self, marker: Marker) -> Floats:
        corners = place(SQUARE * (marker.kind.size + 2 * QUIET_ZONE), marker.pose)
        return self._view.project(corners, marker.kind.height)

    def _box(self, pixels: Floats, rim: int) -> tuple[Image, Image]:
        low, high = pixels.min(axis=0) - rim, pixels.max(axis=0) + rim + 1
        return low.clip(0, self._size).astype(int), high.clip(0, self._size).astype(int)

    def _draw(self, canvas: Image, origin: Image, solids: Sequence[Solid]) -> None:
        def fill(pixels: Floats, colour: Sequence[float]) -> None:
            fixed_point = ((pixels - origin) * 2**SUBPIXEL_BITS).round().astype(np.int32)
            cv2.fillPoly(canvas, [fixed_point], colour, shift=SUBPIXEL_BITS)

        # Short pieces, because the lens bends straight edges.
        rings = [shapely.LinearRing(solid.outline).segmentize(0.05) for solid in solids]
        outlines = [shapely.get_coordinates(ring) for ring in rings]
        tops = [self._view.project(o, s.height) for o, s in zip(outlines, solids, strict=True)]
        for solid, outline, top in zip(solids, outlines, tops, strict=True):
            foot = self._view.project(outline, 0.0)
            for side in np.stack([foot[:-1], foot[1:], top[1:], top[:-1]], axis=1):
                fill(side, [SIDE_SHADE * part for part in solid.colour])
        for solid, top in sorted(zip(solids, tops, strict=True), key=lambda pair: pair[0].height):
            fill(top, solid.colour)
        for solid in solids:
            if solid.marker:
                self._print(canvas, origin, solid.marker)

    def _print(self, canvas: Image, origin: Image, marker: Marker) -> None:
        """Each pixel gets the share of its square that is paper, and the share that is ink."""
        low, high = self._box(self._paper(marker), 1)
        if (high - low < 2).any():
            return
        (left, top), (right, bottom) = low.tolist(), high.tolist()
        pixels = np.mgrid[left:right, top:bottom].T.astype(np.float64)
        points = self._view.lift(pixels.reshape(-1, 2), marker.kind.height) - marker.pose[:2]
        local = place(points, Pose(0.0, 0.0, -marker.pose.theta)).reshape(pixels.shape)
        cells = white_cells(marker.kind.dictionary, marker.id)
        lines = np.linspace(-0.5, 0.5, len(cells) + 1) * marker.kind.size
        lines = np.array([lines[0] - QUIET_ZONE, *lines, lines[-1] + QUIET_ZONE])
        columns, rows = _shares(local[..., 0], lines), _shares(-local[..., 1], lines)
        shades = np.where(np.pad(cells, 1, constant_values=True), PAPER, INK)
        patch = canvas[top - origin[1] : bottom - origin[1], left - origin[0] : right - origin[0]]
        patch *= 1 - (rows.sum(axis=-1) * columns.sum(axis=-1))[..., None]
        patch += (rows @ shades * columns).sum(axis=-1)[..., None]


@lru_cache(maxsize=2)
def _grain(count: int, noise: float, mean: int) -> Image:
    """Return random grey levels. Each image takes its noise from a random place among them."""
    levels = mean + noise * np.random.default_rng(0).standard_normal(count, np.float32)
    return levels.round().clip(0, 255).astype(np.uint8)


def _shares(places: Floats, lines: Floats) -> Floats:
    """How much of each pixel lies between each two neighbouring lines."""
    width = np.hypot(*np.gradient(places))[..., None]
    below: Floats = np.clip((lines - places[..., None]) / width + 0.5, 0.0, 1.0)
    return np.diff(below, axis=-1)
