"""The YAML file of a map_server map, described in docs/formats.md."""

import re
from pathlib import Path
from typing import NamedTuple

import yaml

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.world.text import nearest
from drvg.world.yaml_nodes import is_blank, line_of, read_number, read_numbers

MODES = ("trinary", "scale", "raw")
_REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
_KEYS = (*_REQUIRED, "mode")
_TRUE, _FALSE = ("true", "yes", "y", "on"), ("false", "no", "n", "off")


class MapInfo(NamedTuple):
    """How to read a map's image, and where it lies. The names are map_server's."""

    image: Path
    resolution: float
    origin: Pose
    negate: bool
    occupied_thresh: float
    free_thresh: float
    mode: str


def is_map(root: yaml.MappingNode) -> bool:
    """Whether the file is meant for map_server, even if it has a mistake."""
    names = [key.value for key, _ in root.value]
    return "format" not in names and any(name in _REQUIRED for name in names)


def parse_map(root: yaml.MappingNode, folder: Path) -> MapInfo:
    """What a map's YAML file, which lies in the folder, says.

    Raises:
        BadInput: A key is missing, or its value makes no sense. The message names the line.
    """
    nodes = _known_keys(root)
    resolution = read_number(nodes["resolution"], "resolution")
    if not 1e-9 <= resolution <= 1e9:
        raise BadInput(
            f"{line_of(nodes['resolution'])}: resolution is the side of a cell, "
            f"from 1e-9 to 1e9, not {resolution:g}"
        )
    origin = Pose(*read_numbers(nodes["origin"], "origin", ("x", "y", "yaw")))
    if max(abs(origin.x), abs(origin.y)) > 1e10 * resolution:
        raise BadInput(f"{line_of(nodes['origin'])}: origin is too far out for cells this small")
    occupied, free = (_threshold(nodes[key], key) for key in ("occupied_thresh", "free_thresh"))
    if free > occupied:
        raise BadInput(f"free_thresh {free:g} is above occupied_thresh {occupied:g}: swap them")
    return MapInfo(
        image=folder / _word(nodes["image"], "image"),
        resolution=resolution,
        origin=origin,
        negate=_negate(nodes["negate"]),
        occupied_thresh=occupied,
        free_thresh=free,
        mode=_mode(nodes["mode"]) if "mode" in nodes else MODES[0],
    )


def _known_keys(root: yaml.MappingNode) -> dict[str, yaml.Node]:
    """Other keys have no effect, as in map_server, unless they look like one that is absent."""
    pairs = [(key, value) for key, value in root.value if isinstance(key, yaml.ScalarNode)]
    nodes: dict[str, yaml.Node] = {}
    for key, value in pairs:
        if key.value in nodes:
            raise BadInput(f"{line_of(key)}: the key {key.value!r} is given twice")
        if key.value in _KEYS:
            nodes[key.value] = value
    others = {key.value: key for key, _ in pairs if key.value not in _KEYS}
    for name in _KEYS:
        if name in nodes:
            continue
        if typo := nearest(name, others, likeness=0.8 if name in _REQUIRED else 0.9):
            raise BadInput(f"{line_of(others[typo])}: unknown key {typo!r}: did you mean {name!r}?")
        if name in _REQUIRED:
            raise BadInput(f"the key {name!r} is missing, which a map_server map needs")
    return nodes


def _word(node: yaml.Node, key: str) -> str:
    if not isinstance(node, yaml.ScalarNode) or is_blank(node):
        raise BadInput(f"{line_of(node)}: {key} needs one value")
    return str(node.value)


def _threshold(node: yaml.Node, key: str) -> float:
    value = read_number(node, key)
    if not 0 <= value <= 1:
        raise BadInput(f"{line_of(node)}: {key} must be from 0 to 1, not {value:g}")
    return value


def _negate(node: yaml.Node) -> bool:
    word = _word(node, "negate").strip().lower()
    if re.fullmatch(r"[+-]?[0-9]{1,9}", word):
        return int(word) != 0
    if word not in _TRUE + _FALSE:
        raise BadInput(f"{line_of(node)}: negate must be 0, 1, false or true, not {word[:40]!r}")
    return word in _TRUE


def _mode(node: yaml.Node) -> str:
    word = _word(node, "mode").strip().lower()
    if word not in MODES:
        raise BadInput(
            f"{line_of(node)}: unknown mode {word[:40]!r}: choose from {', '.join(MODES)}"
        )
    return word
