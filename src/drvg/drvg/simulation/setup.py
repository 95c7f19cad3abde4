"""The choices that make up a simulated robot, which the nodes and the in-process loop share."""

from typing import NamedTuple

from drvg.geometry.footprint import Footprint
from drvg.settings import (
    PERFECT_BASE,
    PREDICTIVE,
    Settings,
    default_controller,
    require_base,
    require_controller,
)
from drvg.simulation.imperfect import PERFECT, Flaws, ordinary

SPEED = 2.0
"""A simulated robot's top speeds, in robot radii, and radians, per second."""
ACCELERATION = 4.0
"""Its top accelerations, in robot radii, and radians, per second squared."""


class Simulation(NamedTuple):
    """A simulation names the base that is driven, the source of its scans and its controller."""

    base: str
    source: str
    controller: str

    @classmethod
    def choose(
        cls, base: str, source: str, controller: str | None = None, drive: str = Settings.drive
    ) -> "Simulation":
        """Return a simulation whose controller, unless one is named, suits its base and source.

        Raises:
            BadInput: There is no such base or controller.
        """
        require_base(base)
        if not controller:
            is_ideal = source != "lidar" and base == PERFECT_BASE
            controller = default_controller(drive) if is_ideal else PREDICTIVE
        require_controller(controller, drive)
        return cls(base, source, controller)

    @property
    def is_random(self) -> bool:
        """Whether the sensor or the localiser is noisy, so that the seed matters."""
        return self.source == "lidar" or self.base != PERFECT_BASE


def flaws_of(base: str, radius: float) -> Flaws:
    """Return the flaws of a named base. Raises `BadInput` if there is no such base."""
    require_base(base)
    return PERFECT if base == PERFECT_BASE else ordinary(radius)


def default_margin(robot: Footprint) -> float:
    """Return a margin that covers a simulated robot's tracking error, and suits tight maps."""
    return 0.01 * robot.radius


def speed_limits(radius: float) -> dict[str, float]:
    """Return a simulated robot's limits, under the names that `Limits` and the executor use."""
    return {
        "max_linear_speed": SPEED * radius,
        "max_angular_speed": SPEED,
        "max_linear_acceleration": ACCELERATION * radius,
        "max_angular_acceleration": ACCELERATION,
    }
