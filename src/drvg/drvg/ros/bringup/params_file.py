"""Reads a ROS parameter file, for the few values that decide what a launch starts.

The nodes read the file for themselves. A mistake is named here once, and not by every node.
"""

from pathlib import Path
from typing import Any

import yaml

from drvg.errors import BadInput

EVERY_NODE = "/**"
KEY = "ros__parameters"
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
"""ROS parses with libyaml, which allows tabs in more places than PyYAML's own parser."""


def read_sections(file: str) -> dict[str, dict[str, Any]]:
    """Return the parameters under each node name or wildcard of a file.

    Raises:
        BadInput: The file is missing, or is not one that ROS reads.
    """
    if not Path(file).is_file():
        raise BadInput(f"params_file: no such file: {file}")
    sections: dict[str, dict[str, Any]] = {}
    try:
        content = Path(file).read_bytes()
        for event in yaml.parse(content, _LOADER):
            if isinstance(event, yaml.AliasEvent):
                raise _mistake(event, "ROS does not read aliases: write the value out")
        for document in yaml.compose_all(content, _LOADER):
            _collect(document, "", sections)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise BadInput(f"params_file: {file}{line}: {error.problem}") from None
    except (OSError, ValueError, RecursionError, yaml.YAMLError) as error:
        raise BadInput(f"params_file: {file} cannot be read as YAML in UTF-8: {error}") from None
    return sections


def _collect(node: yaml.Node, name: str, sections: dict[str, dict[str, Any]]) -> None:
    """Add the sections at or below a node. As in ROS, those with the same name are merged."""
    if not isinstance(node, yaml.MappingNode):
        raise _mistake(node, f"parameters must stand below a node's name or '/**', and '{KEY}:'")
    for key, value in node.value:
        if key.value != KEY:
            _collect(value, f"{name}/{key.value}" if name else str(key.value), sections)
        elif name and isinstance(value, yaml.MappingNode):
            sections.setdefault(name, {}).update(_values(value))
        else:
            raise _mistake(key, f"'{KEY}:' needs a node's name above it, and parameters below it")


def _values(section: yaml.MappingNode) -> dict[str, Any]:
    return {str(key.value): _value(key, value) for key, value in section.value}


def _value(key: yaml.Node, value: yaml.Node) -> Any:
    if isinstance(value, yaml.MappingNode):
        return _values(value)
    if isinstance(value, yaml.SequenceNode):
        if not all(isinstance(item, yaml.ScalarNode) for item in value.value):
            raise _mistake(key, f'ROS has no lists of lists: write {key.value} as "[[x, y], ...]"')
        items = [_value(key, item) for item in value.value]
        if {int, float} <= set(map(type, items)):
            raise _mistake(key, f"ROS needs a decimal point in all numbers of {key.value}, or none")
        return items
    if value.tag.endswith(":null") and not value.value:
        raise _mistake(key, f"{key.value} has no value: give it one, or remove the line")
    is_text = not value.tag.endswith((":bool", ":int", ":float"))  # ROS has no dates and no null
    return value.value if is_text else yaml.safe_load(value.value)


def _mistake(where: Any, problem: str) -> yaml.MarkedYAMLError:
    """Return an error that points at a YAML node or event."""
    return yaml.MarkedYAMLError(problem=problem, problem_mark=where.start_mark)
