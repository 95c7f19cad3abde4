"""The serial line to the cars' radio: found, watched, and opened again when it is lost."""

import errno
import glob
import math
import re
from collections.abc import Callable
from contextlib import suppress

import serial

from drvg.control.health import Health, Level
from drvg.errors import BadInput

LIKELY_PORTS = ("/dev/cu.usbmodem*", "/dev/ttyACM*", "/dev/ttyUSB*")
BOOT = 2.0
"""Seconds. Opening its port restarts the access point."""
REPORT_TIMEOUT = 3.0
"""Seconds without a report, of which the access point sends one a second."""
RETRY = 0.5
_CAUSES: dict[int | None, str] = {
    errno.ENOENT: "it is not plugged in",
    errno.EACCES: "permission denied: join the group that owns it, often dialout",
    errno.EAGAIN: "another program has locked it",
}
_REPORT = re.compile(rb"\[STAT\]((?: \w+=\d{1,10})+)\s*$")


class _Port:
    def __init__(self, name: str, baudrate: int, now: float) -> None:
        self.serial = serial.Serial(name, baudrate, timeout=0, write_timeout=0.1, exclusive=True)
        self.opened_at = now
        self.reported_at = -math.inf
        self.counters: dict[str, int] = {}
        self._unended = b""

    def listen(self, now: float) -> None:
        *lines, rest = (self._unended + self.serial.read(4096)).split(b"\n")
        self._unended = rest[-200:]
        for line in lines:
            if line.startswith(b"[STATUS]"):
                raise serial.SerialException("it runs the Wi-Fi firmware, whose frames differ")
            if report := _REPORT.search(line):
                pairs = (pair.split("=") for pair in report[1].decode().split())
                self.counters = {name: int(count) for name, count in pairs}
                self.reported_at = now


class Link:
    """Never waits for a device. Times are seconds on the caller's clock.

    Args:
        port: A device, a pattern such as /dev/ttyACM*, or "auto" for the likely ones. Those that
            match are only listened to, until one reports as an access point does.
        reports: Whether the radio is an access point. An XBee says nothing.

    Raises:
        BadInput: A radio that says nothing is to be found.
    """

    def __init__(self, port: str, baudrate: int, *, reports: bool) -> None:
        self._patterns = LIKELY_PORTS if port.lower() == "auto" else (port,)
        self._must_search = any(map(glob.has_magic, self._patterns))
        if self._must_search and not reports:
            raise BadInput(f"an XBee does not answer, so name its port in place of {port!r}")
        self._baudrate, self._reports = baudrate, reports
        self._open: dict[str, _Port] = {}
        self._faults: dict[str, str] = {}
        self._searched_at = -math.inf
        self.port = ""
        """The device that frames go to, while there is one."""

    @property
    def counters(self) -> dict[str, int]:
        """The access point's last report, which covers one second."""
        return self._open[self.port].counters if self.port else {}

    def send(self, frame: bytes, now: float) -> None:
        """Look after the line, and write the frame if the radio is there. None is queued."""
        if not self.port and abs(now - self._searched_at) >= RETRY:
            self._search(now)
        for name in list(self._open):
            self._attempt(name, lambda port: port.listen(now))
        if not self.port:
            self._choose(now)
        if self.port:
            self._attempt(self.port, lambda port: port.serial.write(frame))

    def close(self, farewell: bytes) -> None:
        if self.port:
            self._attempt(self.port, lambda port: port.serial.write(farewell))
        for name in list(self._open):
            self._drop(name)

    def health(self, now: float) -> Health:
        if not self.port:
            if self._open and not self._must_search:
                return Health(Level.WARN, f"waiting for {self._patterns[0]} to start")
            causes = self._faults | dict.fromkeys(self._open, "it has sent no report")
            said = "; ".join(f"{name}: {cause}" for name, cause in sorted(causes.items()))
            return Health(Level.ERROR, f"no radio at {said or ', '.join(self._patterns)}")
        port, counters = self._open[self.port], self.counters
        if self._reports and now - max(port.reported_at, port.opened_at + BOOT) > REPORT_TIMEOUT:
            return Health(Level.ERROR, f"{self.port} sends no reports: is it the access point?")
        if any(counters.get(name) for name in ("bad_ck", "bad_len", "send_fail")):
            return Health(Level.WARN, f"the access point at {self.port} is losing frames")
        return Health(Level.OK, f"sending to {self.port}")

    def _search(self, now: float) -> None:
        self._searched_at = now
        names = list(self._patterns)
        if self._must_search:
            names = sorted(name for each in names for name in glob.glob(each))  # noqa: PTH207
        self._faults = {name: self._faults[name] for name in names if name in self._faults}
        for name in names:
            try:
                self._open[name] = self._open.get(name) or _Port(name, self._baudrate, now)
            except Exception as error:  # pyserial lets those of termios through, among others
                # pyserial's own words name the port twice.
                cause = getattr(error.__context__, "errno", None)
                self._faults[name] = _CAUSES.get(cause) or str(error)

    def _choose(self, now: float) -> None:
        for name, port in self._open.items():
            has_booted = not self._reports or now - port.opened_at >= BOOT
            if port.counters or (has_booted and not self._must_search):
                self.port = name
                break
        for other in self._open.keys() - {self.port} if self.port else ():
            self._drop(other)

    def _attempt(self, name: str, action: Callable[[_Port], object]) -> None:
        try:
            action(self._open[name])
        except OSError as error:
            self._faults[name] = str(error)
            # What is still queued would be stale by the time that it arrived.
            with suppress(Exception):
                self._open[name].serial.reset_output_buffer()
            self._drop(name)

    def _drop(self, name: str) -> None:
        with suppress(OSError):
            self._open.pop(name).serial.close()
        if name == self.port:
            self.port = ""
