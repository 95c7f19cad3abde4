"""The scenario format of the RVG authors (github.com/arc-l/rvg), described in docs/formats.md."""

from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.polygon import without_repeats
from drvg.text import nearest, parse_flag, parse_number, quoted
from drvg.world.xml_tree import parse_tree

DEFAULT_MAP_SIZE = 100.0
_LOOKALIKES = frozenset({"boundary", "useBoundary", "thetaLb", "thetaUb"})
"""Names of the format that resemble another of its names."""


def parse_xml(text: str) -> dict[str, Any]:
    """Those arguments of `Scenario` that the text gives.

    Raises:
        BadInput: The text is not in this format. The message names the element.
    """
    root = parse_tree(text)
    environment = _required(root, "environment")
    polygons = [
        polygon
        for group in _children(environment, "obstacles")
        for polygon in _children(group, "Polygon")
    ]
    _require_all_read(root, polygons)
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


def _require_all_read(root: Element, polygons: list[Element]) -> None:
    """An obstacle in the wrong place would be left out of the map."""
    read = {vertex for polygon in polygons for vertex in polygon}
    for group in root.iter("obstacles"):
        if not read.issuperset(group.iter("Vertex")):
            raise BadInput("each <Vertex> of an obstacle must be in environment/obstacles/Polygon")


def _robot(polygon: Element) -> Floats:
    ring = _ring(polygon, "the robot")
    center = _optional(polygon, "RotationCenter")
    origin: Floats = (
        ring.mean(axis=0) if center is None else np.array(_point(center, "<RotationCenter>"))
    )
    return ring - origin


def _workspace(environment: Element) -> Floats:
    switch = _optional(environment, "useBoundary")
    if switch is not None and parse_flag(switch.text or "", "<useBoundary>"):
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
    if len(ring := without_repeats(ring)) < 3:  # A repeat would shift the mean.
        raise BadInput(f"{what} needs at least 3 distinct vertices")
    if parse_flag(_attribute(polygon, "sortVertices", what, "0"), f"sortVertices of {what}"):
        dx, dy = (ring - ring.mean(axis=0)).T
        ring = ring[np.argsort(np.arctan2(dy, dx), kind="stable")]
    return ring


def _pose(vertex: Element, what: str) -> list[float]:
    theta = parse_number(_attribute(vertex, "theta", what, "0"), f"theta of {what}")
    return [*_point(vertex, what), theta]


def _point(element: Element, what: str) -> list[float]:
    return [parse_number(_attribute(element, axis, what), f"{axis} of {what}") for axis in "xy"]


def _attribute(element: Element, name: str, what: str, default: str | None = None) -> str:
    if name in element.attrib:
        return element.attrib[name]
    _refuse_misspelling(name, element.attrib, what)
    if default is None:
        raise BadInput(f"{what} has no attribute {name!r}")
    return default


def _children(parent: Element, tag: str) -> list[Element]:
    _refuse_misspelling(tag, (child.tag for child in parent), f"<{parent.tag}>")
    return parent.findall(tag)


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


def _refuse_misspelling(name: str, present: Iterable[str], where: str) -> None:
    """Unknown names have no effect, but to skip `<Obstacles>` would silently empty the map."""
    others = sorted(set(present) - _LOOKALIKES - {name})
    if typo := others and nearest(name, others, likeness=0.8):
        raise BadInput(f"{where}: unknown name {quoted(typo)}: did you mean {name!r}?")
