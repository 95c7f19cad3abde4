"""Makes flat markers for RViz."""

from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from drvg.arrays import Floats
from drvg.geometry.pose import Pose
from drvg.ros.runtime import convert


class Style(NamedTuple):
    """Lengths are in robot radii, so that a picture looks the same at any scale."""

    name: str
    colour: tuple[float, float, float, float]
    height: float
    """What is higher covers what is lower."""
    width: float = 0.0


class Pen(NamedTuple):
    """Its markers have no stamp, which stands for the newest transform on any clock."""

    frame: str
    radius: float

    def lines(self, style: Style, ends: Floats) -> Marker:
        """Return a marker of the lines between (n, 2, 2) points."""
        return self._marker(style, Marker.LINE_LIST, ends, Vector3(x=style.width * self.radius))

    def triangles(self, style: Style, corners: Floats) -> Marker:
        """Return a marker of the triangles between (n, 3, 2) points."""
        return self._marker(style, Marker.TRIANGLE_LIST, corners, Vector3(x=1.0, y=1.0, z=1.0))

    def _marker(self, style: Style, kind: int, shapes: Floats, scale: Vector3) -> Marker:
        marker = Marker(header=convert.to_header(self.frame, 0), ns=style.name, type=kind)
        points = shapes.reshape(-1, 2)
        if not len(points):  # RViz takes an empty list of triangles for an error
            marker.action = Marker.DELETE
            return marker
        # RViz keeps points in single precision, but transforms the pose before it rounds that.
        marker.pose = convert.to_pose(Pose(points[0, 0], points[0, 1], 0.0))
        marker.pose.position.z = style.height * self.radius
        marker.points = [Point(x=x, y=y) for x, y in (points - points[0]).tolist()]
        marker.scale = scale
        marker.color = ColorRGBA(**dict(zip("rgba", style.colour, strict=True)))
        return marker


def sides(rings: Floats) -> Floats:
    """Return the sides of polygons that are given as (..., k, 2) corners."""
    lines: Floats = np.stack([rings, np.roll(rings, -1, axis=-2)], axis=-2)
    return lines.reshape(-1, 2, 2)
