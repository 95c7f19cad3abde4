"""Send running nodes one goal, and write down what the simulated robot truly did."""

from collections.abc import Callable

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from drvg.evaluation.result import Result, Status
from drvg.evaluation.trace import Trace
from drvg.geometry.pose import Pose
from drvg.ros.bringup.processes import RunningNodes, StackFailed
from drvg.ros.navigation.remote_roadmap import RemoteRoadmap
from drvg.ros.navigation.step_log import WITH_HISTORY
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.faults import Fault
from drvg.ros.runtime.goal_client import GoalClient
from drvg.ros.runtime.node import BEAT, DrvgNode, ShuttingDown
from drvg.settings import Settings
from drvg.simulation.setup import Simulation
from drvg.world.scenario import Scenario
from drvg_msgs.msg import ErrorCode, GoalReport, PlanningStep

START_UP = 120.0
"""Wall seconds that the nodes get to find each other."""
FRAME = "map"

_STATUS: dict[int, Status] = {ErrorCode.NONE: "reached", ErrorCode.TIMEOUT: "timeout"}


class Trial(DrvgNode):
    """Each of its waits raises `StackFailed` as soon as a node dies."""

    def __init__(self, scenario: Scenario, nodes: RunningNodes) -> None:
        super().__init__("drvg_up", start_parameter_services=False, enable_rosout=False)
        self._scenario = scenario
        self._nodes = nodes
        self._checked_at = -1
        self._trace = Trace(scenario)
        self._contact: Pose | None = None
        self._navigate = GoalClient(self, NavigateToPose, "navigate_to_pose")
        self._roadmap = RemoteRoadmap(self, FRAME, self.wait_until)
        self.create_subscription(Odometry, "ground_truth", self._on_truth, qos.LOSSLESS)
        self.create_subscription(PoseStamped, "contact", self._on_contact, qos.LATCHED)
        self._reports: list[GoalReport] = []
        self.create_subscription(GoalReport, "goal_report", self._reports.append, qos.LATCHED)
        self._steps: list[PlanningStep] = []
        self.create_subscription(PlanningStep, "planning_step", self._steps.append, WITH_HISTORY)

    def wait_until(self, condition: Callable[[], object]) -> None:
        def holds() -> object:
            if self._checked_at != self.beats:
                self._checked_at = self.beats
                self._nodes.require_alive()
            return condition()

        super().wait_until(holds)

    def _wait_until_ready(self) -> None:
        def ready() -> bool:
            listeners = 1 + ("recorder" in self._nodes.processes)
            if self.count_subscribers("planning_step") < listeners:
                return False
            has_pose = self._trace.stamp is not None
            return has_pose and self._navigate.is_ready() and self._roadmap.can_tell_size()

        self.wait_until(lambda: ready() or self.beats > START_UP / BEAT)
        if not ready():
            raise StackFailed(f"the nodes did not find each other within {START_UP:g} s")

    def drive(self, settings: Settings, simulation: Simulation) -> Result:
        """Drive to the scenario's goal. A contact ends the run, as `no_path`."""
        goal = convert.to_pose_stamped(self._scenario.goal, convert.to_header(FRAME, 0))
        try:
            self._wait_until_ready()
            sent_at = self._trace.stamp or 0
            self._navigate.send(NavigateToPose.Goal(pose=goal))
            self.wait_until(lambda: self._navigate.has_ended() or self._contact)
            if self._contact:
                self._navigate.cancel()
                self.wait_until(self._navigate.has_ended)
            outcome = self._navigate.result()
            self.wait_until(lambda: self._reports)
            self._catch_up()
            size = self._roadmap.size()
        except ShuttingDown:
            raise KeyboardInterrupt from None
        except Fault as fault:
            raise StackFailed(str(fault)) from None
        report = self._reports[0]
        status, reason = _STATUS.get(outcome.error_code, "no_path"), outcome.error_msg
        if self._contact:
            status, reason = "no_path", f"the robot hit an obstacle at {self._contact}"
        trace, has_touched = self._trace, self._contact is not None
        driving = trace.measure(sent_at, has_arrived=status == "reached", has_touched=has_touched)
        scans = [convert.from_visible_region(step.scan) for step in self._steps if not step.status]
        return Result(
            scenario=self._scenario.name,
            settings=settings,
            simulation=simulation,
            status=status,
            reason=reason,
            path=trace.path,
            scans=[trace.row_at(convert.from_time(stamp)) for stamp in report.scan_stamps],
            step_times=list(report.step_times),
            sensing_time=report.sensing_time,
            roadmap=size,
            sensed=[(trace.row_at(scan.stamp), scan) for scan in scans],
            **driving._asdict(),
        )

    def _catch_up(self) -> None:
        """Read the ground truth up to the present, and on until the base has stopped rolling."""
        ticks: list[Clock] = []
        self.create_subscription(Clock, "/clock", ticks.append, qos.LATEST)
        self.wait_until(
            lambda: ticks and (self._trace.stamp or 0) > convert.from_time(ticks[0].clock)
        )
        self.wait_until(lambda: self._trace.is_at_rest)

    def _on_truth(self, message: Odometry) -> None:
        stamp = convert.from_time(message.header.stamp)
        self._trace.add(stamp, convert.from_pose(message.pose.pose))

    def _on_contact(self, message: PoseStamped) -> None:
        self._contact = convert.from_pose(message.pose)
