"""Errors as they cross the wire: a code and a message."""

from typing import Any

from drvg.control.drives import Undrivable
from drvg.control.rest_to_rest import NoProgress, Obstructed, OffRoute
from drvg.deadline import OutOfTime
from drvg.errors import BadInput, DrvgError, GoalBlocked, NoPath, StartBlocked
from drvg_msgs.msg import ErrorCode


class Cleared(DrvgError):
    """The roadmap has been cleared, so what a planner knew of it no longer holds."""


class Lost(Cleared):
    """By a restart or because of a jump, and not because a user has called its scans wrong."""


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


def raise_error(reply: Any) -> None:
    """Raise what `write_error` wrote, if anything."""
    for kind, code in _CODES.items():
        if code == reply.error_code:
            raise kind(reply.error_msg)
    if reply.error_code != ErrorCode.NONE:
        raise Fault(reply.error_code, reply.error_msg)
