"""drvg's own scenario format, described in docs/formats.md.

The reader walks YAML's node tree, not the loaded values. Nodes know their line, keep a repeated
key, and leave `1e-3` and `010` as text, which YAML 1.1 would turn into a string and into 8.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import yaml

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.world.scenario import Scenario
from drvg.world.text import nearest, parse_number

FORMAT = 1
MAX_DEPTH = 20
_KEYS = ("format", "robot", "workspace", "obstacles", "start", "goal")
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def parse_yaml(text: str) -> dict[str, Any]:
    """Those arguments of `Scenario` that the text gives.

    Raises:
        BadInput: The text is not in this format. The message names the line.
    """
    root = _compose(text)
    _require_known_format(root)
    nodes = _mapping(root, _KEYS)
    parts: dict[str, Any] = {}
    for key in nodes.keys() & {"robot", "workspace"}:
        parts[key] = _shape(nodes[key], f"the {key}")
    for key in nodes.keys() & {"start", "goal"}:
        parts[key] = _numbers(nodes[key], f"the {key}", ("x", "y", "theta"))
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


def _compose(text: str) -> yaml.MappingNode:
    # YAML forbids indenting with tabs, but no value here could be changed by allowing it.
    text = text.expandtabs()
    try:
        _require_shallow(text)
        documents = [node for node in yaml.compose_all(text, _LOADER) if not _is_blank(node)]
    except yaml.MarkedYAMLError as error:
        places = ((error.context, error.context_mark), (error.problem, error.problem_mark))
        causes = (f"{cause} at line {mark.line + 1}" for cause, mark in places if cause and mark)
        raise BadInput(f"not valid YAML: {', '.join(causes)}") from None
    except yaml.YAMLError as error:
        raise BadInput(f"not valid YAML: {str(error).splitlines()[0]}") from None
    if len(documents) > 1:
        raise BadInput(f"{_line(documents[1])}: a second YAML document; a file holds one scenario")
    if not documents or not isinstance(documents[0], yaml.MappingNode):
        raise BadInput(f"not a scenario: expected YAML with the keys {', '.join(_KEYS)}, or XML")
    return documents[0]


def _require_shallow(text: str) -> None:
    """Refuse nesting that would overflow the stack of PyYAML's recursive composer."""
    depth = 0
    for event in yaml.parse(text, _LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise BadInput(f"the YAML is nested more than {MAX_DEPTH} deep")


def _require_known_format(root: yaml.MappingNode) -> None:
    """Come before the check of the keys, since a newer format will have others."""
    node = next((value for key, value in root.value if key.value == "format"), None)
    if node is None:
        _mapping(root, _KEYS)
        raise BadInput(f"the key 'format' is missing: add the line 'format: {FORMAT}'")
    version = _number(node, "the format")
    if version > FORMAT:
        raise BadInput(
            f"format {node.value} is newer than this drvg, which reads format {FORMAT}: "
            "upgrade drvg"
        )
    if version != FORMAT:
        raise BadInput(f"{_line(node)}: there is no format {node.value}: write 'format: {FORMAT}'")


def _mapping(node: yaml.MappingNode, keys: Sequence[str]) -> dict[str, yaml.Node]:
    values: dict[str, yaml.Node] = {}
    for key, value in node.value:
        name = key.value if isinstance(key, yaml.ScalarNode) else "..."
        if name not in keys:
            guess = nearest(name, keys)
            hint = f"did you mean {guess!r}?" if guess else f"expected {', '.join(keys)}"
            raise BadInput(f"{_line(key)}: unknown key {name[:40]!r}: {hint}")
        if name in values:
            raise BadInput(f"{_line(key)}: the key {name!r} is given twice")
        values[name] = value
    return values


def _obstacles(node: yaml.Node) -> list[list[list[float]]]:
    if _is_blank(node):
        return []
    if not isinstance(node, yaml.SequenceNode):
        raise BadInput(f"{_line(node)}: the obstacles must be a list, each starting with '- '")
    return [_shape(item, f"obstacle {number}") for number, item in enumerate(node.value, start=1)]


def _shape(node: yaml.Node, what: str) -> list[list[float]]:
    if isinstance(node, yaml.SequenceNode):
        return [_numbers(point, f"a vertex of {what}", ("x", "y")) for point in node.value]
    if not (isinstance(node, yaml.MappingNode) and node.value):
        raise BadInput(
            f"{_line(node)}: {what} must be a list of [x, y] points or "
            "{rectangle: [[x, y], [x, y]]}"
        )
    corners = _mapping(node, ("rectangle",))["rectangle"]
    if not (
        isinstance(corners, yaml.SequenceNode)
        and [type(corner) for corner in corners.value] == [yaml.SequenceNode] * 2
    ):
        raise BadInput(
            f"{_line(corners)}: {what}: a rectangle is two opposite corners, [[x, y], [x, y]]"
        )
    (x0, y0), (x1, y1) = (_numbers(c, f"a corner of {what}", ("x", "y")) for c in corners.value)
    if x0 == x1 or y0 == y1:
        raise BadInput(f"{_line(corners)}: {what} has no area: its corners share an x or a y")
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def _numbers(node: yaml.Node, what: str, names: Sequence[str]) -> list[float]:
    if not isinstance(node, yaml.SequenceNode) or len(node.value) != len(names):
        raise BadInput(f"{_line(node)}: {what} must be [{', '.join(names)}]")
    return [_number(item, what) for item in node.value]


def _number(node: yaml.Node, what: str) -> float:
    if not isinstance(node, yaml.ScalarNode):
        raise BadInput(f"{_line(node)}: {what}: expected a number")
    return parse_number(node.value, f"{_line(node)}: {what}")


def _is_blank(node: yaml.Node) -> bool:
    return node.value in ("", "~", "null", "Null", "NULL")


def _line(node: yaml.Node) -> str:
    return f"line {node.start_mark.line + 1}"
