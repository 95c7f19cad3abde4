"""Stamps are whole nanoseconds of ROS time, which can pause or jump either way."""

SECOND = 1_000_000_000
MOST_LATENESS = SECOND
"""A stamp that lies farther behind the last is from a new clock, or the last was a wrong one."""


def has_jumped_back(stamp: int, last: float) -> bool:
    return last - stamp > MOST_LATENESS


def is_late(stamp: int, last: float) -> bool:
    """Return whether a message has been overtaken by the last, and so is of no more use."""
    return stamp < last and not has_jumped_back(stamp, last)
