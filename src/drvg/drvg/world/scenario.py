"""A true map, a robot and a query, checked to make sense together."""

from collections.abc import Iterable, Sized
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike

from drvg import limits
from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.polygon import simple_ring
from drvg.geometry.pose import Pose


class NoRoom(BadInput):
    """The robot does not fit at the start or the goal, and `where` says which."""

    where = ""


@dataclass(frozen=True, eq=False, kw_only=True, init=False)
class Scenario:
    """Where the robot is, where it should go, and what is in the way.

    Polygons and poses may be given as plain lists or tuples, and polygons in either winding.

    Attributes:
        name: The file or bundled name, as the user gave it.
        workspace: (n, 2), counter-clockwise. The robot stays inside it.
        obstacles: Each (n, 2), counter-clockwise. They may overlap and cross the workspace's edge.
        image: The picture that the obstacles were traced from, if any.

    Raises:
        BadInput: A number is not finite, a polygon is not simple, a limit is passed, or the robot
            does not fit at the start or the goal. It may touch a wall there.
    """

    name: str
    robot: Footprint
    workspace: Floats
    obstacles: tuple[Floats, ...]
    start: Pose
    goal: Pose
    image: Path | None

    def __init__(
        self,
        *,
        name: str = "unnamed",
        robot: Footprint | ArrayLike,
        workspace: ArrayLike,
        obstacles: Iterable[ArrayLike] = (),
        start: ArrayLike,
        goal: ArrayLike,
        image: Path | None = None,
    ) -> None:
        obstacles = list(obstacles)
        vertices = sum(len(ring) for ring in (workspace, *obstacles) if isinstance(ring, Sized))
        limits.require_at_most(limits.VERTICES, vertices, "vertices in the map")
        # Past the frozen __setattr__.
        vars(self).update(
            name=name,
            robot=robot if isinstance(robot, Footprint) else Footprint(robot),
            workspace=_frozen_ring(workspace, "the workspace"),
            obstacles=tuple(
                _frozen_ring(points, f"obstacle {number}")
                for number, points in enumerate(obstacles, start=1)
            ),
            start=_finite_pose(start, "the start"),
            goal=_finite_pose(goal, "the goal"),
            image=image,
        )
        self._require_room(self.start, "the start")
        self._require_room(self.goal, "the goal")

    @cached_property
    def free_space(self) -> shapely.Polygon | shapely.MultiPolygon:
        """The workspace without the obstacles."""
        blocked = shapely.union_all([shapely.Polygon(ring) for ring in self.obstacles])
        free = shapely.Polygon(self.workspace).difference(blocked)
        assert isinstance(free, shapely.Polygon | shapely.MultiPolygon)
        return free

    def _require_room(self, pose: Pose, what: str) -> None:
        # Work about the pose: far from the origin, rounding would eat up the tolerance.
        here = np.array(pose[:2])
        body = self.robot.at(Pose(0.0, 0.0, pose.theta)).buffer(-self.robot.tolerance)
        if not shapely.Polygon(self.workspace - here).covers(body):
            raise _no_room(f"{what} {pose}", "is not inside the workspace")
        for number, ring in enumerate(self.obstacles, start=1):
            if shapely.Polygon(ring - here).intersects(body):
                raise _no_room(f"{what} {pose}", f"collides with obstacle {number}")


def _no_room(where: str, cause: str) -> NoRoom:
    error = NoRoom(f"at {where} the robot {cause}")
    error.where = where
    return error


def _frozen_ring(points: ArrayLike, what: str) -> Floats:
    ring = simple_ring(points, what)
    ring.flags.writeable = False
    return ring


def _finite_pose(numbers: ArrayLike, what: str) -> Pose:
    try:
        row = np.array(numbers, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        row = np.empty(0)
    if row.shape != (3,):
        raise BadInput(f"{what} must be three numbers: x, y and a heading in radians")
    if not np.isfinite(row).all():
        raise BadInput(f"{what} is not finite: {row.tolist()}")
    if (np.abs(row) > (limits.MAGNITUDE, limits.MAGNITUDE, limits.HEADING)).any():
        raise BadInput(
            f"{what} {row.tolist()} is too far out: the limit is {limits.MAGNITUDE:g} "
            f"for x and y, and {limits.HEADING:g} for the heading"
        )
    return Pose.of(row)
