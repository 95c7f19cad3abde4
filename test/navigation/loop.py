"""The real navigator, planner and controller drive a simulated robot, on a stepped clock."""

import json
import math
from collections import deque
from dataclasses import replace

from drvg.control.collision_monitor import CollisionMonitor
from drvg.control.factory import default_goal_tolerance, make_controller
from drvg.control.follower import RouteFollower
from drvg.control.limits import Limits
from drvg.errors import DrvgError
from drvg.geometry.footprint import Footprint
from drvg.kinematics.factory import make_motion_model
from drvg.kinematics.twist import STOP
from drvg.messages.step import Step
from drvg.navigation import commands, events
from drvg.navigation.errors import Lost
from drvg.navigation.navigator import Navigator
from drvg.planners.factory import make_planner
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.sensing.ideal import make_sensor
from drvg.sensing.lidar import LidarPerception, Mount
from drvg.sensing.simulated_lidar import SimulatedLidar
from drvg.simulation.base import SimulatedBase
from drvg.simulation.world import SimulatedWorld
from drvg.stamps import SECOND

ROBOT = Footprint([[-0.4, -0.3], [0.4, -0.3], [0.4, 0.3], [-0.4, 0.3]])
PERIOD = 0.05
STEPS_PER_SCAN = 2
LONGEST_WAIT = 200
"""Simulated seconds after which a wait fails the test."""
BLOCKED_TIMEOUT = 3


class Canceled(DrvgError):
    pass


class Loop:
    """Stands in for the nodes. Any contact with an obstacle fails the test.

    Attributes:
        map_shift: What the localiser adds to the robot's true y.
        grip: The share of each twist that the base drives.
        rolling_steps: For how many steps the base rolls on after a zero twist.
        rolled_at: When it last did.
        scan_delay: How many scans are on their way at any time.
        log: Every command of the present goal.
        failures: What the planner has raised during it.
        trail: The true poses during it.
    """

    def __init__(self, scenario, settings, source="lidar", reach=math.inf):
        self._settings, self._source = settings, source
        self._perception = LidarPerception(ROBOT, reach=reach)
        self._world = SimulatedWorld(scenario)
        self.base = SimulatedBase(scenario, make_motion_model(settings))
        self._look_at_world()
        self._limits = Limits(
            margin=settings.margin,
            max_linear_speed=1,
            max_angular_speed=2,
            max_linear_acceleration=2,
            max_angular_acceleration=4,
            progress_timeout=2,
        )
        self._follower = RouteFollower(
            make_controller(ROBOT.radius, self._limits, settings),
            CollisionMonitor(ROBOT, self._limits),
            default_goal_tolerance(ROBOT.radius, self._limits, settings),
        )
        self._navigator = Navigator(
            ROBOT.radius, settings.margin, scan_timeout=2, blocked_timeout=BLOCKED_TIMEOUT
        )
        self._planner = None
        self.lose_roadmap(None)
        self.now, self.map_shift, self.grip = 1000 * SECOND, 0.0, 1.0
        self.rolling_steps = self.rolled_at = self.scan_delay = self._steps = 0
        self._is_driving, self._rolling, self._scans = False, [], deque()
        self.log, self.failures, self.trail = [], [], []

    @property
    def pose(self):
        return self.base.pose

    @property
    def recoveries(self):
        return self._navigator.recoveries.count

    def logged(self, kind):
        return [command for command in self.log if isinstance(command, kind)]

    def send(self, goal):
        """To a true pose, wherever the localiser has the map now."""
        self.log, self.failures, self.trail = [], [], []
        self._handle(events.NewGoal(self._localised(goal)))

    def cancel(self):
        self._handle(events.Failed(Canceled("canceled")))

    def outcome(self):
        """Run until the goal ends, and return its error."""
        self.run_until(lambda: self.logged(commands.Finish))
        assert not self._is_driving
        [finish] = self.logged(commands.Finish)
        return finish.error

    def reach(self, goal):
        self.send(goal)
        self.assert_arrives(goal)

    def assert_arrives(self, goal):
        assert self.outcome() is None
        assert math.dist(self.pose[:2], goal[:2]) <= self._settings.margin

    def run_until(self, condition):
        for _ in range(round(LONGEST_WAIT / PERIOD)):
            if condition():
                return
            self._step()
        raise AssertionError("the condition never held")

    def run_for(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            self._step()

    def set_obstacle(self, name, polygon):
        self._world.set_obstacle(name, json.dumps([list(point) for point in polygon]), self.pose)
        self.base.move_walls(self._world.free_space)
        self._look_at_world()

    def correct(self, shift, lead=0.0):
        """Have the localiser move the robot along y, and date that some seconds ahead."""
        before = self._localised(self.pose)
        self.map_shift += shift
        stamp = self.now + round(lead * SECOND)
        self._handle(events.Corrected(stamp, before, self._localised(self.pose)))

    def carry(self, pose):
        """The localiser finds the robot again at once."""
        before = self._localised(self.pose)
        self.base.put(pose)
        self._handle(events.Corrected(self.now, before, self._localised(pose)))

    def lose_roadmap(self, error):
        """The next query raises the error, as the roadmap server's does."""
        self._roadmap, self._loss = DynamicRoadmap(ROBOT, self._settings), error

    def _localised(self, pose):
        return pose._replace(y=pose.y + self.map_shift)

    def _look_at_world(self):
        self._lidar = SimulatedLidar(self._world.free_space, Mount())
        self._ideal = make_sensor(self._world.free_space, ROBOT, self._settings)

    def _scan(self):
        if self._source == "ideal":
            assert not self.map_shift
            return self._ideal.scan(self.pose)
        sweep = self._lidar.sweep(self.pose)
        return self._perception.scan(sweep, Mount(), self._localised(self.pose))

    def _step(self):
        self.now, self._steps = self.now + round(PERIOD * SECOND), self._steps + 1
        if self._steps % STEPS_PER_SCAN == 0:
            self._scans.append(replace(self._scan(), stamp=self.now))
        while len(self._scans) > self.scan_delay:
            self._follower.monitor.see(self._scans[0])
            self._handle(self._scans.popleft())
        self._handle(events.Tick())
        twist = self._next_twist() if self._is_driving else STOP
        if self._rolling:
            twist, self.rolled_at = self._rolling.pop(), self.now
        assert self.base.move(twist.scaled(self.grip), PERIOD), f"contact at {self.pose}"
        self.trail.append(self.pose)

    def _next_twist(self):
        error = None
        try:
            if twist := self._follower.next_twist(self._localised(self.pose), PERIOD):
                return twist
        except DrvgError as cause:
            error = cause
        self._is_driving, last = False, self._follower.controller.twist
        self._rolling = [last.scaled(n / self.rolling_steps) for n in range(self.rolling_steps)]
        at_rest = self.now + round(self._limits.stopping_time(last) * SECOND)
        self._handle(events.Stopped(at_rest, error, self._follower.obstruction))
        return STOP

    def _handle(self, event):
        for command in self._navigator.handle(event, self.now):
            self.log.append(command)
            if answer := self._carry_out(command):
                self._handle(answer)

    def _carry_out(self, command):
        match command:
            case commands.Plan():
                return self._plan(command)
            case commands.ClearMap():
                self.lose_roadmap(Lost("cleared after a jump"))
                return events.MapCleared()
            case commands.Follow(route):
                self._follower.follow(route)
                self._is_driving = True
            case commands.Extend(route):
                return events.Extended(self._follower.extend(route))
            case commands.Stop():
                self._follower.controller.brake()
        return None

    def _plan(self, plan):
        # A baseline holds its scans itself.
        if plan.afresh and not (self._planner and self._settings.is_baseline):
            self._planner = make_planner(ROBOT, self._settings, self._roadmap)
        if self._loss and plan.ask != commands.Ask.NOTHING:
            loss, self._loss = self._loss, None
            return events.Failed(loss)
        step = Step(plan.scan, plan.ask, plan.start, plan.goal)
        try:
            return events.Planned(step.put_to(self._planner))
        except DrvgError as error:
            self.failures.append(error)
            return events.Failed(error)
