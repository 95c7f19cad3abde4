"""The whole stack in one process, on a stepped clock: the nodes' parts, and a simulated robot.

Planning and control take no simulated time here.
"""

from collections import deque
from dataclasses import replace

from drvg.control.controller import RobotState
from drvg.control.factory import ControlOptions, make_controller
from drvg.deadline import Deadline
from drvg.errors import DrvgError
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import STOP, Twist
from drvg.navigation import commands, events
from drvg.navigation.factory import make_navigator
from drvg.planners.factory import make_planner
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.settings import Settings
from drvg.simulation.robot import SimulatedRobot
from drvg.stamps import SECOND

PERIOD = 0.05
"""The simulated seconds between two poses."""


class ClosedLoop:
    """This stands in for the nodes, and drives a simulated robot to one goal after another.

    Attributes:
        now: The simulated time, in nanoseconds.
        finish: How the last goal ended, or None while it is being pursued.
        deadline: The planning budget of that goal, with the time of each step.
        warnings: What the controller has had to say.
    """

    def __init__(
        self,
        robot: SimulatedRobot,
        settings: Settings,
        options: ControlOptions,
        blocked_timeout: float = 10.0,
    ) -> None:
        xy, yaw = options.planners_tolerance(robot.footprint.radius, settings)
        self._settings = replace(settings, xy_goal_tolerance=xy, yaw_goal_tolerance=yaw)
        self.robot, self._limits = robot, options.limits
        self.warnings: list[str] = []
        self.controller = make_controller(robot.footprint, settings, options, self.warnings.append)
        self.navigator = make_navigator(
            robot.footprint.radius,
            settings,
            options.controller,
            scan_timeout=2.0,
            blocked_timeout=blocked_timeout,
        )
        self.roadmap = DynamicRoadmap(robot.footprint, self._settings)
        self.planner = make_planner(robot.footprint, settings, self.roadmap)
        self.now = 1000 * SECOND
        self.finish: commands.Finish | None = None
        self.deadline = Deadline(settings.budget)
        self._is_driving = False
        self._commands: deque[commands.Command] = deque()

    def send(self, goal: Pose) -> None:
        self.finish, self.deadline = None, Deadline(self._settings.budget)
        self.handle(events.NewGoal(goal))

    def step(self) -> None:
        """Advance by one period. The robot stops short of a wall, and notes the contact."""
        robot, self.now = self.robot, self.now + round(PERIOD * SECOND)
        if correction := robot.take_correction():
            self.handle(events.Corrected(self.now, *correction))
        self.controller.observe(RobotState(robot.believed_pose, robot.odom, self.now))
        twist = self._next_twist() if self._is_driving else STOP
        if percept := robot.sense(self.now):
            self.controller.see_moving(percept.moving)
            self.controller.see(percept.scan)
            self.handle(percept.moving)
            self.handle(percept.scan)
        self.handle(events.Tick())
        robot.move(twist, PERIOD)

    def handle(self, event: events.Event) -> None:
        """Tell the navigator of an event, and carry out all that follows from it."""
        self._commands += self.navigator.handle(event, self.now)
        while self._commands:
            try:
                answer = self.carry_out(self._commands.popleft())
            except DrvgError as error:
                answer = events.Failed(error)
            if answer:
                self._commands += self.navigator.handle(answer, self.now)

    def carry_out(self, command: commands.Command) -> events.Event | None:
        match command:
            case commands.Plan():
                return self._plan(command)
            case commands.ClearMap():
                self.roadmap = DynamicRoadmap(self.robot.footprint, self._settings)
                return events.MapCleared()
            case commands.Follow(route):
                self.controller.follow(route)
                self._is_driving = True
            case commands.Extend(route):
                return events.Extended(self._is_driving and self.controller.extend(route))
            case commands.Replace(route):
                return events.Extended(self._is_driving and self.controller.replace(route))
            case commands.Stop():
                self.controller.brake()
            case commands.Finish():
                self.finish = command
        return None

    def _plan(self, plan: commands.Plan) -> events.Planned:
        if plan.afresh and not self._settings.is_baseline:  # a baseline holds its scans itself
            self.planner = make_planner(self.robot.footprint, self._settings, self.roadmap)
        if plan.is_on_new_ground:
            self.deadline.renew()
        with self.deadline.step():
            self.deadline.check()
            return events.Planned(plan.step.put_to(self.planner))

    def _next_twist(self) -> Twist:
        error = None
        try:
            if twist := self.controller.next_twist(PERIOD):
                return twist
        except DrvgError as cause:
            error = cause
        self._is_driving, rolling = False, self._limits.stopping_time(self.controller.twist)
        self.controller.restart()
        at_rest = self.now + round(rolling * SECOND)
        self.handle(events.Stopped(at_rest, error, self.controller.obstruction))
        return STOP
