"""A simulated robot as the stack meets it: it takes twists, and gives poses and scans."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import shapely

from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, composed, frame_between
from drvg.kinematics.model import MotionModel
from drvg.kinematics.twist import Twist
from drvg.mapping.moving import NOTHING_MOVES, Percept
from drvg.mapping.tracking import ObstacleTracker
from drvg.sensing.ideal import make_sensor
from drvg.sensing.lidar import LidarPerception
from drvg.sensing.simulated_lidar import SimulatedLidar
from drvg.settings import Settings
from drvg.simulation.base import SimulatedBase
from drvg.simulation.imperfect import PERFECT, Flaws, Localisation, Motors
from drvg.simulation.walkers import Crowd, Walker
from drvg.stamps import SECOND
from drvg.world.scenario import Scenario


class Perception(Protocol):
    """This is a simulated sensor, together with what turns its readings into scans."""

    def look_at(self, free_space: shapely.Geometry) -> None:
        """See this world from now on."""
        ...

    def perceive(self, robot: "SimulatedRobot", stamp: int) -> Percept: ...


class SimulatedRobot:
    """This starts at the scenario's start, where its odometry frame begins too.

    Attributes:
        has_touched: Whether it has ever run into a wall or a walker.
    """

    def __init__(
        self,
        scenario: Scenario,
        model: MotionModel,
        perception: Perception,
        *,
        flaws: Flaws = PERFECT,
        walkers: Sequence[Walker] = (),
        scan_period: float = 0.1,
        seed: int = 0,
    ) -> None:
        self.footprint, self.perception = scenario.robot, perception
        self.base, self.motors = SimulatedBase(scenario, model), Motors(flaws)
        self.localisation = Localisation(flaws, scenario.start, scenario.start, seed)
        self.crowd = Crowd(walkers)
        self.has_touched = False
        self._scan_period, self._sensed_at = scan_period * SECOND, 0
        self._odom_frame = self.localisation.odom_frame

    @property
    def believed_pose(self) -> Pose:
        return self.localisation.pose

    @property
    def odom(self) -> Pose:
        return self.localisation.odom

    def clearance(self) -> float:
        """Return the distance to the nearest wall or walker."""
        if not len(self.crowd.discs):
            return self.base.clearance
        return min(self.base.clearance, self.crowd.clearance(self.footprint.at(self.base.pose)))

    def move(self, twist: Twist, seconds: float) -> None:
        wheels = self.motors.drive(self.base.obeyed(twist), seconds)
        is_clear = self.base.move(self.localisation.on_the_ground(wheels), seconds)
        self.localisation.count(wheels, seconds, self.base.pose)
        self.has_touched |= not is_clear or self.clearance() <= 0
        if len(self.crowd.discs):
            self.crowd.move(seconds, self.footprint.at(self.base.pose))

    def take_correction(self) -> tuple[Pose, Pose] | None:
        """Return the believed pose before and after the localiser's last correction, once."""
        before, self._odom_frame = self._odom_frame, self.localisation.odom_frame
        return (
            None
            if before == self._odom_frame
            else (composed(before, self.odom), self.believed_pose)
        )

    def sense(self, stamp: int) -> Percept | None:
        """Return what the robot sees, if a scan is due."""
        if abs(stamp - self._sensed_at) < 0.99 * self._scan_period:
            return None
        self._sensed_at = stamp
        return self.perception.perceive(self, stamp)


class IdealPerception:
    """This `Perception` gives exact scans, and sees no walkers."""

    def __init__(self, free_space: shapely.Geometry, robot: Footprint, settings: Settings) -> None:
        self._robot, self._settings = robot, settings
        self.look_at(free_space)

    def look_at(self, free_space: shapely.Geometry) -> None:
        self._sensor = make_sensor(free_space, self._robot, self._settings)

    def perceive(self, robot: SimulatedRobot, stamp: int) -> Percept:
        scan = self._sensor.scan(robot.base.pose)
        if robot.believed_pose != robot.base.pose:
            scan = scan.transformed(frame_between(robot.base.pose, robot.believed_pose))
        return Percept(replace(scan, stamp=stamp), NOTHING_MOVES)


class SimulatedLidarPerception:
    """This `Perception` does with a simulated lidar's sweeps what `lidar_perception` does."""

    def __init__(self, lidar: SimulatedLidar, perception: LidarPerception) -> None:
        self._lidar, self._perception, self._tracker = lidar, perception, ObstacleTracker()

    def look_at(self, free_space: shapely.Geometry) -> None:
        self._lidar.set_world(free_space)

    def perceive(self, robot: SimulatedRobot, stamp: int) -> Percept:
        mount, pose = self._lidar.mount, robot.believed_pose
        beams = self._perception.beams(self._lidar.sweep(robot.base.pose, robot.crowd.discs), mount)
        moving = self._tracker.update(beams, mount, robot.odom, stamp)
        scan = replace(self._perception.scan_of(beams, mount, pose), stamp=stamp)
        return Percept(scan, moving.transformed(frame_between(robot.odom, pose)))
