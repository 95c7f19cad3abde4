"""From the bytes of a file that a person saved to text, numbers and names."""

import codecs
import difflib
import math
from collections.abc import Iterable
from pathlib import Path

from drvg.errors import BadInput

MAX_BYTES = 32 * 2**20
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a file in any usual encoding, with plain line ends and spaces.

    Raises:
        BadInput: The file cannot be read, or is no text. The caller names the file.
    """
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise BadInput(f"the file is larger than {MAX_BYTES // 2**20} MiB")
    # A scenario's keys and numbers are ASCII. So bytes of an unknown code page are harmless in a
    # comment, and anywhere else they end in an error that shows them.
    text = data.decode(_encoding(data), errors="replace")
    if "\0" in text:
        raise BadInput("this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")


def _encoding(data: bytes) -> str:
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
        raise BadInput(f"{what}: {text[:40]!r} is not a finite number{hint}")
    return number


def nearest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    """The choice that a word is probably a misspelling of, whatever its case."""
    by_lower = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=likeness)
    return by_lower[matches[0]] if matches else None
