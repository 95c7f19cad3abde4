"""The far end of the serial line, on a pseudo-terminal. It shares no code with the encoder."""

import errno
import os
import select
import tty
from collections import Counter
from contextlib import suppress
from pathlib import Path

from drvg.errors import BadInput

BOOT = 1.2
"""Seconds after its port is opened in which the access point hears nothing."""
COUNTERS = ("frame_ok", "bad_ck", "bad_len", "send_ok", "send_fail")

Packet = tuple[int, bytes]
"""A level, and its payload."""


class AccessPoint:
    """The v4 access point, at a path that exists while it is plugged in. Times are seconds.

    Raises:
        BadInput: The path cannot be made.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._master: int | None = None
        self._opened_at: float | None = None
        self._report_due = 0.0
        self._unread = b""
        self._counts: Counter[str] = Counter()
        self._is_streaming = False
        self.plug_in()

    def plug_in(self) -> None:
        if self._master is not None:
            return
        master, slave = os.openpty()
        tty.setraw(slave)
        os.set_blocking(master, False)
        try:
            self._path.symlink_to(os.ttyname(slave))
        except OSError as error:
            os.close(master)
            raise BadInput(f"the port {self._path} cannot be made: {error.strerror}") from None
        finally:
            os.close(slave)
        self._master = master

    def unplug(self) -> None:
        if self._master is not None:
            self._path.unlink(missing_ok=True)
            os.close(self._master)
        self._master = self._opened_at = None

    def wait_for_bytes(self, seconds: float) -> None:
        """If the last poll found some, give the host that long to write again."""
        if self._master is not None and self._is_streaming:
            select.select([self._master], [], [], seconds)

    def poll(self, now: float) -> list[Packet]:
        """Take what the host has written, and return what is broadcast."""
        self._is_streaming = False
        if self._master is None:
            return []
        try:
            data = os.read(self._master, 65536)
        except OSError as error:
            if error.errno != errno.EAGAIN:  # nobody has the port open
                self._opened_at = None
                return []
            data = b""
        self._is_streaming = bool(data)
        if self._opened_at is None:
            self._opened_at, self._report_due, self._unread = now, now + BOOT + 1, b""
            self._counts.clear()
            self._say("virtual access point: starting")
        if now < self._opened_at + BOOT:
            return []
        packets = self._parse(data)
        if now >= self._report_due:
            self._say("[STAT] " + " ".join(f"{name}={self._counts[name]}" for name in COUNTERS))
            self._counts.clear()
            self._report_due = now + 1
        return packets

    def _parse(self, data: bytes) -> list[Packet]:
        packets, rest = [], self._unread + data
        while (start := rest.find(b"\xaa\x55")) >= 0 and len(rest := rest[start:]) >= 4:
            if rest[3] != 32:
                self._counts["bad_len"] += 1
                rest = rest[4:]
                continue
            if len(rest) < 37:
                break
            check = 0
            for byte in rest[2:37]:
                check ^= byte
            self._counts.update(["bad_ck"] if check else ["frame_ok", "send_ok"])
            if not check:
                packets.append((rest[2], rest[4:36]))
            rest = rest[37:]
        self._unread = rest[-36:]
        return packets

    def _say(self, line: str) -> None:
        assert self._master is not None
        with suppress(OSError):  # a host that does not read misses it
            os.write(self._master, f"{line}\r\n".encode())
