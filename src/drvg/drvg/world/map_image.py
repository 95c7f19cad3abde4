"""The image of a map_server map: which of its cells are free, and the obstacles that they leave."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from drvg import limits
from drvg.arrays import Bools, Floats
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import place
from drvg.text import naming, open_input
from drvg.world.cells import simple_rings, trace_free_space
from drvg.world.map_yaml import MapInfo

_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")
"""By Pillow's names, in which PPM covers PGM and PBM."""
_BAND = 2**20
"""Pixels are converted this many at a time, since each conversion makes a copy."""


def trace_map(info: MapInfo, robot: Footprint) -> dict[str, Any]:
    """Those arguments of `Scenario` that the map gives.

    Raises:
        BadInput: The image cannot be read, or has no room for the robot.
    """
    free = free_cells(info)
    if not free.any():
        raise BadInput(f"the image {info.image} has no free cell: check negate and free_thresh")
    space = trace_free_space(free, shapely.Polygon(robot.vertices / info.resolution))
    if space.is_empty:
        raise BadInput(
            f"no free space in {info.image} is as large as the robot: "
            "check resolution, negate and the footprint"
        )

    def surround(cells: int) -> shapely.Polygon:
        left, bottom, right, top = space.bounds
        return shapely.box(left - cells, bottom - cells, right + cells, top + cells)

    def placed(ring: Floats) -> Floats:
        return place(ring * info.resolution, info.origin)

    return {
        "workspace": placed(shapely.get_coordinates(surround(1))),
        # They cross the workspace's edge. If they lay along it, rounding would leave gaps.
        "obstacles": [placed(ring) for ring in simple_rings(surround(2).difference(space))],
        "image": info.image,
    }


def free_cells(info: MapInfo) -> Bools:
    """(rows, columns) whether each cell is free, with the bottom row first.

    Raises:
        BadInput: The image cannot be read.
    """
    is_free, heeds_alpha = _free_greys(info), info.mode != "raw"
    with naming(f"the image {info.image}"):
        bands = [
            is_free[grey] & is_opaque if heeds_alpha else is_free[grey]
            for grey, is_opaque in _read_bands(info.image)
        ]
    return np.vstack(bands)[::-1]


def _free_greys(info: MapInfo) -> Bools:
    """Whether each of the 256 greys is free. Single precision decides ties as Nav2's does."""
    greys = np.arange(256, dtype=np.float32)
    if info.mode == "raw":
        return greys <= round(100 * info.free_thresh)
    shade = greys / np.float32(255)
    occupancy = shade if info.negate else np.float32(1) - shade
    low, high = np.float32(info.free_thresh), np.float32(info.occupied_thresh)
    free: Bools = occupancy <= low
    if info.mode == "scale" and low < high:
        free |= (occupancy - low) / (high - low) * np.float32(100) < 0.5  # It rounds to 0%.
    return free


def _read_bands(path: Path) -> list[tuple[NDArray[np.uint8], Bools]]:
    """For some rows at a time, each pixel's grey, and whether it is opaque."""
    with open_input(path) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pillow's are of metadata, or of a size that is refused.
        try:
            with Image.open(file, formats=_FORMATS) as image:
                if image.width * image.height > limits.PIXELS:
                    raise Image.DecompressionBombError
                return [_channels(band) for band in _bands(image)]
        except UnidentifiedImageError:
            cause = "it is not a PGM, PNG, BMP, JPEG, TIFF or GIF image"
        except Image.DecompressionBombError:
            cause = f"it has more than {limits.PIXELS:,} pixels: crop it, or use larger cells"
        except Exception as error:  # Pillow's decoders raise nearly every kind.
            cause = f"it is damaged or unusual ({error})"
    raise BadInput(f"cannot be read: {cause}")


def _bands(image: Image.Image) -> Iterator[Image.Image]:
    image.load()
    rows = max(_BAND // image.width, 1)
    for top in range(0, image.height, rows):
        yield image.crop((0, top, image.width, min(top + rows, image.height)))


def _channels(image: Image.Image) -> tuple[NDArray[np.uint8], Bools]:
    if not image.mode.startswith(("I", "F")):
        has_alpha = "A" in image.getbands() or "transparency" in image.info
        if not has_alpha:
            return np.asarray(image.convert("L")), np.ones((1, 1), np.bool_)
        pixels = np.asarray(image.convert("RGBA").convert("LA"))
        return pixels[..., 0], pixels[..., 1] == 255
    # Pillow would clip 16 bits to 8, not scale them.
    deep = np.asarray(image)
    if image.mode == "F" or deep.min() < 0 or deep.max() > 65535:
        raise ValueError("its pixels are not of 8 or 16 bits")
    return (deep // 257).astype(np.uint8), deep != image.info.get("transparency", -1)
