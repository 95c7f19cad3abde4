"""Applies the start and goal connections to the queries of one planning step."""

import math

import numpy as np

from drvg.arrays import Floats
from drvg.errors import NoPath
from drvg.geometry.pose import Pose
from drvg.roadmap.endpoints import Endpoints
from drvg.roadmap.frame import LocalFrame


class Connector:
    """A connector takes poses in the global frame, and answers in the local one.

    It remembers its answers, so that all the queries on one snapshot use the same connections.
    """

    def __init__(self, endpoints: Endpoints, frame: LocalFrame, scan_poses: list[Pose]) -> None:
        self.endpoints, self._frame, self._scan_poses = endpoints, frame, scan_poses
        self._start_connections: dict[Pose, Floats] = {}
        self._approaches: dict[Pose, Pose] = {}

    def joins(self, start: Pose, goal: Pose) -> bool:
        """Return whether both ends of a query can be connected to the graph."""
        try:
            self.graph_goal(goal), self.graph_start(start)
        except NoPath:
            return False
        return True

    def guides(self, start: Pose, goal: Pose) -> bool:
        """Return whether a guiding route can both begin and end on the graph."""
        try:
            self.guiding_goal(goal)
        except NoPath:
            return False
        return self.endpoints.clear_pose_near(Pose.of(self._frame.local(start))) is not None

    def graph_start(self, start: Pose) -> Pose:
        """Return where a route from the start joins the graph.

        Raises:
            NoPath: The robot has no room to set off.
        """
        return Pose.of(self._start_connection(start)[-1])

    def graph_goal(self, goal: Pose) -> Pose:
        """Return where a route to the goal leaves the graph.

        Raises:
            GoalBlocked: The walls leave no room at the goal.
        """
        if goal not in self._approaches:
            there = Pose.of(self._frame.local(goal))
            self._approaches[goal] = self.endpoints.goal_approach(there, self._wall_error_at(there))
        return self._approaches[goal]

    def guiding_goal(self, goal: Pose) -> Pose:
        """Return where a guiding route leaves the graph. Raises as `graph_goal` does.

        If only the margin is short at the goal, the controller's sharper view is left to decide.
        """
        there, endpoints = self._frame.local(goal), self.endpoints
        if endpoints.bare_body.collides(there, there):
            return self.graph_goal(goal)
        return endpoints.goal_approach(Pose.of(there), endpoints.snapshot.wall_error)

    def connected(self, start: Pose, path: Floats, goal: Pose | None) -> tuple[Floats, bool]:
        """Add the start connection to a path of the graph, and the goal connection if it is seen.

        Returns the whole path, and whether it arrives at the goal.

        Raises:
            NoPath: The robot stands at the goal's approach, and cannot see the way in.
        """
        path = np.vstack([self._start_connection(start)[:-1], path])
        if goal is None or self.graph_goal(goal) == tuple(self._frame.local(goal)):
            return path, goal is not None
        there, vehicle = np.append(self._frame.local(goal)[:2], path[-1, 2]), self.endpoints.vehicle
        if self.endpoints.body.is_seen(path[-1], there):
            return np.vstack([path, there]), True
        if np.ptp(path[:, :2], axis=0).max() <= vehicle.margin + vehicle.footprint.tolerance:
            raise NoPath("the last step to the goal cannot be seen")
        return path, False

    def _start_connection(self, start: Pose) -> Floats:
        if start not in self._start_connections:
            here, last_path = Pose.of(self._frame.local(start)), self._frame.last_path
            self._start_connections[start] = self.endpoints.start_connection(here, last_path)
        return self._start_connections[start]

    def _wall_error_at(self, pose: Pose) -> float:
        """Return the map's wall error, or 0 if the last scan was taken close to the pose."""
        error = self.endpoints.snapshot.wall_error
        close = 2 * error + self.endpoints.vehicle.margin
        return error if error and math.dist(self._scan_poses[-1][:2], pose[:2]) >= close else 0.0
