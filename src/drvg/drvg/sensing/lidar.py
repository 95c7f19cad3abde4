"""From a lidar's ranges to a polygon of free space.

Lines are fitted to the returns, so that walls lie where they are in spite of the noise. The wedges
between the beams then give the outline.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from drvg.arrays import Bools, Floats, Records
from drvg.errors import BadInput
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, place
from drvg.geometry.simplify import simplify_chain
from drvg.sensing.line_fit import fit_lines, range_scatter
from drvg.sensing.scan import Scan
from drvg.sensing.wedges import WedgeRules, outline

MOST_TILT = math.radians(5)
COARSEST_STEP = math.radians(10)
BRIDGE = 1.5
"""Returns closer than this, in half widths of the robot, are joined: it cannot pass between."""
OVERREACH = 0.1
"""Simplifying may cut this far into a wall, in units of noise."""
OWN_BEAMS = 5
"""How many beams beside a return from the robot's body may have hit the body too."""
OWN_SCATTER = 4.0
"""Noise scatters returns from the robot's body up to this far outside it, in units of noise."""


class Sweep(NamedTuple):
    """The fields of a `sensor_msgs/LaserScan`."""

    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: Floats


class Mount(NamedTuple):
    """Where the lidar sits on the robot."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0
    upside_down: bool = False

    @classmethod
    def from_transform(
        cls, translation: tuple[float, float, float], quaternion: tuple[float, float, float, float]
    ) -> "Mount":
        """Convert the lidar's transform in the robot's frame. The quaternion is x, y, z, w.

        Raises:
            BadInput: The lidar is not level.
        """
        x, y, z, w = quaternion
        up, squared = w * w + z * z - x * x - y * y, w * w + z * z + x * x + y * y
        if not (0 < squared < math.inf and all(map(math.isfinite, translation))):
            raise BadInput("the lidar's transform is not a position and a rotation")
        if abs(up) < squared * math.cos(MOST_TILT):
            raise BadInput(f"the lidar is tilted by over {math.degrees(MOST_TILT):g} degrees")
        yaw = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
        return cls(translation[0], translation[1], yaw, up < 0)

    def bearings(self, sweep: Sweep) -> Floats:
        """The direction of each beam in the robot's frame."""
        angles = sweep.angle_min + sweep.angle_increment * np.arange(len(sweep.ranges))
        return self.yaw + (-angles if self.upside_down else angles)


class Beams(NamedTuple):
    """Holds the usable beams of a sweep, counter-clockwise within one turn of the robot's frame."""

    bearings: Floats
    lengths: Floats
    hits: Bools


@dataclass(frozen=True)
class LidarPerception:
    """Turns sweeps into scans.

    Attributes:
        noise: The standard deviation of a range.
        reach: Nothing farther is used.
        widest_gap: Nothing is used where neighbouring beams are farther apart. An obstacle that
            is thinner may be missed until the robot comes closer.
        inf_is_free: Whether a beam with no return has crossed free space.

    Raises:
        BadInput: A value is out of range.
    """

    robot: Footprint
    noise: float = 0.01
    reach: float = math.inf
    widest_gap: float = 0.05
    inf_is_free: bool = True

    def __post_init__(self) -> None:
        for name in ("noise", "widest_gap"):
            if not 0 < getattr(self, name) < math.inf:
                raise BadInput(f"{name} must be finite and above 0, not {getattr(self, name)}")
        if not self.reach > 0:
            raise BadInput(f"the lidar's reach must be above 0, not {self.reach}")

    def scan(self, sweep: Sweep, mount: Mount, pose: Pose) -> Scan:
        """What a sweep shows, taken with the robot at a pose.

        Raises:
            BadInput: It is malformed, or shows no free space. The message holds no readings.
        """
        return self.scan_of(self.beams(sweep, mount), mount, pose)

    def scan_of(self, beams: Beams, mount: Mount, pose: Pose) -> Scan:
        """Return what a sweep's beams show. Raises `BadInput` if that is no free space."""
        ring = self._ring(beams)
        simplify_chain(ring, OVERREACH * self.noise)
        ring = ring[:-1][ring["is_kept"][:-1]]
        if len(ring) < 3:
            raise BadInput("the scan shows no free space")
        eye = np.array([[mount.x, mount.y]])
        points = place(np.column_stack([ring["x"], ring["y"]]) + eye, pose)
        ends, is_wall = np.array([len(ring)]), ring["is_wall"].copy()
        return Scan(pose, place(eye, pose), points, ends, is_wall, self.noise)

    def beams(self, sweep: Sweep, mount: Mount) -> Beams:
        """Return the beams that measured something other than the robot's own body.

        Raises:
            BadInput: The sweep is malformed, or has no such beams.
        """
        if not len(sweep.ranges):
            raise BadInput("the scan has no ranges")
        if not (math.isfinite(sweep.angle_min) and 0 < abs(sweep.angle_increment) <= COARSEST_STEP):
            widest = math.degrees(COARSEST_STEP)
            raise BadInput(f"the scan's angles must be finite, and up to {widest:g} degrees apart")
        if not 0 <= sweep.range_min < sweep.range_max:
            raise BadInput("the scan's range_min must be 0 or more, and below its range_max")
        ranges, bearings = np.asarray(sweep.ranges, np.float64), mount.bearings(sweep)
        # Stage and IR-SIM report range_max where REP 117 asks for infinity.
        is_clear = (ranges == math.inf) | np.isclose(ranges, sweep.range_max, 1e-6, 0)
        is_too_close = ranges == -math.inf
        ranges = np.where(is_too_close, sweep.range_min, ranges)
        hits = ~is_clear & (ranges > 0) & (ranges >= sweep.range_min) & (ranges < sweep.range_max)
        hits[hits] = ~self._is_own(mount, bearings[hits], ranges[hits])
        valid = np.flatnonzero(hits | (is_clear & self.inf_is_free))
        if len(valid) < 2:
            raise BadInput("the scan has no valid ranges")
        valid = valid[np.argsort(bearings[valid] % math.tau, kind="stable")]
        lengths = np.where(hits, ranges, sweep.range_max)
        if (is_too_close := is_too_close & hits).any():  # it may be anywhere outside the body
            lengths[is_too_close] = self._exits(mount, bearings[is_too_close], sweep.range_min)
        return Beams(bearings[valid] % math.tau, lengths[valid], hits[valid])

    def blind_reach(self, sweep: Sweep, mount: Mount) -> float:
        """How far outside the robot some beam still measures nothing."""
        bearings = mount.bearings(sweep)
        x, y = np.array([np.cos(bearings), np.sin(bearings)]) * sweep.range_min
        points = shapely.points(mount.x + x, mount.y + y)
        return float(np.max(shapely.distance(shapely.Polygon(self.robot.vertices), points)))

    def _exits(self, mount: Mount, bearings: Floats, length: float) -> Floats:
        """How far each beam runs before it first leaves the body, up to a length."""
        steps = np.linspace(0, length, 65)[:, None]
        x, y = mount.x + steps * np.cos(bearings), mount.y + steps * np.sin(bearings)
        is_inside = shapely.intersects_xy(shapely.Polygon(self.robot.vertices), x, y)
        exits: Floats = steps[is_inside.argmin(axis=0), 0]
        return exits

    def _is_own(self, mount: Mount, bearings: Floats, ranges: Floats) -> Bools:
        """Which returns come from the robot's body. Noise scatters some just outside it."""
        within = self.robot.radius + math.hypot(mount.x, mount.y)
        if ranges.min(initial=math.inf) > within:  # most sweeps have no return so near
            return np.zeros(len(ranges), np.bool_)
        x, y = mount.x + ranges * np.cos(bearings), mount.y + ranges * np.sin(bearings)
        body = shapely.Polygon(self.robot.vertices)
        is_own: Bools = shapely.intersects_xy(body, x, y)
        if is_own.any():
            beside = np.convolve(is_own, np.ones(2 * OWN_BEAMS + 1))[OWN_BEAMS:-OWN_BEAMS] > 0
            returns = shapely.points(x[beside], y[beside])
            is_own[beside] = shapely.dwithin(body, returns, OWN_SCATTER * self.noise)
        return is_own

    def _ring(self, beams: Beams) -> Records:
        """Return the outline about the lidar, closed by its first vertex."""
        # No line is fitted across the start, so that goes in the blind sector, or else behind.
        angles = np.diff(beams.bearings, prepend=beams.bearings[-1] - math.tau)
        start = int(np.argmax(angles - 1e-6 * np.abs(beams.bearings - math.pi)))
        order = np.arange(start - len(angles), start)
        lengths, hits = beams.lengths[order].clip(1e-9, 1e9), beams.hits[order]
        scatter = range_scatter(lengths, hits, self.noise)
        rules = WedgeRules(
            noise=float(self.noise),
            scatter=float(scatter),
            step=float(np.sort(angles)[(len(angles) - 1) // 2]),
            reach=float(self.reach),
            widest_gap=float(self.widest_gap),
            bridge=BRIDGE * self.robot.half_width,
        )
        # Returns beyond the last wedge that is trusted are not worth a line.
        hits &= lengths < 1.1 * min(rules.reach, rules.widest_gap / max(rules.step, 1e-12))
        return outline(fit_lines(beams.bearings[order], lengths, hits, rules.scatter), rules)
