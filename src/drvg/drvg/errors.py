"""Everything that drvg raises on purpose."""


class DrvgError(Exception):
    """The base of drvg's errors. The message is written for the user."""


class BadInput(DrvgError, ValueError):
    """A file, option or argument cannot be used."""


class NoPath(DrvgError):
    """The planner has given the goal up."""


class StartBlocked(NoPath):
    """The robot overlaps an obstacle, or has no room to set off."""


class GoalBlocked(NoPath):
    """The robot would overlap an obstacle at the goal, or has no room to arrive."""
