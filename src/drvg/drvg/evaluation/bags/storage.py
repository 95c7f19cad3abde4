"""Open a bag's files, even if their recorder never closed them."""

import re
import shlex
import struct
from contextlib import ExitStack
from pathlib import Path

from rosbags.rosbag2 import Reader
from rosbags.rosbag2.reader import DirectoryReader
from rosbags.rosbag2.storage_mcap import McapReader

from drvg.errors import BadInput
from drvg.evaluation.bags import Warn

SUFFIXES = (".mcap", ".db3")
MAGIC = b"\x89MCAP0\r\n"
RECORD = struct.Struct("<BQ")
"""How each record of an MCAP file begins: its kind and its length."""
DATA_END = 0x0F
UNPACK = "without a metadata.yaml, it must be unpacked with unzstd"


class UnclosedMcap(McapReader):
    """Reads the records that are whole, in the order of the file."""

    def open(self) -> None:
        self.bio = file = self.path.open("rb")
        size = self.path.stat().st_size
        self.data_start = self.data_end = file.seek(len(MAGIC))
        while len(head := file.read(RECORD.size)) == RECORD.size:
            kind, length = RECORD.unpack(head)
            # A loss of power can leave zeros.
            if kind in (0, DATA_END) or file.tell() + length > size:
                break
            self.data_end = file.seek(length, 1)
        self.meta_scan()
        assert self.statistics is not None
        counts = self.statistics.channel_message_counts
        self.connections = [each._replace(msgcount=counts[each.id]) for each in self.connections]

    messages = McapReader.messages_scan


def open_readers(path: Path, scope: ExitStack, warn: Warn) -> list[Reader | McapReader]:
    """For a bag's folder, its metadata.yaml or one of its files. The scope closes them."""
    if not path.exists():
        raise BadInput("there is no such bag")
    if path.name == "metadata.yaml":
        path = path.parent
    if not path.is_dir():
        _check_sqlite(path, warn)
        return [_open_file(path, scope, warn)]
    files = sorted((file for file in path.iterdir() if file.suffix in SUFFIXES), key=_split_number)
    for file in files:
        _check_sqlite(file, warn)
    if (path / "metadata.yaml").exists():
        try:
            return [_open_folder(path, scope)]
        except Exception as error:
            if not files:
                raise
            warn(f"reading the files without their metadata.yaml: {str(error).splitlines()[0]}")
    for file in sorted(path.glob("*.zstd")):
        if file.with_suffix("") not in files:
            warn(f"{file.name} is left out: {UNPACK}")
    if not files:
        raise BadInput("this is no bag: it has no metadata.yaml, and no .mcap or .db3 file")
    return [_open_file(file, scope, warn) for file in files]


def _open_folder(folder: Path, scope: ExitStack) -> Reader:
    reader = scope.enter_context(Reader(folder))
    assert isinstance(reader.storage, DirectoryReader)
    # rosbags silently skips a topic whose QoS in a file is not that in metadata.yaml.
    files = reader.storage.storages
    reader.storage.connections = [each for file in files for each in file.connections]
    return reader


def _check_sqlite(file: Path, warn: Warn) -> None:
    """rosbags opens it by a URI that it does not escape, and without its write-ahead log."""
    if file.suffix != ".db3":
        return
    if special := re.search(r"[#?]|%[\da-fA-F]{2}", str(file)):
        raise BadInput(f"a .db3 file cannot be opened with {special[0]!r} in its path: rename it")
    log = file.with_suffix(".db3-wal")
    if log.exists() and log.stat().st_size:
        warn(
            f"the messages in {log.name} are left out. To move them into the bag, run "
            f"sqlite3 {shlex.quote(str(file))} 'PRAGMA wal_checkpoint'"
        )


def _open_file(file: Path, scope: ExitStack, warn: Warn) -> Reader | McapReader:
    if file.suffix == ".bag":
        raise BadInput("convert a bag of ROS 1 first: rosbags-convert --src OLD.bag --dst NEW")
    if file.suffix == ".zstd":
        raise BadInput(f"give the bag's folder: {UNPACK}")
    if file.suffix not in SUFFIXES:
        raise BadInput("this is no bag: give its folder, or an .mcap or .db3 file")
    if not _is_unclosed(file):
        return scope.enter_context(Reader(file))
    warn(f"{file.name} was never closed: reading as much as is whole")
    reader = UnclosedMcap(file)
    scope.callback(reader.close)
    reader.open()
    return reader


def _is_unclosed(file: Path) -> bool:
    with file.open("rb") as stream:
        if not MAGIC.startswith(stream.read(len(MAGIC))):
            return False
        # A recorder that splits its bag may die before the new file has a byte.
        stream.seek(max(len(MAGIC), file.stat().st_size - len(MAGIC)))
        return stream.read() != MAGIC


def _split_number(file: Path) -> tuple[list[int], str]:
    """So that run_10 comes after run_9."""
    return [int(digits) for digits in re.findall(r"\d+", file.stem)], file.name
