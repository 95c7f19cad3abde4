"""The fallback for an optimistic path that leads straight into space which no scan will show.

That happens beside a concave body, at a hidden corner, and behind a car with a blind side. The
frontier near the robot is then taken for a wall, and the same search is asked for another way.
Failing that it is asked for one that never reverses, because a sensor sees ahead.
"""

import numpy as np
import shapely

from drvg.arrays import Records
from drvg.geometry.pose import Pose
from drvg.geometry.segments import polygon_segments, segment_ends
from drvg.kinematics.twist import Twist, advance
from drvg.mapping.collision import CollisionChecker
from drvg.mapping.obstacle_edges import cuts_wall
from drvg.mapping.snapshot import MapSnapshot
from drvg.roadmap.vehicle import Vehicle
from drvg.rvg.sizes import RoadmapSize
from drvg.search.complete import CompleteSearch
from drvg.search.protocol import OptimisticPath

STALLED = 0.1
"""A robot that gets no farther than this many of its radii has stalled."""
NEAR, PIECE = 2.0, 0.2
"""The frontier within that many robot radii is closed, in pieces of that many."""
SCANS = 8
"""It is that of this many of the newest scans."""


class DetourSearch:
    """This `Search` looks for another way if the robot has stalled, and would stall again."""

    def __init__(self, search: CompleteSearch, vehicle: Vehicle) -> None:
        self._search, self._vehicle = search, vehicle
        self._last_start: Pose | None = None

    def search(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath:
        vehicle, before, self._last_start = self._vehicle, self._last_start, start
        found, least = (
            self._search.search(snapshot, start, goal),
            STALLED * vehicle.footprint.radius,
        )
        # A car cannot turn to look, so it need not stall first.
        if not (
            vehicle.model.turning_radius or (before and vehicle.distance(before, start) < least)
        ):
            return found
        seen = found.checker(snapshot).seen_part(found.poses)
        if seen.onward is None or any(
            vehicle.distance(start, pose) > 3 * least for pose in seen.path
        ):
            return found
        walls = np.concatenate(
            [snapshot.walls, *self._frontier(snapshot, start)], dtype=snapshot.walls.dtype
        )
        closed = MapSnapshot(snapshot.free_space, walls, None, snapshot.wall_error)
        return (
            self._search.quick(closed, start, goal) or self._forward(snapshot, start, goal) or found
        )

    def size(self) -> RoadmapSize:
        return self._search.size()

    def _forward(self, snapshot: MapSnapshot, start: Pose, goal: Pose) -> OptimisticPath | None:
        """Begin with a straight move, after which the tail can swing over the robot's own track."""
        ahead = advance(start, Twist(self._vehicle.footprint.radius, 0.0, 0.0), 1.0)
        if CollisionChecker(self._vehicle.body, snapshot).collides(
            np.array(start), np.array(ahead)
        ):
            return None
        found = self._search.forward(snapshot, ahead, goal)
        return found and found._replace(poses=np.vstack([start, found.poses]))

    def _frontier(self, snapshot: MapSnapshot, start: Pose) -> list[Records]:
        """Return the pieces of the nearby edges of view that no other scan has seen past."""
        robot, free_space, here = self._vehicle.footprint, snapshot.free_space, np.array(start)
        near, pieces = shapely.Point(start[:2]).buffer(NEAR * robot.radius), []
        for scan in free_space.scans_near(start.x, start.y, robot.radius)[-SCANS:]:
            boundary = free_space.boundary(scan)
            edges = shapely.linestrings(segment_ends(boundary[~boundary["is_wall"]]))
            for edge in np.asarray(shapely.intersection(edges, near)):
                points = shapely.get_coordinates(edge.segmentize(PIECE * robot.radius))
                for row in range(len(points) - 1):
                    piece = polygon_segments(points[row : row + 2])[:1]
                    piece["is_wall"] = True
                    outward = np.append(piece["along_y"], -piece["along_x"]) * robot.radius / 1000
                    if len(piece) and not (
                        free_space.contains(points[row : row + 2].mean(axis=0) + outward)
                        or cuts_wall(piece, self._vehicle.body, here, here, robot.tolerance)
                    ):
                        pieces.append(piece)
        return pieces
