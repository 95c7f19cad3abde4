"""YAML as a tree of nodes, which every YAML format reads in place of the loaded values.

Nodes know their line, keep a repeated key, and leave `1e-3` and `010` as text, which YAML 1.1
would turn into a string and into 8.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import yaml

from drvg import limits
from drvg.errors import BadInput
from drvg.text import parse_number

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TAB_WIDTHS = (8, 4, 2)


def compose(text: str, what: str = "scenario") -> yaml.MappingNode:
    """The mapping that the text holds.

    Raises:
        BadInput: It holds something else, is not YAML, or is over a limit.
    """
    text = _without_tabs(re.sub(r"\A%YAML[: ].*", "", text))  # OpenCV's "%YAML:1.0" is not YAML.
    try:
        documents = [node for node in yaml.compose_all(text, _LOADER) if not is_blank(node)]
    except yaml.YAMLError as error:
        raise _not_yaml(error) from None
    if len(documents) > 1:
        raise BadInput(f"{line_of(documents[1])}: a second YAML document; a file holds one {what}")
    if not documents or not isinstance(documents[0], yaml.MappingNode):
        or_xml = ", or XML" * (what == "scenario")
        raise BadInput(f"not a {what}: expected lines of YAML like 'key: value'{or_xml}")
    return documents[0]


def _without_tabs(text: str) -> str:
    """YAML forbids indenting with tabs. Allow it where only one reading makes sense."""
    tab = re.search(r"^[ -]*\t", text, re.MULTILINE)
    is_mixed = tab and re.search(r"^\t*(?: +[^\s#]|[ -]+\t)", text, re.MULTILINE)
    widths, errors = {}, []
    for width in _TAB_WIDTHS if is_mixed else _TAB_WIDTHS[:1]:
        try:
            widths[_structure(text.expandtabs(width))] = width
        except yaml.YAMLError as error:
            errors.append(error)
    if tab and len(widths) > 1:
        line = text.count("\n", 0, tab.start()) + 1
        raise BadInput(f"line {line}: the meaning depends on a tab's width: indent with spaces")
    if not widths:
        raise _not_yaml(errors[0], " (the file has tabs: indent with spaces)" * bool(tab))
    return text.expandtabs(*widths.values())


@dataclass
class _Collection:
    """One that has begun and not ended."""

    anchor: str | None
    values_before: float
    deepest: int


def _structure(text: str) -> tuple[type, ...]:
    """The kinds of the text's events. This pass keeps what is too large from the composer."""
    kinds, values, parents = [], 0.0, [_Collection(None, 0, 0)]
    extents: dict[str | None, tuple[float, int]] = {}  # The values and depth under each anchor.
    for event in yaml.parse(text, _LOADER):
        kinds.append(type(event))
        if isinstance(event, yaml.ScalarEvent):
            values += 1
            if event.anchor:  # A long text counts for more, since each alias of it is read again.
                extents[event.anchor] = 1 + len(event.value) // 64, 0
        elif isinstance(event, yaml.CollectionStartEvent):
            extents[event.anchor] = math.inf, 0  # An alias within would have no end.
            parents.append(_Collection(event.anchor, values, len(parents)))
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            done = parents.pop()
            extents[done.anchor] = values - done.values_before, done.deepest - len(parents) + 1
            parents[-1].deepest = max(parents[-1].deepest, done.deepest)
        elif isinstance(event, yaml.AliasEvent):
            count, depth = extents.get(event.anchor, (1, 0))
            values += count
            parents[-1].deepest = max(parents[-1].deepest, len(parents) - 1 + depth)
        else:
            values += 1
        if parents[-1].deepest > limits.NESTING:
            raise BadInput(f"the YAML is nested more than {limits.NESTING} deep")
        limits.require_at_most(limits.VALUES, values, "values in the YAML, aliases included")
    return tuple(kinds)


def _not_yaml(error: yaml.YAMLError, hint: str = "") -> BadInput:
    if not isinstance(error, yaml.MarkedYAMLError):
        return BadInput(f"not valid YAML: {str(error).splitlines()[0]}")
    places = ((error.context, error.context_mark), (error.problem, error.problem_mark))
    causes = (f"{cause} at line {mark.line + 1}" for cause, mark in places if cause and mark)
    return BadInput(f"not valid YAML: {', '.join(causes)}{hint}")


def read_points(node: yaml.SequenceNode, what: str) -> list[list[float]]:
    return [read_numbers(point, what, ("x", "y")) for point in node.value]


def read_numbers(node: yaml.Node, what: str, names: Sequence[str]) -> list[float]:
    if not isinstance(node, yaml.SequenceNode) or len(node.value) != len(names):
        raise BadInput(f"{line_of(node)}: {what} must be [{', '.join(names)}]")
    return [read_number(item, what) for item in node.value]


def read_number(node: yaml.Node, what: str) -> float:
    if not isinstance(node, yaml.ScalarNode):
        raise BadInput(f"{line_of(node)}: {what}: expected a number")
    return parse_number(node.value, f"{line_of(node)}: {what}")


def is_blank(node: yaml.Node) -> bool:
    return node.value in ("", "~", "null", "Null", "NULL")


def line_of(node: yaml.Node) -> str:
    return f"line {node.start_mark.line + 1}"
