"""A noisy lidar in a known world."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from drvg.arrays import Floats, Records
from drvg.geometry.pose import Pose, place
from drvg.geometry.segments import along_and_left, region_rings, ring_segments
from drvg.jit import kernel
from drvg.sensing.lidar import LidarPerception, Mount, Sweep
from drvg.sensing.scan import Scan


class SimulatedLidar:
    """Ranges with Gaussian noise, and infinities as REP 117 has them. It cannot see the robot."""

    def __init__(
        self,
        free_space: shapely.Geometry,
        mount: Mount,
        *,
        field_of_view: float = math.radians(270),
        beams: int = 720,
        range_min: float = 0.05,
        range_max: float = 30.0,
        noise: float = 0.01,
        seed: int = 0,
    ) -> None:
        self.mount, self._noise = mount, noise
        self._blank = Sweep(
            -field_of_view / 2, field_of_view / beams, range_min, range_max, np.zeros(beams)
        )
        self._random = np.random.default_rng(seed)
        self.set_world(free_space)

    def set_world(self, free_space: shapely.Geometry) -> None:
        points, ring_ends = region_rings(free_space)
        self._walls = ring_segments(points, ring_ends, np.ones(len(points), np.bool_))

    def sweep(self, pose: Pose, discs: Floats | None = None) -> Sweep:
        """Return a sweep of the walls, and of discs that are given as rows of x, y and radius."""
        blank = self._blank
        x, y = place(np.array([self.mount[:2]]), pose)[0]
        bearings = pose.theta + self.mount.bearings(blank)
        ranges = np.full(len(bearings), math.inf)
        cos, sin = np.cos(bearings), np.sin(bearings)
        _cast(self._walls, x, y, cos, sin, ranges)
        for dx, dy, radius in () if discs is None else (discs - (x, y, 0)).tolist():
            along, square = dx * cos + dy * sin, radius**2 - (dx * sin - dy * cos) ** 2
            hits = (along > 0) & (square > 0)
            ranges[hits] = np.minimum(ranges[hits], along[hits] - np.sqrt(square[hits]))
        ranges += self._random.normal(0, self._noise, len(ranges))
        ranges[ranges < blank.range_min] = -math.inf
        ranges[ranges > blank.range_max] = math.inf
        return blank._replace(ranges=ranges)


@dataclass(frozen=True)
class LidarSensor:
    """A simulated lidar and its perception, as one `Sensor`."""

    lidar: SimulatedLidar
    perception: LidarPerception

    def scan(self, pose: Pose) -> Scan:
        return self.perception.scan(self.lidar.sweep(pose), self.lidar.mount, pose)


@kernel
def _cast(walls: Records, x: float, y: float, cos: Floats, sin: Floats, ranges: Floats) -> None:
    """Shorten each range to the nearest wall that faces the point."""
    for row in range(len(walls)):
        wall, height = walls[row], along_and_left(walls, row, x, y)[1]
        if height <= 0:
            continue
        ax, ay, bx, by = wall.ax - x, wall.ay - y, wall.bx - x, wall.by - y
        for beam in range(len(ranges)):
            ux, uy = cos[beam], sin[beam]
            if (ax * uy >= ay * ux) & (bx * uy <= by * ux):
                ranges[beam] = min(ranges[beam], height / (ux * wall.along_y - uy * wall.along_x))
