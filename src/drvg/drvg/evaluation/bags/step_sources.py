"""What to put to a planner: the steps that one took, or steps along anyone's recorded way."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple, Protocol, get_args

import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.evaluation.bags.sources import STEP, Source
from drvg.evaluation.result import Status
from drvg.geometry.path import arc_lengths, nearest_on
from drvg.geometry.pose import Pose, wrap_angle
from drvg.messages.fields import from_floats, from_time, from_triple, from_visible_region
from drvg.messages.placement import Placement
from drvg.messages.step import Forget
from drvg.navigation.commands import Ask, Step
from drvg.roadmap.protocol import Route

POSE = "geometry_msgs/msg/PoseStamped"
HORIZON = 3.0
"""A route is compared with the path that was driven for this many robot diameters."""
SAMPLES = 200
"""Two guiding routes are compared at their corners, and at this many even steps along each."""


class Turn(NamedTuple):
    stamp: int
    forget: Forget
    step: Step
    recorded: Route | None = None


class Goal(NamedTuple):
    time: int
    """The goal was recorded at this time, in nanoseconds."""
    pose: Pose
    status: Status = "timeout"
    reason: str = "the bag ends before the robot arrives"


class Verdict(NamedTuple):
    """A verdict says where a replayed route leads, where the recorded run went, and if they differ.

    For two guiding routes, which both end at the goal, the poses are where they lie farthest apart.
    """

    target: Pose | None
    recorded: Pose | None
    differs: bool


class StepSource(Protocol):
    goals: list[Goal]
    """Their outcomes are known once all turns have been taken."""

    def turns(self) -> Iterator[Turn]: ...

    def judge(self, turn: Turn, route: Route | None, reason: str) -> Verdict:
        """Compare the planner's answer to a turn with the recorded run."""
        ...


def step_source_for(source: Source, goal: Pose | None) -> StepSource:
    if goal is None and source.bag.topics[source.topic] == STEP:
        return Recorded(source)
    return Improvised(source, goal)


class Recorded:
    def __init__(self, source: Source) -> None:
        self._source = source
        self.goals: list[Goal] = []
        expected, is_open = 0, False
        for _, time, message in source.bag.read(source.topic):
            if has_gap := message.number != expected:
                source.bag.warn(f"steps are missing before step {message.number}")
            pose, expected = from_triple(message.goal), message.number + 1
            # A goal moves with its own frame. Only a gap can hide that one goal followed another.
            if not is_open or (has_gap and self._is_elsewhere(pose)):
                self.goals.append(Goal(time, pose))
            elif not message.status:
                self.goals[-1] = self.goals[-1]._replace(pose=pose)
            is_open = not message.status
            if message.status in get_args(Status):
                self.goals[-1] = self.goals[-1]._replace(
                    status=message.status, reason=message.reason
                )

    def turns(self) -> Iterator[Turn]:
        source = self._source
        source.count = 0
        for _, _, message in source.bag.read(source.topic):
            if message.status:
                continue
            if message.ask > max(Ask) or message.forget > max(Forget):
                raise BadInput(f"step {message.number} is of an unknown kind: upgrade drvg")
            source.count += 1
            scan, path = from_visible_region(message.scan), from_floats(message.poses, 3)
            yield Turn(
                from_time(message.scan.header.stamp),
                Forget(message.forget),
                Step(scan, Ask(message.ask), from_triple(message.start), from_triple(message.goal)),
                Route(path, message.reaches_goal) if len(path) else None,
            )

    def judge(self, turn: Turn, route: Route | None, reason: str) -> Verdict:
        if turn.recorded is None:
            return Verdict(route.end if route else None, None, route is not None)
        end, robot = turn.recorded.end, self._source.setup.robot
        if route is None:
            return Verdict(None, end, True)
        if turn.step.ask == Ask.GUIDE:
            paths = (_ahead_of(turn.step.scan.pose, each.path) for each in (route, turn.recorded))
            target, recorded = _farthest_apart(*paths)
            return Verdict(target, recorded, math.dist(target[:2], recorded[:2]) > robot.radius)
        turned = abs(wrap_angle(route.end.theta - end.theta)) * robot.radius
        apart = max(*np.abs(np.subtract(route.end, end)[:2]).tolist(), turned)
        return Verdict(route.end, end, apart > robot.tolerance)

    def _is_elsewhere(self, goal: Pose) -> bool:
        return math.dist(goal[:2], self.goals[-1].pose[:2]) > self._source.setup.robot.radius


class Improvised:
    """This hands every scan over, and asks for a route at each `HORIZON` of travel."""

    def __init__(self, source: Source, goal: Pose | None) -> None:
        self._source, self._trail, self._robot = source, source.trail, source.setup.robot
        self.goals = [Goal(0, goal)] if goal else list(self._sent_goals())
        self._are_sent = goal is None and bool(self.goals)
        if not self.goals:
            source.bag.warn("the bag has no goal, and none is given: taking the robot's last pose")
            self.goals = [Goal(0, Pose.of(self._trail.path[-1]))]
        self._current = -1
        self._driven = arc_lengths(self._trail.path)

    def turns(self) -> Iterator[Turn]:
        times, due = [goal.time for goal in self.goals], 0.0
        for time, stamp, scan in self._source.sightings():
            step = Step(scan, Ask.NOTHING, scan.pose, scan.pose)
            if (current := bisect_right(times, time) - 1) != self._current:
                self._current, due = current, 0.0
            if current >= 0:
                self._note_arrival(scan.pose)
                # Whatever moves the robot on from a goal that it was sent, it is not that goal.
                is_over = self._are_sent and self.goals[current].status == "reached"
                if (driven := self._driven[self._trail.row_at(stamp)]) >= due and not is_over:
                    due = driven + HORIZON * self._robot.diameter
                    step = step._replace(ask=Ask.NEXT, goal=self.goals[current].pose)
            # The last planner counts on the robot to have driven its route.
            yield Turn(stamp, Forget.PLANNER if step.ask else Forget.NOTHING, step)
        self._current = len(self.goals) - 1
        self._note_arrival(Pose.of(self._trail.path[-1]))

    def judge(self, turn: Turn, route: Route | None, reason: str) -> Verdict:
        """Count a route as different if it sets off over 60 degrees from the driven path."""
        goal = self.goals[self._current]
        if goal.status != "reached":
            outcome = () if route else ("no_path", reason)
            self.goals[self._current] = Goal(goal.time, goal.pose, *outcome)
        row = self._trail.row_at(turn.stamp)
        ahead = min(HORIZON * self._robot.diameter, self._driven[-1] - self._driven[row])
        if route is None:
            went = _along(self._trail.path, self._driven, self._driven[row] + ahead)
            return Verdict(None, went, True)
        lengths = arc_lengths(route.path)
        ahead = min(ahead, lengths[-1])
        went = _along(self._trail.path, self._driven, self._driven[row] + ahead)
        apart = np.subtract(_along(route.path, lengths, ahead), went)[:2]
        return Verdict(route.end, went, bool(np.hypot(*apart) > max(ahead, self._robot.radius)))

    def _note_arrival(self, pose: Pose) -> None:
        goal = self.goals[self._current]
        if np.hypot(*np.subtract(pose, goal.pose)[:2]) <= self._robot.diameter:
            self.goals[self._current] = goal._replace(status="reached", reason="")

    def _sent_goals(self) -> Iterator[Goal]:
        source = self._source
        for record in source.bag.read(source.bag.beside(source.topic, "goal_pose", POSE)):
            header, pose = record.message.header, record.message.pose
            placement = Placement.of(pose.position, pose.orientation)
            if (frame := header.frame_id.removeprefix("/")) not in ("", source.frame):
                stamps = record.stamp(header), record.time
                links = (
                    source.poses and source.poses.locate(source.frame, frame, at) for at in stamps
                )
                if not (link := next(filter(None, links), None)):
                    source.bag.warn(f"a goal is left out: tf does not place its frame {frame!r}")
                    continue
                placement = link[0].then(placement)
            try:
                yield Goal(record.time, placement.flattened())
            except BadInput as error:
                source.bag.warn(f"a goal is left out: {error}")


def _ahead_of(pose: Pose, path: Floats) -> Floats:
    """Return what is left of a guiding route, which may have been planned from farther back."""
    path = np.vstack([path, path[-1]])  # a route may be a single pose
    row, nearest = nearest_on(path, pose)
    return np.vstack([nearest, path[row + 1 :]])


def _farthest_apart(first: Floats, second: Floats) -> tuple[Pose, Pose]:
    """Return a pose on each path, such that the distance between them is the Hausdorff distance."""
    here, there = _farthest_from(second, first), _farthest_from(first, second)
    pairs = (
        (here, Pose.of(nearest_on(second, here)[1])),
        (Pose.of(nearest_on(first, there)[1]), there),
    )
    return max(pairs, key=lambda pair: math.dist(pair[0][:2], pair[1][:2]))


def _farthest_from(other: Floats, path: Floats) -> Pose:
    lengths = arc_lengths(path)
    travels = np.concatenate([lengths[::-1], np.linspace(0, lengths[-1], SAMPLES)])
    points = shapely.points(*(np.interp(travels, lengths, axis) for axis in path.T[:2]))
    gaps = shapely.distance(points, shapely.LineString(other[:, :2]))
    return _along(path, lengths, travels[gaps.argmax()])


def _along(path: Floats, lengths: Floats, travel: float) -> Pose:
    return Pose(*(float(np.interp(travel, lengths, axis)) for axis in path.T))
