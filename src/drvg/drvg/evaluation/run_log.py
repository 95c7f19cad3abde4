"""A benchmark's folder: `runs.jsonl`, and a copy of each scenario that it names."""

import codecs
import fcntl
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from drvg import limits
from drvg.errors import BadInput
from drvg.evaluation.bench import Job
from drvg.evaluation.output import require_writable, unwritable, write_atomically
from drvg.evaluation.run import Identity, Run, read_run, shared_conditions
from drvg.text import encoding_of, naming, read_bytes
from drvg.world.load import load_scenario
from drvg.world.scenario import Scenario
from drvg.world.yaml_format import to_yaml

_RECORD_START = b'{"format"'


class RunLog:
    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / "runs.jsonl"

    def open_for(self, jobs: Sequence[Job]) -> list[Job]:
        """Make the folder ready, and return the jobs that it has no run of yet.

        Raises:
            BadInput: It cannot be read or written, or its runs cannot be compared with these.
        """
        wanted = {job.as_run(): job for job in jobs}
        left = [wanted[run] for run in self._admit(list(wanted))]
        for digest, scenario in {job.digest: job.scenario for job in jobs}.items():
            self._keep_scenario(digest, scenario)
        return left

    def absorb(self, others: Sequence["RunLog"]) -> None:
        """Add the runs that other folders have and this one lacks. Raises as `open_for` does."""
        homes = {run: other for other in others for run in other.read()}
        runs = self._admit(list(homes))
        for run in {run.digest: run for run in runs}.values():
            if run.digest and (scenario := homes[run].scenario_of(run)):
                self._keep_scenario(run.digest, scenario)
        self.append(run.record for run in runs)

    def _admit(self, runs: Sequence[Run]) -> list[Run]:
        """Those that are new here."""
        old = self.read()
        try:
            shared_conditions([*old, *runs])
        except BadInput as error:
            raise BadInput(f"{self.path}: {error}: keep them in separate folders") from None
        self._create()
        new = {id(run.record) for run in distinct([*old, *runs])}
        return [run for run in runs if id(run.record) in new]

    def _create(self) -> None:
        if self.folder.exists() and not self.folder.is_dir():
            raise BadInput(f"{self.folder}: this is a file, and a folder is needed")
        try:
            (self.folder / "scenarios").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise unwritable(self.folder, error) from None
        require_writable(self.path)
        if (data := self._bytes()) != (as_utf8 := _as_utf8(data)):
            write_atomically(self.path, as_utf8)
        self.append([])

    def read(self) -> list[Run]:
        """The runs so far. A last line that a crash cut short is not one.

        Raises:
            BadInput: Another line is not a result.
        """
        data, runs = _as_utf8(self._bytes()), []
        for number, line in enumerate(data[: len(data) - _torn_length(data)].splitlines(), start=1):
            if line := line.removeprefix(codecs.BOM_UTF8).strip():
                with naming(f"{self.path}: line {number}"):
                    runs.append(read_run(_parse(line)))
        return runs

    def _bytes(self) -> bytes:
        with naming(self.path):
            is_there = os.path.lexists(self.path)
            return read_bytes(self.path, limits.RUN_LOG_BYTES) if is_there else b""

    def append(self, records: Iterable[dict[str, Any]]) -> None:
        """Put records on the disk now. Several processes may share the file."""
        lines = "".join(json.dumps(record) + "\n" for record in records).encode()
        try:
            with self.path.open("a+b") as file:
                _lock(file)
                file.write(_mend_ending(file) + lines)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise unwritable(self.path, error) from None

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Shards take turns to read and report, so that the last report is of all their runs."""
        turn = self.folder / ".report.lock"
        try:
            file = turn.open("ab")
        except OSError as error:
            raise unwritable(turn, error) from None
        with file:
            _lock(file)
            yield

    def _keep_scenario(self, digest: str, scenario: Scenario) -> None:
        if not self._copy(digest).exists():
            write_atomically(self._copy(digest), to_yaml(scenario).encode())

    def scenario_of(self, run: Run) -> Scenario | None:
        """The copy or, for a run without a digest, the file if it is still there."""
        try:
            return load_scenario(self._copy(run.digest) if run.digest else run.scenario)
        except BadInput:
            return None

    def _copy(self, digest: str) -> Path:
        return self.folder / "scenarios" / f"{digest}.yaml"


def distinct(runs: Iterable[Run]) -> list[Run]:
    """Each run once, as first recorded."""
    firsts: dict[Identity, Run] = {}
    for run in runs:
        firsts.setdefault(run.identity, run)
    return list(firsts.values())


def _lock(file: BinaryIO) -> None:
    with suppress(OSError):  # some clusters' file systems have no locks
        fcntl.lockf(file, fcntl.LOCK_EX)


def _as_utf8(data: bytes) -> bytes:
    """PowerShell joins files into UTF-16."""
    if (encoding := encoding_of(data)) != "utf-8-sig":
        with suppress(UnicodeError):  # The line to blame is named later.
            return data.decode(encoding).encode()
    return data


def _parse(line: bytes) -> object:
    limits.require_at_most(limits.TEXT_BYTES, len(line), "bytes in it")
    try:
        return json.loads(line.decode())
    except (ValueError, RecursionError):
        raise BadInput("this is not one JSON object in UTF-8") from None


def _torn_length(data: bytes) -> int:
    """The length of the last line, if it is the beginning of a record and no more."""
    last = data.rpartition(b"\n")[2]
    is_ours = _RECORD_START.startswith(last[: len(_RECORD_START)])
    if b"\r" in last or len(last) > limits.TEXT_BYTES or not is_ours:
        return 0
    try:
        _parse(last)
    except BadInput:
        return len(last)
    return 0


def _mend_ending(file: BinaryIO) -> bytes:
    """Cut a torn last line off. Returns the line end that a whole one lacks, if any."""
    file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
    if file.read() in (b"", b"\n"):
        return b""
    file.seek(0)
    data = file.read()
    torn = _torn_length(data)
    file.truncate(len(data) - torn)
    return b"" if torn else b"\n"
