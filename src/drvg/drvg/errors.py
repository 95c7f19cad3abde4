"""Everything that drvg raises on purpose."""


class DrvgError(Exception):
    """The base of drvg's errors. The message is written for the user."""

    def __str__(self) -> str:
        return "\n".join(map(printable, super().__str__().split("\n")))


class BadInput(DrvgError, ValueError):
    """A file, option or argument cannot be used."""


class NoPath(DrvgError):
    """The planner has given the goal up."""


class StartBlocked(NoPath):
    """The robot overlaps an obstacle, or has no room to set off."""


class GoalBlocked(NoPath):
    """The robot would overlap an obstacle at the goal, or has no room to arrive."""


def printable(text: str) -> str:
    """The text with escapes in place of whatever a terminal would obey, or could not show."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
