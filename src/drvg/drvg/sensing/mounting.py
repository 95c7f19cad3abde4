"""Where a simulated lidar sits, in drvg's own simulator and in exported worlds alike."""

import shapely

from drvg.geometry.footprint import Footprint


def lidar_position(robot: Footprint) -> tuple[float, float]:
    """The rotation centre or, if that is off the body, a point on it."""
    body, eye = shapely.Polygon(robot.vertices), shapely.Point(0, 0)
    if not body.contains(eye):
        eye = body.representative_point()
    return eye.x, eye.y
