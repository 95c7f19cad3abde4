"""Converts errors to and from the code and the message that cross the wire."""

from typing import Any

from drvg.control.errors import NoProgress, Obstructed, OffRoute, Undrivable
from drvg.deadline import OutOfTime
from drvg.errors import BadInput, DrvgError, GoalBlocked, NoPath, StartBlocked
from drvg.navigation.errors import Cleared, StaleScan
from drvg_msgs.msg import ErrorCode

_CODES: dict[type[DrvgError], int] = {
    BadInput: ErrorCode.BAD_INPUT,
    Cleared: ErrorCode.CLEARED,
    StartBlocked: ErrorCode.START_BLOCKED,
    GoalBlocked: ErrorCode.GOAL_BLOCKED,
    NoPath: ErrorCode.NO_PATH,  # after its subclasses
    NoProgress: ErrorCode.NO_PROGRESS,
    Obstructed: ErrorCode.OBSTRUCTED,
    OffRoute: ErrorCode.OFF_ROUTE,
    OutOfTime: ErrorCode.TIMEOUT,
    StaleScan: ErrorCode.STALE_SCAN,
    Undrivable: ErrorCode.INVALID_PATH,
}


class Fault(DrvgError):
    """A cause for ending a goal that only arises between nodes."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def error_code(error: DrvgError) -> int:
    if isinstance(error, Fault):
        return error.code
    codes = (code for kind, code in _CODES.items() if isinstance(error, kind))
    return int(next(codes, ErrorCode.UNAVAILABLE))


def write_error(reply: Any, error: DrvgError) -> None:
    """Fill in the `error_code` and `error_msg` of a response or result."""
    reply.error_code = error_code(error)
    reply.error_msg = str(error)


def read_error(reply: Any) -> DrvgError | None:
    """Return what `write_error` wrote, if anything."""
    for kind, code in _CODES.items():
        if code == reply.error_code:
            return kind(reply.error_msg)
    return None if reply.error_code == ErrorCode.NONE else Fault(reply.error_code, reply.error_msg)


def raise_error(reply: Any) -> None:
    if error := read_error(reply):
        raise error
