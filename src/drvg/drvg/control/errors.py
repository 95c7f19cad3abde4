"""The reasons why a robot does not reach the end of its route."""

from drvg.errors import DrvgError


class Undrivable(DrvgError):
    """The route has a motion that this base cannot, or may not, make."""


class OffRoute(DrvgError):
    """The robot has strayed too far for the margin to keep it safe, or has missed its goal."""


class NoProgress(DrvgError):
    """The robot does not move as it is told to."""


class Obstructed(DrvgError):
    """A scan shows an obstacle on the route."""
