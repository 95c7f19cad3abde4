"""YAML as a tree of nodes, which both YAML formats read in place of the loaded values.

Nodes know their line, keep a repeated key, and leave `1e-3` and `010` as text, which YAML 1.1
would turn into a string and into 8.
"""

from collections.abc import Sequence

import yaml

from drvg.errors import BadInput
from drvg.world.text import parse_number

MAX_DEPTH = 20
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def compose(text: str, what: str = "scenario") -> yaml.MappingNode:
    """The mapping that the text holds.

    Raises:
        BadInput: It holds something else, or is not YAML.
    """
    # YAML forbids indenting with tabs, but no value here could be changed by allowing it.
    text = text.expandtabs()
    try:
        _require_shallow(text)
        documents = [node for node in yaml.compose_all(text, _LOADER) if not is_blank(node)]
    except yaml.MarkedYAMLError as error:
        places = ((error.context, error.context_mark), (error.problem, error.problem_mark))
        causes = (f"{cause} at line {mark.line + 1}" for cause, mark in places if cause and mark)
        raise BadInput(f"not valid YAML: {', '.join(causes)}") from None
    except yaml.YAMLError as error:
        raise BadInput(f"not valid YAML: {str(error).splitlines()[0]}") from None
    if len(documents) > 1:
        raise BadInput(f"{line_of(documents[1])}: a second YAML document; a file holds one {what}")
    if not documents or not isinstance(documents[0], yaml.MappingNode):
        or_xml = ", or XML" * (what == "scenario")
        raise BadInput(f"not a {what}: expected lines of YAML like 'key: value'{or_xml}")
    return documents[0]


def _require_shallow(text: str) -> None:
    """Refuse nesting that would overflow the stack of PyYAML's recursive composer."""
    depth = 0
    for event in yaml.parse(text, _LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise BadInput(f"the YAML is nested more than {MAX_DEPTH} deep")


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
