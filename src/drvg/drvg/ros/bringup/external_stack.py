"""The stack that drives the robot of an exported world, in Gazebo or in Stage."""

from pathlib import Path
from typing import NamedTuple

from drvg.export import stage
from drvg.export.gazebo_robot import LIDAR_FRAME
from drvg.export.scene import BASE_FRAME, WORLD_FRAME, Scene
from drvg.ros.bringup.stack import OPEN_FIELD, Parameters, robot_stack

MARGIN = 0.1
"""Robot radii. These simulators wait for no node, so twists come late."""
NOISE = 2.0
"""Stage's cells. It draws a wall up to three out of place, and the same way in every scan."""
SPEED, ACCELERATION = 0.6, 1.2
"""Robot radii, and radians, per second and per second squared."""


class Link(NamedTuple):
    """A fixed transform with no rotation."""

    parent: str
    child: str
    shift: tuple[float, float, float]

    @property
    def name(self) -> str:
        """Return a name for the node that publishes the link. It can have no slash."""
        return f"{self.parent}_to_{self.child.rpartition('/')[2]}"


def external_stack(scene: Scene) -> dict[str, Parameters]:
    """Each executable, and the parameters that fit it to the scene's robot and lidar."""
    radius = scene.robot.radius
    stack = robot_stack({"footprint": str(scene.robot), "margin": MARGIN * radius})
    stack["lidar_perception"] |= {"noise": NOISE * scene.grain, "widest_gap": radius / 10}
    stack["lidar_perception"] |= OPEN_FIELD
    stack["path_executor"] |= {
        "max_linear_speed": SPEED * radius,
        "max_angular_speed": SPEED,
        "max_linear_acceleration": ACCELERATION * radius,
        "max_angular_acceleration": ACCELERATION,
    }
    # The others never read the time, and /clock would only keep them busy.
    for name in ("sensing_goal_server", "path_executor"):
        stack[name]["use_sim_time"] = True
    return stack


def map_link(scene: Scene) -> Link:
    """Both simulators give the true pose as odometry, so `odom` is their world's frame."""
    return Link("map", WORLD_FRAME, (*scene.origin, 0.0))


def lidar_link(scene: Scene) -> Link:
    """stage_ros2 publishes this one itself, and Gazebo does not."""
    return Link(BASE_FRAME, LIDAR_FRAME, scene.lidar)


def stage_parameters(folder: Path) -> Parameters:
    """Return the parameters of stage_ros2's node, whose older versions take only `Twist`."""
    return {
        "world_file": str(folder / stage.WORLD),
        "use_stamped_velocity": False,
        "frame_id_world": WORLD_FRAME,
        "base_watchdog_timeout": 0.5,
    }
