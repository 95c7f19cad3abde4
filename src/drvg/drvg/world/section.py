"""A YAML mapping, key by key."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import yaml

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.text import naming, nearest, parse_flag, quoted, read_text
from drvg.world.yaml_nodes import (
    compose,
    is_blank,
    line_of,
    read_number,
    read_numbers,
    read_points,
)

_NEAR_MISS = 0.88
"""Any less, and `invert_left_wheel` would pass for a misspelt `invert_right_wheel`."""


class Section:
    """Keys that nobody asks for belong to other programs, unless they look like one that is absent.

    Each method raises `BadInput` with the key's full name, and its line if any.
    """

    def __init__(self, node: yaml.Node, prefix: str = "") -> None:
        self._prefix = prefix
        self._pairs: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        if is_blank(node):
            return
        if not isinstance(node, yaml.MappingNode):
            raise BadInput(f"{line_of(node)}: {prefix[:-1] or '<<'} must be lines of 'key: value'")
        for key, value in node.value:
            name = key.value if isinstance(key, yaml.ScalarNode) else "..."
            if name in self._pairs:
                raise BadInput(f"{line_of(key)}: {prefix}{name:.40} is given twice")
            self._pairs[name] = key, value
        if "<<" in self._pairs:  # YAML's merge key
            _, merged = self._pairs.pop("<<")
            for other in merged.value if isinstance(merged, yaml.SequenceNode) else [merged]:
                for name, pair in Section(other, prefix)._pairs.items():
                    self._pairs.setdefault(name, pair)

    def __iter__(self) -> Iterator[str]:
        return iter(self._pairs)

    def allow_only(self, keys: Sequence[str]) -> None:
        for name in self:
            if name not in keys:
                guess = nearest(name, keys)
                hint = f"did you mean {guess!r}?" if guess else f"expected {', '.join(keys)}"
                raise self._unknown(name, hint)

    def has(self, key: str) -> bool:
        if key not in self._pairs and (typo := nearest(key, self._pairs, _NEAR_MISS)):
            raise self._unknown(typo, f"did you mean {self._prefix + key!r}?")
        return key in self._pairs

    def node(self, key: str) -> yaml.Node:
        if not self.has(key):
            raise BadInput(f"{self._prefix}{key} is missing")
        return self._pairs[key][1]

    def place(self, key: str) -> str:
        """How a message about the key begins."""
        return f"{line_of(self.node(key))}: {self._prefix}{key:.40}"

    def section(self, key: str) -> "Section":
        return Section(self.node(key), f"{self._prefix}{key}.")

    def text(self, key: str) -> str:
        node = self.node(key)
        if not isinstance(node, yaml.ScalarNode) or is_blank(node):
            raise BadInput(f"{self.place(key)} needs one value")
        if "\N{REPLACEMENT CHARACTER}" in node.value:
            raise BadInput(f"{self.place(key)} is in an unknown code page: save the file as UTF-8")
        return str(node.value).strip()

    def choice(self, key: str, choices: Collection[str]) -> str:
        by_lower, text = {choice.lower(): choice for choice in choices}, self.text(key)
        if text.lower() not in by_lower:
            listed = ", ".join(choices)
            raise BadInput(f"{self.place(key)} must be one of {listed}, not {quoted(text)}")
        return by_lower[text.lower()]

    def flag(self, key: str) -> bool:
        return parse_flag(self.text(key), self.place(key))

    def positive(self, key: str, *, may_be_zero: bool = False) -> float:
        number = read_number(self.node(key), self._prefix + key)
        if number < 0 or (number == 0 and not may_be_zero):
            bound = "0 or more" if may_be_zero else "above 0"
            raise BadInput(f"{self.place(key)} must be {bound}, not {number:g}")
        return number

    def between(self, key: str, least: float, most: float) -> float:
        number = read_number(self.node(key), self._prefix + key)
        if not least <= number <= most:
            bounds = f"{least:.10g} to {most:.10g}"
            raise BadInput(f"{self.place(key)} must be from {bounds}, not {number:g}")
        return number

    def whole(self, key: str, least: int = 1, most: int = 2**31 - 1) -> int:
        number = self.between(key, least, most)
        if not number.is_integer():
            raise BadInput(f"{self.place(key)} must be a whole number, not {number:g}")
        return int(number)

    def numbers(self, key: str, names: Sequence[str] = ("x", "y")) -> Floats:
        return np.array(read_numbers(self.node(key), self._prefix + key, names))

    def points(self, key: str) -> Floats:
        return np.array(read_points(self._list(key), f"a point of {self._prefix}{key}"))

    def matrix(self, key: str) -> Floats:
        """Its numbers row after row, from a list, a list of rows, or OpenCV's and ROS's `data`."""
        if isinstance(self.node(key), yaml.MappingNode):
            return self.section(key).matrix("data")
        items = self._list(key).value
        rows = (row.value if isinstance(row, yaml.SequenceNode) else [row] for row in items)
        return np.array([read_number(item, self._prefix + key) for row in rows for item in row])

    def _list(self, key: str) -> yaml.SequenceNode:
        node = self.node(key)
        if not isinstance(node, yaml.SequenceNode):
            raise BadInput(f"{self.place(key)} must be a list")
        return node

    def _unknown(self, name: str, hint: str) -> BadInput:
        return BadInput(f"{line_of(self._pairs[name][0])}: unknown key {quoted(name)}: {hint}")


@contextmanager
def reading(file: Path, what: str) -> Iterator[Section]:
    """The top of a file. Any `BadInput` that is raised meanwhile gets the file's name."""
    with naming(file):
        yield Section(compose(read_text(file), what))
