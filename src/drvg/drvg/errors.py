"""Everything that drvg raises on purpose."""


class DrvgError(Exception):
    """The base of drvg's errors. The message is written for the user."""


class BadInput(DrvgError, ValueError):
    """A file, option or argument cannot be used."""


class NoPath(DrvgError):
    """The planner has given the goal up."""
