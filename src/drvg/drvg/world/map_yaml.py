"""The YAML file of a map_server map, described in docs/formats.md."""

from pathlib import Path
from typing import NamedTuple

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.world.section import Section

MODES = ("trinary", "scale", "raw")
_REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")


class MapInfo(NamedTuple):
    """How to read a map's image, and where it lies. The names are map_server's."""

    image: Path
    resolution: float
    origin: Pose
    negate: bool
    occupied_thresh: float
    free_thresh: float
    mode: str


def is_map(keys: Section) -> bool:
    """Whether the file is meant for map_server, even if it has a mistake."""
    return "format" not in keys and any(name in _REQUIRED for name in keys)


def parse_map(keys: Section, folder: Path) -> MapInfo:
    """What a map's YAML file, which lies in the folder, says.

    Raises:
        BadInput: A key is missing, or its value makes no sense. The message names the line.
    """
    resolution = keys.between("resolution", 1e-9, 1e9)
    origin = Pose.of(keys.numbers("origin", ("x", "y", "yaw")))
    if max(abs(origin.x), abs(origin.y)) > 1e10 * resolution:
        raise BadInput(f"{keys.place('origin')} is too far out for cells this small")
    occupied, free = (keys.between(key, 0, 1) for key in ("occupied_thresh", "free_thresh"))
    if free > occupied:
        raise BadInput(f"free_thresh {free:g} is above occupied_thresh {occupied:g}: swap them")
    return MapInfo(
        image=folder / keys.text("image"),
        resolution=resolution,
        origin=origin,
        negate=keys.flag("negate"),
        occupied_thresh=occupied,
        free_thresh=free,
        mode=keys.choice("mode", MODES) if keys.has("mode") else MODES[0],
    )
