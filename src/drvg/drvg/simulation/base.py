"""A robot that does exactly as it is told, until it hits something."""

import numpy as np
import shapely

from drvg.errors import BadInput
from drvg.geometry.pose import Pose, place
from drvg.kinematics.model import MotionModel
from drvg.kinematics.twist import Twist, advance
from drvg.world.scenario import Scenario

FINEST_STEP = 5e-4
"""The shortest step of the contact test, in robot radii. A shallower graze can pass unnoticed."""


class SimulatedBase:
    """Starts at the scenario's start. It shares no collision test with the planners.

    Attributes:
        pose: The true pose, with its heading unwrapped.
        clearance: The distance from there to the nearest wall.
    """

    def __init__(self, scenario: Scenario, model: MotionModel) -> None:
        self._model = model
        self.pose = scenario.start
        robot = scenario.robot
        self._radius = robot.radius
        self._body = shapely.Polygon(robot.vertices).buffer(-robot.tolerance, join_style="mitre")
        self.move_walls(scenario.free_space)

    def move_walls(self, free_space: shapely.Geometry) -> None:
        """Drive in another world from now on. It must have room for the robot where it stands."""
        self._free_space = free_space
        rings = shapely.get_rings(shapely.get_parts(free_space))
        corners = [shapely.get_coordinates(ring) for ring in rings]
        edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in corners])
        self._walls = shapely.STRtree(np.asarray(shapely.linestrings(edges)))
        self.clearance = self._clearance(self.pose)

    def put(self, pose: Pose) -> None:
        """Lift the robot, and set it down elsewhere.

        Raises:
            BadInput: There is no room for it there.
        """
        if not shapely.contains_properly(self._free_space, self._body_at(pose)):
            raise BadInput(f"at {pose} the robot would overlap an obstacle or leave the workspace")
        self.pose, self.clearance = pose, self._clearance(pose)

    def obeyed(self, twist: Twist) -> Twist:
        """Return the part of a twist that this base can drive."""
        return self._model.constrain(twist)

    def move(self, twist: Twist, seconds: float) -> bool:
        """Hold a twist, and say whether the way was clear. If not, stop just short of contact."""
        start, twist = self.pose, self.obeyed(twist)
        sweep = (twist.speed + self._radius * abs(twist.turn)) * seconds
        done = 0.0
        # No point of the robot moves farther than the sweep, so it can safely use up its clearance.
        while done < sweep:
            reached = min(done + max(self.clearance / 2, FINEST_STEP * self._radius), sweep)
            pose = advance(start, twist, seconds * reached / sweep)
            room = self._clearance(pose)
            if room == 0:
                return False
            self.pose, self.clearance, done = pose, room, reached
        return True

    def _body_at(self, pose: Pose) -> shapely.Geometry:
        return shapely.transform(self._body, lambda points: place(points, pose))

    def _clearance(self, pose: Pose) -> float:
        body = self._body_at(pose)
        _, distances = self._walls.query_nearest(body, return_distance=True, all_matches=False)
        return float(distances[0])
