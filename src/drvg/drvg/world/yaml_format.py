"""drvg's own scenario format, described in docs/formats.md."""

from collections.abc import Iterable
from typing import Any

import yaml

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.world.scenario import Scenario
from drvg.world.section import Section
from drvg.world.yaml_nodes import is_blank, line_of, read_number, read_points

FORMAT = 1
_KEYS = ("format", "robot", "workspace", "obstacles", "start", "goal")


def parse_yaml(keys: Section) -> dict[str, Any]:
    """Those arguments of `Scenario` that the file gives.

    Raises:
        BadInput: The file is not in this format. The message names the line.
    """
    _require_known_format(keys)
    keys.allow_only(_KEYS)
    parts: dict[str, Any] = {}
    for key in keys:
        if key in ("robot", "workspace"):
            parts[key] = _shape(keys.node(key), f"the {key}")
        elif key in ("start", "goal"):
            parts[key] = keys.numbers(key, ("x", "y", "theta"))
        elif key == "obstacles":
            parts[key] = _obstacles(keys.node(key))
    return parts


def to_yaml(scenario: Scenario) -> str:
    """The text of a scenario file that loads to exactly the same numbers."""

    def row(numbers: Iterable[float]) -> str:
        return f"[{', '.join(map(repr, numbers))}]"

    def polygon(ring: Floats) -> str:
        return f"[{', '.join(map(row, ring.tolist()))}]"

    lines = [
        f"format: {FORMAT}",
        f"robot: {polygon(scenario.robot.vertices)}",
        f"start: {row(scenario.start)}",
        f"goal: {row(scenario.goal)}",
        f"workspace: {polygon(scenario.workspace)}",
        "obstacles:" if scenario.obstacles else "obstacles: []",
        *(f"  - {polygon(ring)}" for ring in scenario.obstacles),
    ]
    return "\n".join(lines) + "\n"


def _require_known_format(keys: Section) -> None:
    """Come before the check of the keys, since a newer format will have others."""
    if "format" not in keys:
        keys.allow_only(_KEYS)
        raise BadInput(f"the key 'format' is missing: add the line 'format: {FORMAT}'")
    node = keys.node("format")
    version = read_number(node, "the format")
    if version > FORMAT:
        raise BadInput(
            f"format {version:g} is newer than this drvg, which reads format {FORMAT}: upgrade drvg"
        )
    if version != FORMAT:
        raise BadInput(f"{line_of(node)}: there is no format {version:g}: write 'format: {FORMAT}'")


def _obstacles(node: yaml.Node) -> list[list[list[float]]]:
    if is_blank(node):
        return []
    if not isinstance(node, yaml.SequenceNode):
        raise BadInput(f"{line_of(node)}: the obstacles must be a list, each starting with '- '")
    return [_shape(item, f"obstacle {number}") for number, item in enumerate(node.value, start=1)]


def _shape(node: yaml.Node, what: str) -> list[list[float]]:
    if isinstance(node, yaml.SequenceNode):
        return read_points(node, f"a vertex of {what}")
    if not (isinstance(node, yaml.MappingNode) and node.value):
        raise BadInput(
            f"{line_of(node)}: {what} must be a list of [x, y] points or "
            "{rectangle: [[x, y], [x, y]]}"
        )
    keys = Section(node)
    keys.allow_only(["rectangle"])
    corners = keys.node("rectangle")
    if not (
        isinstance(corners, yaml.SequenceNode)
        and [type(corner) for corner in corners.value] == [yaml.SequenceNode] * 2
    ):
        raise BadInput(
            f"{line_of(corners)}: {what}: a rectangle is two opposite corners, [[x, y], [x, y]]"
        )
    (x0, y0), (x1, y1) = read_points(corners, f"a corner of {what}")
    if x0 == x1 or y0 == y1:
        raise BadInput(f"{line_of(corners)}: {what} has no area: its corners share an x or a y")
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]
