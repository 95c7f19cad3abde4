"""Loads the controller's compiled code, so that none is compiled while a robot moves."""

import functools

import numpy as np

from drvg.control.controller import RobotState
from drvg.control.factory import ControlOptions, make_controller
from drvg.control.limits import Limits
from drvg.geometry.footprint import Footprint
from drvg.geometry.pose import ORIGIN
from drvg.mapping.moving import MovingObstacles
from drvg.planners.factory import announcing_compilation
from drvg.roadmap.protocol import Route
from drvg.sensing.scan import Scan
from drvg.settings import Settings
from drvg.stamps import SECOND


@functools.cache
def load_controller(name: str) -> None:
    """Steer a toy robot past a walker for a moment. This runs every kernel of the controller."""
    robot = Footprint([[-1, -1], [2, 0], [-1, 1]])
    options = ControlOptions(limits=Limits(margin=0.1), controller=name)
    with announcing_compilation():
        controller = make_controller(robot, Settings(drive="differential"), options, print)
        room, walls = 9 * robot.vertices, np.ones(3, np.bool_)
        controller.see(Scan(ORIGIN, np.zeros((1, 2)), room, np.array([3]), walls, 0.01))
        controller.see_moving(MovingObstacles(np.full((1, 2), 4.0), np.ones((1, 2)), np.ones(1), 0))
        for step, x in enumerate((8.0, 8.0, -3.0, -3.0)):
            controller.follow(Route(np.array([ORIGIN, (x, 0.0, 0.0)]), reaches_goal=True))
            controller.observe(RobotState(ORIGIN, ORIGIN, step * SECOND // 10))
            controller.next_twist(0.1)
