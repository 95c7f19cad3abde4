"""drvg's own scenario format, described in docs/formats.md."""

from collections.abc import Iterable, Sequence
from typing import Any

import yaml

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.world.scenario import Scenario
from drvg.world.text import nearest
from drvg.world.yaml_nodes import is_blank, line_of, read_number, read_numbers

FORMAT = 1
_KEYS = ("format", "robot", "workspace", "obstacles", "start", "goal")


def parse_yaml(root: yaml.MappingNode) -> dict[str, Any]:
    """Those arguments of `Scenario` that the file gives.

    Raises:
        BadInput: The file is not in this format. The message names the line.
    """
    _require_known_format(root)
    nodes = _mapping(root, _KEYS)
    parts: dict[str, Any] = {}
    for key in nodes.keys() & {"robot", "workspace"}:
        parts[key] = _shape(nodes[key], f"the {key}")
    for key in nodes.keys() & {"start", "goal"}:
        parts[key] = read_numbers(nodes[key], f"the {key}", ("x", "y", "theta"))
    if "obstacles" in nodes:
        parts["obstacles"] = _obstacles(nodes["obstacles"])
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


def _require_known_format(root: yaml.MappingNode) -> None:
    """Come before the check of the keys, since a newer format will have others."""
    node = next((value for key, value in root.value if key.value == "format"), None)
    if node is None:
        _mapping(root, _KEYS)
        raise BadInput(f"the key 'format' is missing: add the line 'format: {FORMAT}'")
    version = read_number(node, "the format")
    if version > FORMAT:
        raise BadInput(
            f"format {node.value} is newer than this drvg, which reads format {FORMAT}: "
            "upgrade drvg"
        )
    if version != FORMAT:
        raise BadInput(
            f"{line_of(node)}: there is no format {node.value}: write 'format: {FORMAT}'"
        )


def _mapping(node: yaml.MappingNode, keys: Sequence[str]) -> dict[str, yaml.Node]:
    values: dict[str, yaml.Node] = {}
    for key, value in node.value:
        name = key.value if isinstance(key, yaml.ScalarNode) else "..."
        if name not in keys:
            guess = nearest(name, keys)
            hint = f"did you mean {guess!r}?" if guess else f"expected {', '.join(keys)}"
            raise BadInput(f"{line_of(key)}: unknown key {name[:40]!r}: {hint}")
        if name in values:
            raise BadInput(f"{line_of(key)}: the key {name!r} is given twice")
        values[name] = value
    return values


def _obstacles(node: yaml.Node) -> list[list[list[float]]]:
    if is_blank(node):
        return []
    if not isinstance(node, yaml.SequenceNode):
        raise BadInput(f"{line_of(node)}: the obstacles must be a list, each starting with '- '")
    return [_shape(item, f"obstacle {number}") for number, item in enumerate(node.value, start=1)]


def _shape(node: yaml.Node, what: str) -> list[list[float]]:
    if isinstance(node, yaml.SequenceNode):
        return [read_numbers(point, f"a vertex of {what}", ("x", "y")) for point in node.value]
    if not (isinstance(node, yaml.MappingNode) and node.value):
        raise BadInput(
            f"{line_of(node)}: {what} must be a list of [x, y] points or "
            "{rectangle: [[x, y], [x, y]]}"
        )
    corners = _mapping(node, ("rectangle",))["rectangle"]
    if not (
        isinstance(corners, yaml.SequenceNode)
        and [type(corner) for corner in corners.value] == [yaml.SequenceNode] * 2
    ):
        raise BadInput(
            f"{line_of(corners)}: {what}: a rectangle is two opposite corners, [[x, y], [x, y]]"
        )
    (x0, y0), (x1, y1) = (read_numbers(c, f"a corner of {what}", ("x", "y")) for c in corners.value)
    if x0 == x1 or y0 == y1:
        raise BadInput(f"{line_of(corners)}: {what} has no area: its corners share an x or a y")
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]
