"""From the bytes of a file that a person saved to text, numbers and names."""

import codecs
import difflib
import math
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from drvg import limits
from drvg.errors import BadInput

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONGEST_NAME = 40


@contextmanager
def naming(file: object) -> Iterator[None]:
    """Put a file's name in front of any `BadInput` that is raised meanwhile."""
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{file}: {error}") from None


def with_home(path: str | os.PathLike[str]) -> str:
    """Expand a leading `~/`, as map_server does. No shell has seen a launch argument's."""
    name = os.fspath(path)
    return os.environ.get("HOME", "~") + name[1:] if name.startswith("~/") else name


def open_input(path: Path, *, may_be_pipe: bool = False) -> BinaryIO:
    """Open a file to read. A pipe that nobody writes to is empty.

    Raises:
        BadInput: It cannot be read, or is a device. The caller names the file.
    """
    try:
        mode = path.stat().st_mode
        if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode) or (may_be_pipe and stat.S_ISFIFO(mode))):
            raise BadInput("cannot be read: it is not an ordinary file")
        file = open(path, "rb", opener=lambda name, flags: os.open(name, flags | os.O_NONBLOCK))  # noqa: SIM115
    except BadInput:
        raise
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    os.set_blocking(file.fileno(), True)
    return file


def read_bytes(path: Path, limit: int, *, may_be_pipe: bool = False) -> bytes:
    """Raises `BadInput` as `open_input` does, or if there are more bytes than the limit."""
    with open_input(path, may_be_pipe=may_be_pipe) as file:
        try:
            data = file.read(limit + 1)
        except OSError as error:
            raise BadInput(f"cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise BadInput(f"the file is larger than {limit / 2**20:g} MiB")
    return data


def read_text(path: Path) -> str:
    """The text of a file in any usual encoding, with plain line ends and spaces.

    Raises:
        BadInput: The file cannot be read, or is no text. The caller names the file.
    """
    data = read_bytes(path, limits.TEXT_BYTES, may_be_pipe=True)
    # Keys and numbers are ASCII. So bytes of an unknown code page are harmless in a comment, and
    # anywhere else they end in an error that shows them.
    text = data.decode(encoding_of(data), errors="replace")
    if "\0" in text:
        raise BadInput("this is not a text file")
    if not text.strip():
        raise BadInput("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")


def encoding_of(data: bytes) -> str:
    """By the byte-order mark or, without one, for text that begins with an ASCII character."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def parse_number(text: str, what: str) -> float:
    """A finite decimal number.

    Raises:
        BadInput: The text is none. The message starts with `what`.
    """
    try:
        number = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        hint = " (write decimals with a point, and no thousands separator)" if "," in text else ""
        raise BadInput(f"{what}: {quoted(text)} is not a finite number{hint}")
    if abs(number) > limits.MAGNITUDE:
        raise BadInput(f"{what}: {quoted(text)} is beyond {limits.MAGNITUDE:g}")
    return number


def parse_flag(text: str, what: str) -> bool:
    """Yes or no, in any of YAML's spellings. Raises as `parse_number` does."""
    word = text.strip().lower()
    if word in ("1", "1.0", "true", "yes", "y", "on"):
        return True
    if word in ("0", "0.0", "false", "no", "n", "off"):
        return False
    raise BadInput(f"{what} must be 0, 1, false or true, not {quoted(text)}")


def nearest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    """The choice that has a word's letters or else is most like it, whatever its case."""
    word = word[:_LONGEST_NAME].lower()
    by_lower = {choice.lower(): choice for choice in choices if len(choice) <= _LONGEST_NAME}
    letters = sorted(word)
    matches = [name for name in by_lower if sorted(name) == letters]
    matches = matches or difflib.get_close_matches(word, by_lower, n=1, cutoff=likeness)
    return by_lower[matches[0]] if matches else None


def quoted(text: str) -> str:
    """The beginning of a user's text, for a message."""
    return repr(text[:_LONGEST_NAME])
