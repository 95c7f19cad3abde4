"""Between a lidar's types and ROS messages. See `convert` for the rest."""

from array import array

import numpy as np
from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from drvg.ros.convert import SECOND
from drvg.sensing.lidar import Mount, Sweep

SLOWEST_SWEEP = 0.5
"""Seconds."""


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


def from_laser_scan(scan: LaserScan) -> Sweep:
    ranges = np.array(scan.ranges, np.float64)
    return Sweep(scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max, ranges)


def duration_of(scan: LaserScan) -> int:
    """From the first beam to the last, in nanoseconds; 0 if the scan does not credibly say."""
    seconds = abs(scan.time_increment * (len(scan.ranges) - 1))
    return round(seconds * SECOND) if seconds < SLOWEST_SWEEP else 0


def mount_of(lidar: TransformStamped) -> Mount:
    """From the lidar's frame in the robot's.

    Raises:
        BadInput: The lidar is not level.
    """
    shift, q = lidar.transform.translation, lidar.transform.rotation
    return Mount.from_transform((shift.x, shift.y, shift.z), (q.x, q.y, q.z, q.w))
