"""The scenario's world, with the obstacles that have been put into it since."""

import json

import shapely

from drvg.errors import BadInput
from drvg.geometry.polygon import simple_ring
from drvg.geometry.pose import Pose
from drvg.world.scenario import Scenario


class SimulatedWorld:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._added: dict[str, shapely.Polygon] = {}

    @property
    def free_space(self) -> shapely.Geometry:
        if not self._added:
            return self._scenario.free_space
        return self._scenario.free_space.difference(shapely.union_all([*self._added.values()]))

    def set_obstacle(self, name: str, polygon: str, robot_pose: Pose) -> None:
        """Add or move an obstacle, or remove it if its polygon is empty.

        Raises:
            BadInput: The polygon is malformed or touches the robot, or there is nothing to remove.
        """
        if polygon.strip() in ("", "[]"):
            if self._added.pop(name, None) is None:
                raise BadInput(f"no obstacle called {name!r} has been added: {[*self._added]} have")
            return
        try:
            points = json.loads(polygon)
        except json.JSONDecodeError:
            points = None
        obstacle = shapely.Polygon(simple_ring(points, f"the obstacle {name!r}"))
        if obstacle.intersects(self._scenario.robot.at(robot_pose)):
            raise BadInput(f"the obstacle {name!r} would touch the robot at {robot_pose}")
        self._added[name] = obstacle
