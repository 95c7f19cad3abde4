"""Converts a sweep to a `LaserScan`. `drvg.messages.laser` converts it back."""

from array import array

import numpy as np
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from drvg.sensing.lidar import Sweep


def to_laser_scan(sweep: Sweep, header: Header) -> LaserScan:
    return LaserScan(
        header=header,
        angle_min=float(sweep.angle_min),
        angle_max=float(sweep.angle_min + (len(sweep.ranges) - 1) * sweep.angle_increment),
        angle_increment=float(sweep.angle_increment),
        range_min=float(sweep.range_min),
        range_max=float(sweep.range_max),
        ranges=array("f", np.asarray(sweep.ranges, np.float32).tobytes()),
    )
