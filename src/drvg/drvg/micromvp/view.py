"""A camera above the floor: between pixels and points on the table."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.micromvp.lens import Lens
from drvg.micromvp.markers import SQUARE, MarkerKind


@dataclass(frozen=True, eq=False)
class View:
    """The table's x runs to the right of the image, its y up the image, and z up from the floor.

    Attributes:
        axes: The table's three, as rows, in the camera's frame.
        position: The camera's x, y and z.
    """

    lens: Lens
    axes: Floats
    position: Floats

    @classmethod
    def tilted(cls, lens: Lens, slope_x: float, slope_y: float, height: float) -> "View":
        """Return a camera over the origin, to which down lies along (slope_x, slope_y, 1)."""
        down, across = math.hypot(slope_x, slope_y, 1.0), math.hypot(slope_y, 1.0)
        axes = np.array(
            [
                [across**2, -slope_x * slope_y, -slope_x],
                [0.0, -1.0, slope_y],
                [-slope_x, -slope_y, -1.0],
            ]
        )
        lengths = [[across * down], [across], [down]]
        return cls(lens, axes / lengths, np.array([0.0, 0.0, height]))

    def moved(self, shift: Floats) -> "View":
        return replace(self, position=self.position + np.append(shift, 0.0))

    def project(self, points: Floats, height: float) -> Floats:
        """The pixels of points (n, 2) at a height."""
        raised = np.column_stack([points, np.full(len(points), height)])
        return self.lens.pixels((raised - self.position) @ self.axes)

    def lift(self, pixels: Floats, height: float) -> Floats:
        """The points at a height that pixels (n, 2) show."""
        return self.meet(self.lens.rays(pixels), height)

    def meet(self, rays: Floats, height: float | Floats) -> Floats:
        """Return where rays (..., 3) come down to a height, or NaN for those that never do."""
        directions = rays @ self.axes.T
        rise = directions[..., 2]
        reach = (height - self.position[2]) / np.where(rise < 0, rise, np.nan)
        points: Floats = self.position[:2] + directions[..., :2] * reach[..., None]
        return points

    def locate(self, corners: Floats, kind: MarkerKind) -> tuple[Pose, float]:
        """A marker's pose, with x to its right, and its size as a share of what it should be."""
        centre, side = fit_squares(self.lift(corners, kind.height))
        pose = Pose(float(centre.real), float(centre.imag), float(np.angle(side)))
        return pose, float(abs(side)) / kind.size

    def rectangle(self, height: float) -> Floats:
        """The lower left and upper right corners of what is wholly in view at a height."""
        (width, rows), steps = self.lens.size, np.linspace(0.0, 1.0, 17)[:, None]
        corners = np.array([[0, rows - 1], [width - 1, rows - 1], [width - 1, 0], [0, 0]])
        sides = corners[:, None] + steps * (np.roll(corners, -1, axis=0) - corners)[:, None]
        bottom, right, top, left = self.lift(sides.reshape(-1, 2), height).reshape(4, -1, 2)
        return np.array(
            [[left[:, 0].max(), bottom[:, 1].max()], [right[:, 0].min(), top[:, 1].min()]]
        )


def fit_squares(corners: Floats) -> tuple[NDArray[Any], NDArray[Any]]:
    """For corners (..., 4, 2), the centre and the top side of the nearest square, as x + iy."""
    points = corners @ [1, 1j]
    return points.mean(axis=-1), points @ (SQUARE @ [1, -1j]) / 2
