"""The roadmap that planners use: scans in, checked routes out."""

import math
from functools import cached_property

import numpy as np

from drvg.arrays import Floats
from drvg.errors import NoPath
from drvg.geometry.envelope import Envelope, layer_envelope, turning_circle
from drvg.geometry.footprint import Footprint
from drvg.geometry.path import with_turns_joined
from drvg.geometry.pose import Pose
from drvg.mapping.map import Knowledge
from drvg.roadmap.connector import Connector
from drvg.roadmap.deferred_merge import DeferredMerge, GridMerge, ScanMerge
from drvg.roadmap.differential import DifferentialGuide
from drvg.roadmap.endpoints import Endpoints
from drvg.roadmap.frame import LocalFrame
from drvg.roadmap.frontier import Frontier, is_landing
from drvg.roadmap.grid_frontier import GridFrontier
from drvg.roadmap.optimistic import Guide, HolonomicGuide
from drvg.roadmap.protocol import Route
from drvg.roadmap.rotate_to_observe import better_view
from drvg.rvg.merged import MergedRvg
from drvg.rvg.sites import Sites
from drvg.rvg.sizes import RoadmapSize
from drvg.sensing.scan import Scan
from drvg.settings import Settings

ARRIVAL = 0.05
"""A scan from within this many robot radii of a route's end counts as taken there."""
STIR = 0.3
"""A path that moves no point of the robot by this many radii shows nothing new."""
SCANS_PER_PROOF = 16
"""How often the paper's planners ask whether the goal is sealed off, to spare a tour of the map."""


class DynamicRoadmap:
    """Implements `Roadmap`, with the paper's merged graph and a guide, both in a `LocalFrame`."""

    def __init__(self, robot: Footprint, settings: Settings) -> None:
        self._robot, self._settings = robot, settings
        self._knowledge, self._frame = Knowledge(robot, settings.margin), LocalFrame()
        known, walls = self._knowledge.known, self._knowledge.walls
        self._guide: Guide
        if settings.drive == "holonomic":
            envelope = layer_envelope(robot, settings.layers, settings.margin)
            self._guide = HolonomicGuide(robot, settings, envelope, known, walls)
            self._to_merged = self._to_guide = self._connector(envelope)
        else:
            # The paper's roadmap assumes sliding, which is harmless only for the turning circle.
            envelope = turning_circle(robot, settings.margin)
            self._guide = DifferentialGuide(robot, settings, envelope, known, walls)
            self._to_merged, self._to_guide = self._connector(envelope), self._connector(None)
        self._ends = self._to_merged.ends
        self._frontier = Frontier(known, settings.range, envelope.radius, self._ends.is_known_free)
        self._backlog: DeferredMerge = ScanMerge(
            MergedRvg(envelope), self._knowledge, self._frontier
        )
        self._doubted_for: Pose | None = None

    def observe(self, scan: Scan) -> None:
        frame = self._frame
        if not self._knowledge.poses:
            frame.centre_on(scan.pose)
        pose = frame.local(scan.pose)
        if not scan.noise:
            pose = self._snapped_to_route_end(pose)
            if is_landing(pose, self._knowledge.poses, frame.last_path, self._robot.radius):
                self._frontier.note_landing(Pose.of(pose))
        eye = scan.origins[0] - frame.origin if len(scan.origins) else pose[:2]
        self._knowledge.add(frame.boundary(scan), Pose.of(pose), eye, scan.noise)
        self._forget_connections()

    def route_to_goal(self, start: Pose, goal: Pose) -> Route | None:
        self._prepare_for(goal)
        if direct := self._direct_route(start, goal):
            return direct
        entry, dock = self._merge_for(start, goal)
        if (path := self._backlog.merged.path_to(entry, dock)) is not None:
            return self._merged_route(start, path, goal.theta, goal)
        if len(self._knowledge.poses) % SCANS_PER_PROOF == 0:
            self._guide.require_unsealed(entry, dock)
        return None

    def sites(self, start: Pose, goal: Pose, *, count_travel: bool) -> Sites:
        self._prepare_for(goal)
        entry, dock = self._merge_for(start, goal)
        sites = self._backlog.merged.sites(entry, dock, count_travel)
        sites.positions[:] += self._frame.origin
        return sites

    def route_to_site(self, start: Pose, site: int) -> Route:
        if self._backlog.is_outdated:
            raise NoPath(f"a scan has changed the roadmap since site {site} was offered")
        if (path := self._backlog.merged.path_to_site(self._to_merged.entry(start), site)) is None:
            raise NoPath(f"site {site} cannot be reached from {start}")
        return self._merged_route(start, path, self._backlog.heading_at(path[-1]), None)

    def optimistic_route(self, start: Pose, goal: Pose, *, coarse: bool) -> Route | None:
        try:
            route = self._guided_route(start, goal, coarse)
        except NoPath:
            if not self._doubts_walls(goal):
                self._doubted_for = None  # the next try is a new one
                raise
        else:
            if route or not self._doubts_walls(goal):
                return route
        return self.optimistic_route(start, goal, coarse=coarse)

    def size(self) -> RoadmapSize:
        return max(self._backlog.merged.size(), self._guide.size)

    def edges(self, most: int, *, optimistic: bool) -> Floats:
        """(n, 2, 2): the ends of up to that many edges of the guide's graph, or the merged one."""
        graph = self._guide if optimistic else self._backlog.merged
        return graph.edges(most) + self._frame.origin

    def _connector(self, envelope: Envelope | None) -> Connector:
        knowledge = self._knowledge
        ends = Endpoints(self._robot, self._settings, envelope, knowledge.known, knowledge.walls)
        return Connector(ends, knowledge, self._frame, self._settings.margin)

    def _forget_connections(self) -> None:
        self._to_merged.forget()
        self._to_guide.forget()

    def _snapped_to_route_end(self, pose: Floats) -> Floats:
        if self._frame.last_path is None:
            return pose
        end: Floats = self._frame.last_path[-1]
        leeway = max(self._settings.margin, ARRIVAL * self._robot.radius)
        return end if self._ends.distance(pose, end) <= leeway else pose

    def _prepare_for(self, goal: Pose) -> None:
        self._knowledge.head_for(goal)
        self._knowledge.settle()

    def _doubts_walls(self, goal: Pose) -> bool:
        """Before a goal is given up, go and see once whether what came into the way has left."""
        if self._doubted_for == goal or not self._knowledge.doubt_newcomers():
            return False
        self._doubted_for = goal
        self._forget_connections()
        return True

    def _direct_route(self, start: Pose, goal: Pose) -> Route | None:
        """The one slide or one turn that reaches the goal, if there is one and it is clear.

        It needs no envelope, so it works in places too tight for any.
        """
        here, there = self._frame.motion(start, goal)
        slide, turn = math.dist(here[:2], there[:2]), self._robot.radius * abs(there[2] - here[2])
        if min(slide, turn) > self._robot.tolerance:
            return None
        if self._settings.drive == "differential" and slide > self._robot.tolerance:
            return None  # its guide needs no envelope either
        if not self._knowledge.known.covers(self._ends.body, here, there):
            return None
        return self._frame.hand_out(start, with_turns_joined(np.array([here, there])), goal)

    def _guided_route(self, start: Pose, goal: Pose, coarse: bool) -> Route | None:
        self._prepare_for(goal)
        if direct := self._direct_route(start, goal):
            return direct
        plan = self._guide.next_stride if coarse else self._guide.best_path
        dock, ends, drive = self._to_guide.dock(goal), self._to_guide.ends, self._settings.drive
        if (found := plan(self._to_guide.entry(start), dock)) is None:
            return None
        path, onward = found
        if self._knowledge.chart is None:
            if drive == "holonomic":
                self._current_backlog().add_trail(path)
        elif onward is not None and ends.distance(path[0], path[-1]) < STIR * self._robot.radius:
            if (better := better_view(self._knowledge.known, ends, path, onward, drive)) is None:
                return None
            path = better
        return self._route(self._to_guide, start, path, goal if onward is None else None)

    def _merged_route(
        self, start: Pose, path: Floats, heading: float | None, goal: Pose | None
    ) -> Route:
        self._backlog.note_joined(Pose.of(path[-1]))
        return self._route(self._to_merged, start, self._guide.drivable(path, heading), goal)

    def _route(self, connector: Connector, start: Pose, path: Floats, goal: Pose | None) -> Route:
        path, arrives = connector.connected(start, path, goal)
        path = self._guide.polished(with_turns_joined(path))
        return self._frame.hand_out(start, path, goal if arrives else None)

    def _merge_for(self, start: Pose, goal: Pose) -> tuple[Pose, Pose]:
        """Bring the merged graph up to date, and return the query's ends in it."""
        dock, entry = self._to_merged.dock(goal), self._to_merged.entry(start)
        self._current_backlog().merge(entry, dock)
        return entry, dock

    def _current_backlog(self) -> DeferredMerge:
        old, knowledge = self._backlog, self._knowledge
        if old.is_outdated:
            empty = MergedRvg(old.merged.envelope) if old.is_begun else old.merged
            if knowledge.chart is None:
                self._backlog = ScanMerge(empty, knowledge, self._frontier)
            else:
                self._backlog = GridMerge(empty, knowledge, self._chart_frontier)
        return self._backlog

    @cached_property
    def _chart_frontier(self) -> GridFrontier:
        return GridFrontier(self._knowledge, turning_circle(self._robot, self._settings.margin))
