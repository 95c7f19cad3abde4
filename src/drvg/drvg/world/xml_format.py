"""The scenario format of the RVG authors (github.com/arc-l/rvg), described in docs/formats.md."""

from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.world.text import nearest, parse_number

DEFAULT_MAP_SIZE = 100.0
_FLAGS = {"1": True, "true": True, "0": False, "false": False}
_LOOKALIKES = frozenset({"boundary", "useBoundary", "thetaLb", "thetaUb"})
"""Names of the format that resemble another of its names."""


def parse_xml(text: str) -> dict[str, Any]:
    """Those arguments of `Scenario` that the text gives.

    Raises:
        BadInput: The text is not in this format. The message names the element.
    """
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise BadInput(f"not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]  # without its namespace

    environment = _required(root, "environment")
    polygons = [
        polygon
        for group in _children(environment, "obstacles")
        for polygon in _children(group, "Polygon")
    ]
    parts: dict[str, Any] = {
        "workspace": _workspace(environment),
        "obstacles": [_ring(p, f"obstacle {number}") for number, p in enumerate(polygons, start=1)],
    }
    if (robot := _optional(environment, "robot")) is not None:
        parts["robot"] = _robot(_required(robot, "Polygon"))
    if (query := _optional(root, "plannerSettings")) is not None:
        for key in ("start", "goal"):
            if (end := _optional(query, key)) is not None:
                parts[key] = _pose(_required(end, "Vertex"), f"the {key}")
    return parts


def _robot(polygon: Element) -> Floats:
    ring = _ring(polygon, "the robot")
    center = _optional(polygon, "RotationCenter")
    origin: Floats = (
        ring.mean(axis=0) if center is None else np.array(_point(center, "<RotationCenter>"))
    )
    return ring - origin


def _workspace(environment: Element) -> Floats:
    switch = _optional(environment, "useBoundary")
    if switch is not None and _flag(switch.text or "", "<useBoundary>"):
        return _ring(_required(_required(environment, "boundary"), "Polygon"), "the boundary")
    size = _optional(environment, "mapSize")
    side = DEFAULT_MAP_SIZE if size is None else parse_number(size.text or "", "<mapSize>")
    if side <= 0:
        raise BadInput(f"<mapSize> must be above 0, not {side:g}")
    half = side / 2
    return np.array([[-half, -half], [half, -half], [half, half], [-half, half]])


def _ring(polygon: Element, what: str) -> Floats:
    vertices = _children(polygon, "Vertex")
    if len(vertices) < 3:
        raise BadInput(f"{what} needs at least 3 <Vertex> elements, and has {len(vertices)}")
    ring = np.array([_point(v, f"vertex {n} of {what}") for n, v in enumerate(vertices, start=1)])
    if _flag(_attribute(polygon, "sortVertices", what, "0"), f"sortVertices of {what}"):
        dx, dy = (ring - ring.mean(axis=0)).T
        ring = ring[np.argsort(np.arctan2(dy, dx), kind="stable")]
    return ring


def _pose(vertex: Element, what: str) -> list[float]:
    theta = parse_number(_attribute(vertex, "theta", what, "0"), f"theta of {what}")
    return [*_point(vertex, what), theta]


def _point(element: Element, what: str) -> list[float]:
    return [parse_number(_attribute(element, axis, what), f"{axis} of {what}") for axis in "xy"]


def _flag(text: str, what: str) -> bool:
    try:
        return _FLAGS[text.strip().lower()]
    except KeyError:
        raise BadInput(f"{what} must be 0, 1, false or true, not {text[:40]!r}") from None


def _attribute(element: Element, name: str, what: str, default: str | None = None) -> str:
    if name in element.attrib:
        return element.attrib[name]
    _refuse_misspelling(name, element.attrib, what)
    if default is None:
        raise BadInput(f"{what} has no attribute {name!r}")
    return default


def _children(parent: Element, tag: str) -> list[Element]:
    children = parent.findall(tag)
    if not children:
        _refuse_misspelling(tag, (child.tag for child in parent), f"<{parent.tag}>")
    return children


def _optional(parent: Element, tag: str) -> Element | None:
    children = _children(parent, tag)
    if len(children) > 1:
        raise BadInput(f"<{parent.tag}> has more than one <{tag}>")
    return children[0] if children else None


def _required(parent: Element, tag: str) -> Element:
    child = _optional(parent, tag)
    if child is None:
        raise BadInput(f"<{parent.tag}> has no <{tag}>")
    return child


def _refuse_misspelling(absent: str, present: Iterable[str], where: str) -> None:
    """Unknown names have no effect, but to skip `<Obstacles>` would silently empty the map."""
    if typo := nearest(absent, sorted(set(present) - _LOOKALIKES), likeness=0.8):
        raise BadInput(f"{where}: unknown name {typo!r}: did you mean {absent!r}?")
