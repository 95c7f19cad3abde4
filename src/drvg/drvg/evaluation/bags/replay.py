"""Replays a bag to a planner. The robot goes where it went, whatever the planner chooses."""

import math
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

from drvg.deadline import Deadline, OutOfTime
from drvg.errors import BadInput, NoPath
from drvg.evaluation.bags.clearance import Clearance
from drvg.evaluation.bags.sources import REGION, STEP, Source
from drvg.evaluation.bags.step_sources import Goal, Turn, step_source_for
from drvg.evaluation.result import Result
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose
from drvg.messages.fields import from_time, from_visible_region
from drvg.messages.step import Forget, Setup
from drvg.navigation.commands import Ask
from drvg.navigation.scan_selector import has_new_view
from drvg.planners.factory import load_for_live_scans, make_planner
from drvg.roadmap.dynamic import DynamicRoadmap
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan


class Choice(NamedTuple):
    """A choice is the planner's answer after one scan, beside where the recorded robot went."""

    scan: int
    route: Route | None
    reason: str
    target: Pose | None
    recorded: Pose | None
    differs: bool

    def to_json(self) -> dict[str, Any]:
        return {
            "scan": self.scan,
            "target": self.target,
            "reaches_goal": bool(self.route and self.route.reaches_goal),
            "reason": self.reason,
            "recorded": self.recorded,
            "differs": self.differs,
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Replay:
    """This is the outcome of a replay. `drawn_scans` holds enough scans to draw what was seen."""

    result: Result
    robot: Footprint
    topic: str
    bag_scans: int
    goals: list[Goal]
    choices: list[Choice]
    clearance: float
    closest: Pose | None
    drawn_scans: list[Scan]

    @property
    def disagreements(self) -> list[Choice]:
        return [choice for choice in self.choices if choice.differs]

    def to_json(self) -> dict[str, Any]:
        return self.result.to_json() | {
            "topic": self.topic,
            "bag_scans": self.bag_scans,
            "clearance": self.clearance if self.closest else None,
            "goals": [
                {"pose": goal.pose, "status": goal.status, "reason": goal.reason}
                for goal in self.goals
            ],
            "choices": [choice.to_json() for choice in self.choices],
        }


class _ReplayedPlanner:
    """This planner forgets what the nodes would, and has the whole budget for each answer."""

    def __init__(self, setup: Setup) -> None:
        self._robot, self._settings = setup.robot, setup.settings
        load_for_live_scans(self._settings)
        self.step_times: list[float] = []
        self._forget(Forget.SCANS)

    def take(self, turn: Turn) -> tuple[Route | None, str]:
        """Return the route, or the reason why there is none."""
        self._forget(turn.forget)
        deadline = Deadline(self._settings.budget)
        try:
            with deadline.step():
                return turn.step.put_to(self.planner), ""
        except (NoPath, OutOfTime) as error:
            return None, str(error)
        finally:
            self.step_times += deadline.step_times

    def answers(self, ask: Ask) -> bool:
        return ask == Ask.NEXT or (ask != Ask.NOTHING and self.planner.plans_ahead)

    def _forget(self, what: Forget) -> None:
        robot, settings = self._robot, self._settings
        if what == Forget.SCANS:
            self._roadmap = None if settings.is_baseline else DynamicRoadmap(robot, settings)
        # A baseline holds its scans itself.
        if what == Forget.SCANS or (what == Forget.PLANNER and self._roadmap):
            self.planner = make_planner(robot, settings, self._roadmap)


def replay(source: Source, goal: Pose | None = None) -> Replay:
    """Replay a source's scans to a planner. If a goal is given, those in the bag are ignored.

    Raises:
        BadInput: The bag is damaged, or its scans do not suit the planner.
    """
    if goal and not all(map(math.isfinite, goal)):
        raise BadInput(f"the goal {goal} is not finite")
    bag, robot, trail = source.bag, source.setup.robot, source.trail
    steps, replayed = step_source_for(source, goal), _ReplayedPlanner(source.setup)
    clearance = Clearance(trail, robot)
    # A planner takes exact scans only where the robot stops, and they miss the walls in between.
    is_steps = bag.topics[source.topic] == STEP
    regions = bag.beside(source.topic, "visible_region", REGION) if is_steps else None
    for _, _, region in bag.read(regions):
        clearance.add(from_time(region.header.stamp), from_visible_region(region))

    rows: list[int] = []
    choices: list[Choice] = []
    drawn_scans: list[Scan] = []
    began = time.perf_counter()
    for turn in steps.turns():
        route, reason = replayed.take(turn)
        if replayed.answers(turn.step.ask):
            choices.append(Choice(len(rows), route, reason, *steps.judge(turn, route, reason)))
        rows.append(trail.row_at(turn.stamp))
        scan = turn.step.scan
        if regions is None:
            clearance.add(turn.stamp, scan)
        if (
            is_steps
            or not drawn_scans
            or has_new_view(drawn_scans[-1].pose, scan.pose, robot.radius)
        ):
            drawn_scans.append(scan)
    if not rows:
        raise BadInput(f"nothing on {source.topic} is of use")
    least, closest = clearance.least()
    result = Result(
        scenario=str(bag.path),
        settings=source.setup.settings,
        status=steps.goals[-1].status,
        reason=steps.goals[-1].reason,
        path=trail.path,
        scans=rows,
        step_times=replayed.step_times,
        sensing_time=time.perf_counter() - began - sum(replayed.step_times),
        roadmap=replayed.planner.size(),
    )
    return Replay(
        result=result,
        robot=robot,
        topic=source.topic,
        bag_scans=source.count,
        goals=steps.goals,
        choices=choices,
        clearance=least,
        closest=closest,
        drawn_scans=drawn_scans,
    )
