"""The product's closed loop, with the faults that tests bring about and a log of what happens."""

import json
import math
from collections import deque

from drvg.control.factory import ControlOptions
from drvg.control.limits import Limits
from drvg.errors import DrvgError
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import composed, relative
from drvg.kinematics.factory import make_motion_model
from drvg.kinematics.twist import STOP
from drvg.navigation import commands, events
from drvg.navigation.errors import Lost
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.simulated_lidar import SimulatedLidar
from drvg.settings import REST_TO_REST
from drvg.simulation.closed_loop import PERIOD, ClosedLoop
from drvg.simulation.robot import IdealPerception, SimulatedLidarPerception, SimulatedRobot
from drvg.simulation.world import SimulatedWorld
from drvg.stamps import SECOND

ROBOT = Footprint([[-0.4, -0.3], [0.4, -0.3], [0.4, 0.3], [-0.4, 0.3]])
LONGEST_WAIT = 200
"""Simulated seconds after which a wait fails the test."""
BLOCKED_TIMEOUT = 3
LIMITS = {
    "max_linear_speed": 1,
    "max_angular_speed": 2,
    "max_linear_acceleration": 2,
    "max_angular_acceleration": 4,
    "progress_timeout": 2,
}


class Canceled(DrvgError):
    pass


class FaultyRobot(SimulatedRobot):
    """Attributes:
    grip: The share of each twist that the base drives.
    rolling_steps: For how many steps the base rolls on after a zero twist.
    rolled_at: When it last did.
    scan_delay: How many scans are on their way at any time.
    """

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.grip, self.rolling_steps, self.rolled_at, self.scan_delay = 1.0, 0, 0, 0
        self.twists = []
        self._percepts, self._rolling, self._now = deque(), [], 0

    def sense(self, stamp):
        self._now = stamp
        if percept := super().sense(stamp):
            self._percepts.append(percept)
        return self._percepts.popleft() if len(self._percepts) > self.scan_delay else None

    def move(self, twist, seconds):
        if twist == STOP and self.twists and (last := self.twists[-1]) != STOP:
            self._rolling = [last.scaled(n / self.rolling_steps) for n in range(self.rolling_steps)]
        self.twists.append(twist)
        if self._rolling:
            twist, self.rolled_at = self._rolling.pop(), self._now
        super().move(twist.scaled(self.grip), seconds)


class Loop(ClosedLoop):
    """Any contact with an obstacle fails the test.

    Attributes:
        map_shift: What the localiser adds to the robot's true y.
        log: Every command of the present goal.
        failures: What the planner has raised during it.
        trail: The true poses during it.
    """

    def __init__(
        self,
        scenario,
        settings,
        source="lidar",
        reach=math.inf,
        *,
        controller=REST_TO_REST,
        limits=LIMITS,
        blind=None,
        lidar=None,
        blocked_timeout=BLOCKED_TIMEOUT,
        **robot,
    ):
        free_space, self._world = scenario.free_space, SimulatedWorld(scenario)
        if source == "ideal":
            perception = IdealPerception(free_space, scenario.robot, settings)
        else:
            lidar = lidar or SimulatedLidar(free_space, Mount())
            perception = SimulatedLidarPerception(
                lidar, LidarPerception(scenario.robot, reach=reach)
            )
        options = ControlOptions(
            limits=Limits(margin=settings.margin, **limits),
            controller=controller,
            max_blind_distance=blind,
        )
        robot = FaultyRobot(scenario, make_motion_model(settings), perception, **robot)
        super().__init__(robot, settings, options, blocked_timeout)
        self.base, self.map_shift, self._loss = robot.base, 0.0, None
        self.log, self.failures, self.trail = [], [], []

    @property
    def pose(self):
        return self.base.pose

    @property
    def recoveries(self):
        return self.navigator.recoveries.count

    def logged(self, kind):
        return [command for command in self.log if isinstance(command, kind)]

    def send(self, goal):
        """To a true pose, wherever the localiser has the map now."""
        self.log, self.failures, self.trail, self.robot.twists = [], [], [], []
        super().send(goal._replace(y=goal.y + self.map_shift))

    def cancel(self):
        self.handle(events.Failed(Canceled("canceled")))

    def outcome(self):
        """Run until the goal ends, and return its error."""
        self.run_until(lambda: self.finish)
        assert not self._is_driving
        [finish] = self.logged(commands.Finish)
        return finish.error

    def reach(self, goal):
        self.send(goal)
        self.assert_arrives(goal)

    def assert_arrives(self, goal, within=None):
        assert self.outcome() is None
        assert math.dist(self.pose[:2], goal[:2]) <= (within or self._settings.margin)

    def run_until(self, condition):
        for _ in range(round(LONGEST_WAIT / PERIOD)):
            if condition():
                return
            self.step()
        raise AssertionError("the condition never held")

    def run_for(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            self.step()

    def step(self):
        super().step()
        assert not self.robot.has_touched, f"contact at {self.pose}"
        self.trail.append(self.pose)

    def set_obstacle(self, name, polygon):
        self._world.set_obstacle(name, json.dumps([list(point) for point in polygon]), self.pose)
        self.base.move_walls(self._world.free_space)
        self.robot.perception.look_at(self._world.free_space)

    def correct(self, shift, lead=0.0):
        """Have the localiser move the robot along y, and date that some seconds ahead."""
        self.map_shift += shift
        self._relocalise(lead)

    def shove(self, shift):
        """Push the robot along y. Its odometry notices, as a laser's would."""
        before, localisation = self.pose, self.robot.localisation
        self.base.put(before._replace(y=before.y + shift))
        localisation.odom = composed(localisation.odom, relative(self.pose, before))

    def carry(self, pose):
        """The localiser finds the robot again at once."""
        self.base.put(pose)
        self._relocalise(0.0)

    def lose_roadmap(self, error):
        """The next query raises the error, as the roadmap server's does."""
        self.roadmap, self._loss = DynamicRoadmap(self.robot.footprint, self._settings), error

    def carry_out(self, command):
        self.log.append(command)
        if isinstance(command, commands.ClearMap):
            self._loss = Lost("cleared after a jump")
        if (
            isinstance(command, commands.Plan)
            and self._loss
            and command.ask != commands.Ask.NOTHING
        ):
            loss, self._loss = self._loss, None
            raise loss
        try:
            return super().carry_out(command)
        except DrvgError as error:
            self.failures.append(error)
            raise

    def _relocalise(self, lead):
        self.robot.localisation.relocalise(self.pose._replace(y=self.pose.y + self.map_shift))
        stamp = self.now + round(lead * SECOND)
        self.handle(events.Corrected(stamp, *self.robot.take_correction()))
