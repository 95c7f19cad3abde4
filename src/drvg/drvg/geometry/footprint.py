"""The robot's outline."""

import json
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from drvg import limits
from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.polygon import parse_points, simple_ring
from drvg.geometry.pose import Pose, place

CONTACT = 1e-6
"""An overlap of up to this many robot radii still counts as touching."""


class Footprint:
    """A footprint is a simple polygon that turns about the origin, which may lie outside it.

    Attributes:
        vertices: (n, 2), counter-clockwise.
        radius: The distance from the origin to the farthest vertex.
        diameter: The distance between the two vertices farthest apart.
        tolerance: The overlap that still counts as touching, in map units.

    Raises:
        BadInput: The vertices are not those of a simple polygon, or are too many.
    """

    def __init__(self, vertices: ArrayLike) -> None:
        self.vertices: Floats = simple_ring(vertices, "the robot")
        limits.require_at_most(
            limits.ROBOT_VERTICES,
            len(self.vertices),
            "vertices in the robot",
            "simplify its outline",
        )
        self.vertices.flags.writeable = False
        self.radius = float(np.linalg.norm(self.vertices, axis=1).max())
        self.diameter = float(np.linalg.norm(self.vertices[:, None] - self.vertices, axis=2).max())
        self.tolerance = CONTACT * self.radius
        if shapely.Polygon(self.vertices).buffer(-100 * self.tolerance).is_empty:
            raise BadInput("the robot is too thin for its distance from its rotation centre")

    @classmethod
    def parse(cls, text: str) -> "Footprint":
        """Read Nav2's footprint string, `"[[x, y], [x, y], [x, y]]"`."""
        return cls(parse_points(text, "the footprint"))

    @cached_property
    def half_width(self) -> float:
        """The radius of the largest disc inside. The robot passes no gap under twice this."""
        return float(shapely.maximum_inscribed_circle(shapely.Polygon(self.vertices)).length)

    def at(self, pose: Pose) -> shapely.Polygon:
        """Return the ground that the robot covers at a pose."""
        return shapely.Polygon(place(self.vertices, pose))

    def __str__(self) -> str:
        return json.dumps(self.vertices.tolist())

    def __repr__(self) -> str:
        return f"Footprint({self})"
