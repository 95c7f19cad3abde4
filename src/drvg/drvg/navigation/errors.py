"""What can interrupt a goal, besides the errors of planners and controllers."""

from drvg.errors import DrvgError


class Cleared(DrvgError):
    """The roadmap has been cleared, so what a planner knew of it no longer holds."""


class Lost(Cleared):
    """A restart or a jump has cleared the roadmap. No user has called its scans wrong."""


class StaleScan(DrvgError):
    """No fresh scan has come in time."""
