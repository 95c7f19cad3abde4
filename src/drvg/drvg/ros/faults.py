"""Errors as they cross the wire: a code and a message."""

from typing import Any

from drvg.control.drives import Undrivable
from drvg.control.tracker import NoProgress, OffRoute
from drvg.errors import BadInput, DrvgError, NoPath
from drvg_msgs.msg import ErrorCode

_CODES: dict[type[DrvgError], int] = {
    BadInput: ErrorCode.BAD_INPUT,
    NoPath: ErrorCode.NO_PATH,
    NoProgress: ErrorCode.NO_PROGRESS,
    OffRoute: ErrorCode.OFF_ROUTE,
    Undrivable: ErrorCode.INVALID_PATH,
}


class Fault(DrvgError):
    """A cause for ending a goal that only arises between nodes."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def write_error(reply: Any, error: DrvgError) -> None:
    """Fill in the `error_code` and `error_msg` of a response or result."""
    if isinstance(error, Fault):
        reply.error_code = error.code
    else:
        codes = (code for kind, code in _CODES.items() if isinstance(error, kind))
        reply.error_code = next(codes, ErrorCode.UNAVAILABLE)
    reply.error_msg = str(error)


def raise_error(reply: Any) -> None:
    """Raise what `write_error` wrote, if anything."""
    for kind, code in _CODES.items():
        if code == reply.error_code:
            raise kind(reply.error_msg)
    if reply.error_code != ErrorCode.NONE:
        raise Fault(reply.error_code, reply.error_msg)
