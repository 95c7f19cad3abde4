"""IR-SIM as a robot that has only odometry and a lidar."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from ros.harness import box
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from drvg.geometry.pose import Pose
from drvg.ros.runtime import convert, laser, qos
from drvg.sensing.lidar import Sweep

irsim = pytest.importorskip("irsim", reason="IR-SIM is not installed")

STEP = 0.05
ROBOT = box(-0.25, -0.18, 0.35, 0.18)
LIDAR = Pose(0.15, 0.0, 0.0)
START, GOAL = Pose(0.9, 0.9, 0.3), Pose(2.6, 0.9, -1.0)
WALLS = [box(0, 0, 4, 0.1), box(0, 2.9, 4, 3), box(0, 0, 0.1, 3), box(3.9, 0, 4, 3)]
IN_THE_WAY = [box(1.7, 0, 1.8, 1.1), [[1.3, 2.2], [1.7, 2.9], [0.9, 2.9]]]
POST = {"shape": {"name": "circle", "radius": 0.2}, "state": [3.0, 1.9, 0]}


def polygon(vertices):
    return {"shape": {"name": "polygon", "vertices": vertices}, "state": [0, 0, 0]}


WORLD = {
    "world": {"width": 4, "height": 3, "step_time": STEP, "collision_mode": "stop"},
    "robot": {
        **polygon(ROBOT),
        "state": START,
        "kinematics": {"name": "diff"},
        "acce": [1.0, 3.0],
        "sensors": [
            {
                "name": "lidar2d",
                "number": 360,
                "angle_range": math.radians(359),
                "range_min": 0.1,
                "range_max": 8,
                "noise": True,
                "std": 0.01,
                "offset": LIDAR,
            }
        ],
    },
    "obstacle": [*map(polygon, WALLS + IN_THE_WAY), POST],
}


class IrSimBase:
    def __init__(self, node, folder):
        file = Path(folder, "world.yaml")
        file.write_text(json.dumps(WORLD))
        self._env = irsim.make(str(file), display=False, disable_all_plot=True, seed=1)
        self.tf = node.create_publisher(TFMessage, "/tf", qos.STREAM)
        self._lidar = node.create_publisher(LaserScan, "scan", qos.SENSOR)
        link = convert.to_transform(LIDAR, convert.to_header("base_link", 0), "laser")
        statics = node.create_publisher(TFMessage, "/tf_static", qos.STATIC_TF)
        statics.publish(TFMessage(transforms=[link]))
        self._steps = 0
        self.has_collided = False

    @property
    def pose(self):
        return Pose.of(self._env.robot.state[:3, 0])

    def step(self, twist, stamp):
        """Hold a twist for one step, and publish the pose and, every other time, a scan."""
        self._env.step(np.array([[twist.forward], [twist.turn]]))
        self.has_collided |= bool(self._env.robot.collision)
        self._steps += 1
        if self._steps % 2:
            scan = self._env.get_lidar_scan()
            sweep = Sweep(*(scan[field] for field in Sweep._fields))
            self._lidar.publish(laser.to_laser_scan(sweep, convert.to_header("laser", stamp)))
        link = convert.to_transform(self.pose, convert.to_header("odom", stamp), "base_link")
        self.tf.publish(TFMessage(transforms=[link]))
