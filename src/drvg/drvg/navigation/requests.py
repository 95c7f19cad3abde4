"""What a planner can be asked."""

from enum import IntEnum


class Ask(IntEnum):
    """What a planner is asked once it has taken a scan in. Bags store these numbers."""

    NOTHING = 0
    NEXT = 1
    """The next route from where the robot stands."""
    ONWARD = 2
    """A route on from the end of the one that is being driven."""
