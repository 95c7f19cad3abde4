"""The roadmap that planners use: scans in, checked routes out."""

import math

import numpy as np
import shapely

from drvg.arrays import Floats
from drvg.errors import BadInput, NoPath
from drvg.geometry.envelope import layer_envelope, turning_circle
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import Pose, wrap_angle
from drvg.geometry.segments import ring_segments
from drvg.roadmap.backlog import Backlog
from drvg.roadmap.chart_frontier import ChartFrontier
from drvg.roadmap.differential import DifferentialGuide
from drvg.roadmap.ends import Ends
from drvg.roadmap.frontier import Frontier
from drvg.roadmap.glance import bearing_of_unseen, glance
from drvg.roadmap.guide import Guide, HolonomicGuide
from drvg.roadmap.paths import with_turns_joined
from drvg.roadmap.protocol import RoadmapSize, Route, Sites
from drvg.sensing.knowledge import Knowledge
from drvg.sensing.scan import Scan
from drvg.settings import Settings

ARRIVAL = 0.05
"""A scan from within this many robot radii of a route's end counts as taken there."""
DOUBT = 12.0
"""How much thicker a wall on a chart may look from afar, in cells."""
STIR = 0.3
"""A path that moves no point of the robot by this many radii shows nothing new."""
SCANS_PER_PROOF = 16
"""How often the paper's planners ask whether the goal is sealed off, to spare a tour of the map."""


class DynamicRoadmap:
    """Implements `Roadmap`. Inside, coordinates are relative to the first scan, which keeps UTM
    maps precise."""

    def __init__(self, robot: Footprint, settings: Settings) -> None:
        self._robot, self._settings = robot, settings
        self._knowledge = Knowledge(robot, settings.margin)
        known, walls = self._knowledge.known, self._knowledge.walls
        self._known = known
        circle = turning_circle(robot, settings.margin)
        self._guide: Guide
        if settings.drive == "holonomic":
            envelope = layer_envelope(robot, settings.layers, settings.margin)
            self._guide = HolonomicGuide(robot, settings, envelope, known, walls)
            self._ends = self._guide_ends = Ends(robot, settings, envelope, known, walls)
        else:
            # The paper's roadmap assumes sliding, which is harmless only for the turning circle.
            envelope, self._ends = circle, Ends(robot, settings, circle, known, walls)
            self._guide = DifferentialGuide(robot, settings, circle, known, walls)
            self._guide_ends = Ends(robot, settings, None, known, walls)
        self._frontier = Frontier(known, settings.range, envelope.radius, self._ends.is_known_free)
        self._chart_frontier = ChartFrontier(self._knowledge, circle)
        self._backlog = Backlog(envelope, self._knowledge, self._frontier, self._chart_frontier)
        self._origin = np.zeros(3)
        self._last_path: Floats | None = None
        self._doubted_for: Pose | None = None
        # What the queries since the last scan have worked out.
        self._departures: dict[tuple[Ends, Pose], Floats] = {}
        self._docks: dict[tuple[Ends, Pose], Pose] = {}

    def observe(self, scan: Scan) -> None:
        if not self._knowledge.poses:
            self._origin[:2] = scan.pose[:2]
        boundary = ring_segments(scan.points - self._origin[:2], scan.ring_ends, scan.is_wall)
        pose = scan.pose - self._origin
        if self._last_path is not None and not scan.noise:
            leeway = max(self._settings.margin, ARRIVAL * self._robot.radius)
            if self._ends.distance(pose, self._last_path[-1]) <= leeway:
                pose = self._last_path[-1]
        if not scan.noise and self._was_carried_to(pose):
            self._frontier.note_landing(Pose.of(pose))
        eye = scan.origins[0] - self._origin[:2] if len(scan.origins) else pose[:2]
        self._knowledge.add(boundary, Pose.of(pose), eye, scan.noise)
        self._departures, self._docks = {}, {}

    def route_to_goal(self, start: Pose, goal: Pose) -> Route | None:
        self._prepare_for(goal)
        if direct := self._direct_route(start, goal):
            return direct
        here, dock = self._merge_for(start, goal)
        if (path := self._backlog.merged.path_to(here, dock)) is not None:
            return self._graph_route(start, path, goal.theta, goal)
        if len(self._knowledge.poses) % SCANS_PER_PROOF == 0:
            self._guide.require_unsealed(here, dock)
        return None

    def sites(self, start: Pose, goal: Pose, *, count_travel: bool) -> Sites:
        self._prepare_for(goal)
        ends = self._merge_for(start, goal)
        sites = self._backlog.merged.sites(*ends, count_travel)
        sites.positions[:] += self._origin[:2]
        return sites

    def route_to_site(self, start: Pose, site: int) -> Route:
        if self._backlog.is_outdated:
            raise NoPath(f"a scan has changed the roadmap since site {site} was offered")
        here = Pose.of(self._departure(self._ends, start)[-1])
        if (path := self._backlog.merged.path_to_site(here, site)) is None:
            raise NoPath(f"site {site} cannot be reached from {start}")
        return self._graph_route(start, path, self._chart_frontier.heading_at(path[-1]), None)

    def optimistic_route(self, start: Pose, goal: Pose, *, draft: bool) -> Route | None:
        try:
            route = self._optimistic_route(start, goal, draft)
        except NoPath:
            if not self._doubts_walls(goal):
                self._doubted_for = None  # the next try is a new one
                raise
        else:
            if route or not self._doubts_walls(goal):
                return route
        return self.optimistic_route(start, goal, draft=draft)

    def _doubts_walls(self, goal: Pose) -> bool:
        """Before a goal is given up, go and see once whether what came into the way has left."""
        if self._doubted_for == goal or not self._knowledge.doubt_newcomers():
            return False
        self._doubted_for, self._departures, self._docks = goal, {}, {}
        return True

    def _optimistic_route(self, start: Pose, goal: Pose, draft: bool) -> Route | None:
        self._prepare_for(goal)
        if direct := self._direct_route(start, goal):
            return direct
        ends, dock = self._guide_ends, self._dock(self._guide_ends, goal)
        plan = self._guide.next_stride if draft else self._guide.best_path
        found = plan(Pose.of(self._departure(ends, start)[-1]), dock)
        if found is None:
            return None
        path, onward = found
        if self._knowledge.chart is None:
            if self._settings.drive == "holonomic":
                self._backlog.add_trail(path)
        elif onward is not None and ends.distance(path[0], path[-1]) < STIR * self._robot.radius:
            if (better := self._better_view(path[0], path[-1], onward)) is None:
                return None
            path = better
        return self._route(ends, start, path, goal if onward is None else None)

    def size(self) -> RoadmapSize:
        return max(self._backlog.merged.size(), self._guide.size)

    def edges(self, most: int, *, optimistic: bool) -> Floats:
        """(n, 2, 2): the ends of up to that many edges of the guide's graph, or the merged one."""
        graph = self._guide if optimistic else self._backlog.merged
        return graph.edges(most) + self._origin[:2]

    def _was_carried_to(self, pose: Floats) -> bool:
        """Whether a pose is far from both the last scan and the last route."""
        radius, scanned, path = self._robot.radius, self._knowledge.poses, self._last_path
        ends = scanned[-1:] if path is None else [path[-1], *scanned[-1:]]
        if not ends or any(math.dist(end[:2], pose[:2]) <= radius for end in ends):
            return False
        if path is None or len(path) == 1:
            return True
        return shapely.LineString(path[:, :2]).distance(shapely.Point(pose[:2])) > radius

    def _prepare_for(self, goal: Pose) -> None:
        self._knowledge.head_for(goal)
        self._knowledge.settle()

    def _better_view(self, here: Floats, stuck_at: Floats, onward: Floats) -> Floats | None:
        """A short way to a pose that may show the motion from `stuck_at` to `onward`."""
        if self._settings.drive == "differential" and (stuck_at[:2] == onward[:2]).all():
            return glance(self._known, self._guide_ends, here, onward[2])
        bearing = bearing_of_unseen(self._known.boundary(0), np.append(stuck_at[:2], here[2]))
        return None if bearing is None else glance(self._known, self._guide_ends, here, bearing)

    def _merge_for(self, start: Pose, goal: Pose) -> tuple[Pose, Pose]:
        """Bring the merged graph up to date, and return the query's ends in it."""
        dock, here = self._dock(self._ends, goal), Pose.of(self._departure(self._ends, start)[-1])
        self._backlog.merge(here, dock)
        return here, dock

    def _direct_route(self, start: Pose, goal: Pose) -> Route | None:
        """The one slide or one turn that reaches the goal, if there is one and it is clear.

        It needs no envelope, so it works in places too tight for any.
        """
        here, there = self._local(start), self._local(goal)
        there[2] = here[2] + wrap_angle(there[2] - here[2])
        slide, turn = math.dist(here[:2], there[:2]), self._robot.radius * abs(there[2] - here[2])
        if min(slide, turn) > self._robot.tolerance:
            return None
        if self._settings.drive == "differential" and slide > self._robot.tolerance:
            return None  # its guide needs no envelope either
        if not self._known.covers(self._ends.body, here, there):
            return None
        return self._finish(start, with_turns_joined(np.array([here, there])), goal)

    def _graph_route(
        self, start: Pose, path: Floats, heading: float | None, goal: Pose | None
    ) -> Route:
        self._backlog.note_joined(Pose.of(path[-1]))
        return self._route(self._ends, start, self._guide.drivable(path, heading), goal)

    def _route(self, ends: Ends, start: Pose, path: Floats, goal: Pose | None) -> Route:
        """Lead from the start onto a path and, if it ends at a goal's dock, on into the goal."""
        path = np.vstack([self._departure(ends, start)[:-1], path])
        if goal is not None and self._dock(ends, goal) != tuple(self._local(goal)):
            there = np.append(self._local(goal)[:2], path[-1, 2])
            if self._known.covers(self._ends.body, path[-1], there):
                path = np.vstack([path, there])
            elif np.ptp(path[:, :2], axis=0).max() <= self._settings.margin + self._robot.tolerance:
                raise NoPath("the last step to the goal cannot be seen")
            else:
                goal = None
        return self._finish(start, self._guide.polished(with_turns_joined(path)), goal)

    def _finish(self, start: Pose, path: Floats, goal: Pose | None) -> Route:
        self._last_path = path
        in_map = path + self._origin
        in_map[:, 2] += start.theta - path[0, 2]
        if goal is not None and len(path) > 1:
            in_map[-1, :2] = goal[:2]
        in_map[0] = start
        return Route(in_map, reaches_goal=goal is not None)

    def _departure(self, ends: Ends, start: Pose) -> Floats:
        if (ends, start) not in self._departures:
            here = Pose.of(self._local(start))
            self._departures[ends, start] = ends.departure(here, self._last_path)
        return self._departures[ends, start]

    def _dock(self, ends: Ends, goal: Pose) -> Pose:
        if (ends, goal) not in self._docks:
            there, chart = Pose.of(self._local(goal)), self._knowledge.chart
            doubt = DOUBT * chart.cell if chart else 0.0
            near = 2 * doubt + self._settings.margin
            if doubt and math.dist(self._knowledge.poses[-1][:2], there[:2]) < near:
                doubt = 0.0
            self._docks[ends, goal] = ends.goal_dock(there, doubt)
        return self._docks[ends, goal]

    def _local(self, pose: Pose) -> Floats:
        if not all(map(math.isfinite, pose)):
            raise BadInput(f"the pose {tuple(pose)} is not finite")
        local: Floats = pose - self._origin
        return local
