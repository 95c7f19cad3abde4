"""Publishes on `planning_step` all that a planner is given and chooses, for replay from a bag."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

from rclpy.qos import DurabilityPolicy, QoSProfile

from drvg.errors import DrvgError, NoPath
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.messages.step import Forget, Setup
from drvg.navigation.commands import Ask, Step
from drvg.navigation.errors import Cleared
from drvg.planners.protocol import Planner
from drvg.roadmap.protocol import Route
from drvg.ros.navigation.goal_tolerance import listen_for_planners_tolerance
from drvg.ros.runtime import convert
from drvg.ros.runtime.faults import error_code
from drvg.ros.runtime.node import DrvgNode
from drvg.settings import Settings
from drvg_msgs.msg import ErrorCode, PlanningStep

WITH_HISTORY = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Earlier steps are kept for a recorder that starts a moment late."""
CUT_SHORT = (ErrorCode.TIMEOUT, ErrorCode.CANCELED, ErrorCode.REPLACED, ErrorCode.UNAVAILABLE)
"""A goal that ends so may well have had a path."""


class StepLog:
    def __init__(self, node: DrvgNode, robot: Footprint, settings: Settings) -> None:
        self._setup = Setup(robot, settings, node.base_frame())
        self._parameters = str(self._setup)
        listen_for_planners_tolerance(node, self._on_goal_tolerance)
        self._frame, self._numbers = node.global_frame(), count()
        self._forgotten = Forget.SCANS
        self._publisher = node.create_publisher(PlanningStep, "planning_step", WITH_HISTORY)

    def forget(self, what: Forget) -> None:
        """Note what the planner no longer knows at the next step."""
        self._forgotten = max(self._forgotten, what)

    def take(self, step: Step, planner: Planner) -> Route | None:
        """Put a step to the planner. One that is cut short counts as having asked nothing."""
        ask, route, reason = Ask.NOTHING, None, ""
        try:
            route, ask = step.put_to(planner), step.ask
            return route
        except NoPath as error:
            ask, reason = step.ask, str(error)
            raise
        except Cleared:
            self.forget(Forget.SCANS)
            raise
        finally:
            forget, self._forgotten = self._forgotten, Forget.NOTHING
            self._publish(
                step.goal,
                forget=int(forget),
                scan=convert.to_visible_region(
                    step.scan, convert.to_header(self._frame, step.scan.stamp)
                ),
                ask=int(ask),
                start=convert.to_triple(step.start),
                poses=convert.to_floats(route.path if route else []),
                reaches_goal=bool(route and route.reaches_goal),
                reason=reason,
            )

    @contextmanager
    def pursuit(self, goal: Pose) -> Iterator[None]:
        """Say how the work on a goal ends."""
        try:
            yield
        except DrvgError as error:
            is_cut = error_code(error) in CUT_SHORT
            self._publish(goal, status="timeout" if is_cut else "no_path", reason=str(error))
            raise
        self._publish(goal, status="reached")

    def _on_goal_tolerance(self, xy: float, yaw: float) -> None:
        settings = replace(self._setup.settings, xy_goal_tolerance=xy, yaw_goal_tolerance=yaw)
        self._parameters = str(self._setup._replace(settings=settings))

    def _publish(self, goal: Pose, **fields: object) -> None:
        number, triple = next(self._numbers), convert.to_triple(goal)
        step = PlanningStep(number=number, parameters=self._parameters, goal=triple, **fields)
        self._publisher.publish(step)
