"""The errors with which a search gives a goal up. Each names what is in the way."""

import math
from collections.abc import Callable

import numpy as np

from drvg.arrays import Floats
from drvg.errors import NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.mapping.snapshot import MapSnapshot
from drvg.search.bottleneck import widest_way_in
from drvg.search.disc_corridor import DiscCorridor

SEALED = "obstacles seal the goal off"


class Refusals:
    """This suggests less margin only where a path has been found with none.

    Args:
        origin: The local frame's place in the global one, in which messages name places.
        fits_without_margin: This tells whether there is such a path between two poses.
    """

    def __init__(
        self,
        robot: Footprint,
        margin: float,
        origin: Floats,
        fits_without_margin: Callable[[MapSnapshot, Pose, Pose], bool],
    ) -> None:
        self._robot, self._margin, self._origin = robot, margin, origin
        self._fits_without_margin = fits_without_margin

    def sealed(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> NoPath:
        """Return the error for a goal that even a disc inside the robot cannot reach."""
        robot, bare = self._robot, 2 * self._robot.half_width
        needed, disc = bare + 2 * self._margin, DiscCorridor(robot, self._margin)
        here, there = disc.disc_at(start), disc.disc_at(goal)
        gap = widest_way_in(snapshot.indexed_walls, here, there, needed, robot.tolerance)
        if gap is None:
            return NoPath(SEALED)
        message = (
            f"{SEALED}: the widest way there is {gap.width:.3g} wide at {self._place(gap.middle)}, "
            f"and the robot needs at least {needed:.3g}"
        )
        if gap.width > bare and self._fits_without_margin(snapshot, start, goal):
            message += f". Only a margin under {(gap.width - bare) / 2:.2g} can fit"
        return NoPath(message)

    def too_tight(self, snapshot: MapSnapshot, start: Pose, goal: Pose, stuck_at: Pose) -> NoPath:
        """Return the error for a place that the disc passes and the body does not."""
        length, width = np.ptp(self._robot.vertices, axis=0) + 2 * self._margin
        message = (
            f"the robot does not fit through to the goal: the way is too tight at "
            f"{self._place(stuck_at)} for its {length:.3g} by {width:.3g}"
        )
        if self._margin and self._fits_without_margin(snapshot, start, goal):
            message += ". It would fit with less margin"
        return NoPath(message)

    def unsteerable(self, stuck_at: Pose, *, may_reverse: bool) -> NoPath:
        """Return the error for a place that the body passes, but not on its wheels."""
        return NoPath(
            "the robot fits through to the goal, but no way to steer it was found beyond "
            + self._place(stuck_at)
            + ("" if may_reverse else ": it may need to reverse")
        )

    def _place(self, point: Floats | Pose) -> str:
        digits = max(1 - math.floor(math.log10(self._robot.radius)), 0)
        x, y = self._origin + point[:2]
        return f"({x:.{digits}f}, {y:.{digits}f})"
