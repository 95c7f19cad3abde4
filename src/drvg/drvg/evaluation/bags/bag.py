"""A bag's topics, and its messages one at a time."""

import math
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from rosbags.interfaces import MessageDefinitionFormat
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from drvg.errors import BadInput
from drvg.evaluation.bags import Warn
from drvg.evaluation.bags.storage import open_readers
from drvg.messages import Message
from drvg.messages.fields import from_time


class BagRecord(NamedTuple):
    topic: str
    time: int
    """The message was recorded at this time, in nanoseconds."""
    message: Message

    def stamp(self, header: Message) -> int:
        """Return a header's stamp, or else the time of recording. It is never 0, tf's "newest"."""
        return from_time(header.stamp) or self.time or 1


class Bag:
    """A bag is open for reading. Only one pass over it may be under way at a time.

    Attributes:
        topics: The type of each that has messages.
        definitions: Of those types, if the bag has them.
        end: What was recorded from then on is left out.
    """

    def __init__(self, path: Path, scope: ExitStack, warn: Warn) -> None:
        self.path, self.warn = path, warn
        self.end: float = math.inf
        with _reading():
            self._readers = open_readers(path, scope, warn)
        used = [each for reader in self._readers for each in reader.connections if each.msgcount]
        self.topics = {each.topic: each.msgtype for each in sorted(used, key=lambda x: x.topic)}
        # The standard messages that are read here have been the same in every ROS 2.
        self._types = get_typestore(Stores.ROS2_JAZZY)
        self.definitions = {
            each.msgtype: each.msgdef.data
            for each in used
            if each.msgdef.format == MessageDefinitionFormat.MSG
        }

    def raw(self, topics: Collection[str | None]) -> Iterator[BagRecord]:
        """Yield the records of some topics, with each message as its bytes."""
        with _reading():
            for reader in self._readers:
                if wanted := [each for each in reader.connections if each.topic in topics]:
                    for connection, time, data in reader.messages(wanted):
                        if time < self.end:
                            yield BagRecord(connection.topic, time, data)

    def read(self, *topics: str | None) -> Iterator[BagRecord]:
        return map(self.decoded, self.raw(topics))

    def decoded(self, record: BagRecord) -> BagRecord:
        kind = self.topics[record.topic]
        with _reading(f"a message on {record.topic} "):
            if kind not in self._types.types:
                if kind not in self.definitions:
                    raise BadInput(f"it lacks the definition of {kind}, the type of {record.topic}")
                found = get_types_from_msg(self.definitions[kind], kind)
                self._types.register({k: v for k, v in found.items() if k not in self._types.types})
            return record._replace(message=self._types.deserialize_cdr(record.message, kind))

    def of_type(self, *kinds: str) -> list[str]:
        return [topic for topic, kind in self.topics.items() if kind in kinds]

    def beside(self, topic: str, name: str, kind: str) -> str | None:
        """Return the topic of that name and type in another's namespace, or the nearest above."""
        names = (str(space / name) for space in PurePosixPath("/", topic).parents)
        known = {f"/{each.lstrip('/')}": each for each in self.of_type(kind)}
        return next((known[each] for each in names if each in known), None)

    def lacks(self, what: str) -> BadInput:
        rows = [f"\n  {topic}  {kind}" for topic, kind in self.topics.items()]
        present = f"Its topics are:{''.join(rows)}" if rows else "It has no messages at all."
        return BadInput(f"it has no {what}. {present}")


@contextmanager
def open_bag(path: Path, warn: Warn) -> Iterator[Bag]:
    """Open a bag. Any `BadInput` that is raised while it is open gets the bag's name."""
    try:
        with ExitStack() as scope:
            yield Bag(path, scope, warn)
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from None


@contextmanager
def _reading(what: str = "") -> Iterator[None]:
    try:
        yield
    except BadInput:
        raise
    except Exception as error:  # damage comes out of rosbags, SQLite and zstd as errors of any kind
        raise BadInput(f"{what}cannot be read: {error}") from None
