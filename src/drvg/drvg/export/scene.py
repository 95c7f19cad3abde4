"""A scenario as solid bodies, in the terms that every simulator shares.

Every length follows the robot's radius, so that a car of 5 cm and a cart of 2 m behave alike.
"""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.affinity import translate

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.kinematics.factory import make_motion_model
from drvg.sensing.mounting import lidar_position
from drvg.settings import Settings
from drvg.world.scenario import Scenario

STAMP = "Written by drvg export"
HEADER = f"{STAMP}, format 1. The next export replaces it."
"""Every file begins with this line. No text of the user's goes into a file."""
WORLD_FRAME, BASE_FRAME = "odom", "base_link"
BEAMS = 1440
FIELD_OF_VIEW = math.tau * (BEAMS - 1) / BEAMS
"""This covers the whole circle, because both simulators put a beam at each end."""
FAR = 1000.0
"""A map farther out than this is moved: meshes hold 32-bit floats, and Stage counts cells."""
WALL_CELLS = 100_000
"""Stage takes kilobytes for each cell along a wall, so a map with more gets coarser cells."""


class Scene:
    """A scene holds walls and a robot, in the simulator's own frame.

    Attributes:
        origin: Where that frame lies in the map. Their axes are parallel.
        model: The kinematics of the robot's base.
        walls: Simple polygons that do not overlap: the obstacles, and a rim round the workspace.
        lidar: Its x, y and z on the robot. It faces forward, and is above the body.
        grain: The side of Stage's cells.

    Raises:
        BadInput: The clock would not run.
    """

    def __init__(self, scenario: Scenario, drive: Settings, real_time_factor: float = 1.0) -> None:
        if not 0 < real_time_factor < math.inf:
            raise BadInput(f"real_time_factor must be finite and above 0, not {real_time_factor}")
        self.real_time_factor = real_time_factor
        self.robot, radius = scenario.robot, scenario.robot.radius
        self.model = make_motion_model(drive)
        self.origin = x, y = _origin(scenario.workspace)
        self.start = Pose(scenario.start.x - x, scenario.start.y - y, scenario.start.theta)

        site = shapely.Polygon(scenario.workspace - self.origin).buffer(
            radius / 4, join_style="mitre"
        )
        solid = site.difference(translate(scenario.free_space, -x, -y))
        self.walls = list(_without_holes(solid))
        self.centre, self.size = centre_and_size(shapely.get_coordinates(site))
        self.body_height, self.wall_height = 0.4 * radius, 1.2 * radius

        self.lidar = (*lidar_position(self.robot), 0.6 * radius)
        self.range_min, self.range_max = radius / 50, 30 * radius
        self.grain = min(max(radius / 100, solid.length / WALL_CELLS), radius / 40)


def centre_and_size(points: Floats) -> tuple[Floats, Floats]:
    """Return the centre and the size of the upright box around some points."""
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2, high - low


def spell(*numbers: float) -> str:
    """Format numbers without exponents, which Stage cannot read."""
    return " ".join(np.format_float_positional(x + 0.0, 12, trim="-") for x in numbers)


def _origin(workspace: Floats) -> tuple[float, float]:
    centre, size = centre_and_size(workspace)
    x, y = centre.round().tolist() if np.abs(centre).max() > max(FAR, *size) else (0.0, 0.0)
    return x, y


def _without_holes(region: shapely.Geometry) -> Iterator[Floats]:
    """Yield counter-clockwise rings that make up a region, by cutting through each hole."""
    for part in shapely.get_parts(shapely.orient_polygons(region)):
        if not isinstance(part, shapely.Polygon) or part.is_empty:
            continue  # where a cut runs along an edge
        if not part.interiors:
            yield shapely.get_coordinates(part)[:-1]
            continue
        # The middle hole, so that a map with thousands is halved each time.
        middles = np.sort(shapely.bounds(list(part.interiors))[:, ::2].mean(axis=1))
        cut, (left, bottom, right, top) = middles[len(middles) // 2], part.bounds
        for half in (shapely.box(left, bottom, cut, top), shapely.box(cut, bottom, right, top)):
            yield from _without_holes(part.intersection(half))
