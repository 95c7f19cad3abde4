"""The platform's YAML files, key by key. Keys that nobody asks for belong to other programs."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import yaml

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.world.text import nearest, read_text
from drvg.world.yaml_nodes import compose, is_blank, line_of, read_number, read_numbers

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Section:
    """A mapping. Each method raises `BadInput` with the key's full name, and its line if any."""

    def __init__(self, node: yaml.Node, prefix: str = "") -> None:
        self._prefix = prefix
        self._nodes: dict[str, yaml.Node] = {}
        if is_blank(node):
            return
        if not isinstance(node, yaml.MappingNode):
            raise BadInput(f"{line_of(node)}: {prefix[:-1]} must be lines of 'key: value'")
        for key, value in node.value:
            name = key.value if isinstance(key, yaml.ScalarNode) else "..."
            if name in self._nodes:
                raise BadInput(f"{line_of(key)}: {prefix}{name} is given twice")
            self._nodes[name] = value

    def __iter__(self) -> Iterator[str]:
        return iter(self._nodes)

    def place(self, key: str) -> str:
        """How a message about the key begins."""
        return f"{line_of(self._node(key))}: {self._prefix}{key}"

    def section(self, key: str) -> "Section":
        return Section(self._node(key), f"{self._prefix}{key}.")

    def text(self, key: str) -> str:
        node = self._node(key)
        if not isinstance(node, yaml.ScalarNode) or is_blank(node):
            raise BadInput(f"{self.place(key)} needs one value")
        return str(node.value).strip()

    def choice(self, key: str, choices: Collection[str]) -> str:
        by_lower, text = {choice.lower(): choice for choice in choices}, self.text(key)
        if text.lower() not in by_lower:
            raise BadInput(f"{self.place(key)} must be one of {', '.join(choices)}, not {text!r}")
        return by_lower[text.lower()]

    def flag(self, key: str) -> bool:
        return _FLAGS[self.choice(key, _FLAGS)]

    def number(self, key: str, *, may_be_zero: bool = False) -> float:
        number = read_number(self._node(key), self._prefix + key)
        if number < 0 or (number == 0 and not may_be_zero):
            bound = "0 or more" if may_be_zero else "above 0"
            raise BadInput(f"{self.place(key)} must be {bound}, not {number:g}")
        return number

    def whole(self, key: str, least: int = 1, most: float = math.inf) -> int:
        number = read_number(self._node(key), self._prefix + key)
        if not (number.is_integer() and least <= number <= most):
            bound = f"from {least}" + (f" to {most}" if most < math.inf else " up")
            raise BadInput(f"{self.place(key)} must be a whole number {bound}, not {number:g}")
        return int(number)

    def pair(self, key: str) -> Floats:
        return np.array(read_numbers(self._node(key), self._prefix + key, ("x", "y")))

    def points(self, key: str) -> Floats:
        name = f"a point of {self._prefix}{key}"
        return np.array([read_numbers(item, name, ("x", "y")) for item in self._items(key)])

    def matrix(self, key: str) -> Floats:
        """A list of numbers, or of rows of them, row after row."""
        rows = (
            row.value if isinstance(row, yaml.SequenceNode) else [row] for row in self._items(key)
        )
        return np.array([read_number(item, self._prefix + key) for row in rows for item in row])

    def _items(self, key: str) -> list[yaml.Node]:
        node = self._node(key)
        if not isinstance(node, yaml.SequenceNode):
            raise BadInput(f"{self.place(key)} must be a list")
        return list(node.value)

    def _node(self, key: str) -> yaml.Node:
        if key not in self._nodes:
            typo = nearest(key, self._nodes, likeness=0.88)
            hint = f": is {typo!r} at {line_of(self._nodes[typo])} meant to be it?" if typo else ""
            raise BadInput(f"{self._prefix}{key} is missing{hint}")
        return self._nodes[key]


@contextmanager
def reading(file: Path) -> Iterator[Section]:
    """The top of a file. Any `BadInput` that is raised meanwhile gets the file's name."""
    try:
        yield Section(compose(read_text(file), "microMVP file"))
    except BadInput as error:
        raise BadInput(f"{file}: {error}") from None
