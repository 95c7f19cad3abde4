"""A rosbag2 folder with one MCAP file, which is readable up to its last flush whatever happens."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Final

from rosbags import interfaces
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.rosbag2.storage_mcap import McapWriter
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from drvg.errors import BadInput
from drvg.evaluation.output import unwritable

VERSION: Final = 8
"""Of rosbag2's metadata: the last whose QoS profiles are spelt as Humble spells them."""
NEVER = interfaces.QosTime(9223372036, 854775807)


def require_new(folder: Path) -> None:
    """Raises `BadInput` if a bag cannot be started there."""
    if os.path.lexists(folder):
        raise BadInput(f"{folder}: exists already, and a bag is never overwritten")
    above = next(parent for parent in folder.absolute().parents if os.path.lexists(parent))
    if not (above.is_dir() and os.access(above, os.W_OK)):
        raise BadInput(f"{folder}: cannot be written: {above} is not a folder to write in")


class BagWriter:
    """Each method raises `BadInput` if the disk refuses."""

    def __init__(self, folder: Path) -> None:
        require_new(folder)
        self._folder = folder
        self._types = get_typestore(Stores.EMPTY)
        self._connections: dict[str, interfaces.Connection] = {}
        self._writer = Writer(folder, version=VERSION, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        with self._writing():
            self._writer.open()
        self.flush()

    def __contains__(self, topic: str) -> bool:
        return topic in self._connections

    def add_topic(
        self, topic: str, kind: str, definitions: Mapping[str, str], *, is_latched: bool
    ) -> None:
        """`definitions` has the fields of the type `kind`, and of each type inside it."""
        for name, text in definitions.items():
            self._types.register(get_types_from_msg(text, name))
        durability = interfaces.QosDurability["TRANSIENT_LOCAL" if is_latched else "VOLATILE"]
        offer = interfaces.Qos(
            history=interfaces.QosHistory.KEEP_LAST,
            depth=100,
            reliability=interfaces.QosReliability.RELIABLE,
            durability=durability,
            deadline=NEVER,
            lifespan=NEVER,
            liveliness=interfaces.QosLiveliness.AUTOMATIC,
            liveliness_lease_duration=NEVER,
            avoid_ros_namespace_conventions=False,
        )
        self._connections[topic] = self._writer.add_connection(
            topic, kind, typestore=self._types, offered_qos_profiles=[offer]
        )

    def write(self, topic: str, time: int, data: bytes) -> None:
        with self._writing():
            self._writer.write(self._connections[topic], time, data)

    def flush(self) -> None:
        # By itself, rosbags holds messages back until it has a megabyte of them.
        storage = self._writer.storage
        assert isinstance(storage, McapWriter)
        with self._writing():
            if storage.chunk.msgs:
                storage.close_chunk()
            storage.bio.flush()
            os.fsync(storage.bio.fileno())

    def close(self) -> None:
        """Add the index and metadata.yaml."""
        with self._writing():
            self._writer.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise unwritable(self._folder, error) from None
