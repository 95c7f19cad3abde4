"""Bags as other people's robots leave them: standard messages, written by rosbags alone."""

import math

import numpy as np
import shapely
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from drvg.geometry.pose import Pose
from drvg.sensing.lidar import Mount
from drvg.sensing.simulated_lidar import SimulatedLidar

STORE = get_typestore(Stores.ROS2_HUMBLE)
EPOCH = 1_700_000_000
ROOM = shapely.box(0, 0, 6, 4) - shapely.box(2.9, 0, 3.1, 2.5)
ROBOT = [[-0.2, -0.15], [0.2, -0.15], [0.2, 0.15], [-0.2, 0.15]]
WAY = shapely.LineString([(1, 1), (2.5, 3), (3.5, 3), (5, 1)])
"""Round the wall, which hides its end from its start."""


def make(kind, *fields):
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def header(seconds, frame):
    stamp = divmod(round(seconds * 1e9) + EPOCH * 10**9, 10**9)
    return make("std_msgs/Header", make("builtin_interfaces/Time", *stamp), frame)


def _rigid(kind, vector, x, y, theta):
    turn = make("geometry_msgs/Quaternion", 0, 0, math.sin(theta / 2), math.cos(theta / 2))
    return make(f"geometry_msgs/{kind}", make(f"geometry_msgs/{vector}", x, y, 0), turn)


def tf(seconds, parent, child, pose):
    transform = _rigid("Transform", "Vector3", *pose)
    link = make("geometry_msgs/TransformStamped", header(seconds, parent), child, transform)
    return make("tf2_msgs/TFMessage", [link])


def odometry(seconds, pose):
    still, spread = make("geometry_msgs/Vector3", 0, 0, 0), np.zeros(36)
    twist = make("geometry_msgs/Twist", still, still)
    return make(
        "nav_msgs/Odometry",
        header(seconds, "odom"),
        "base_link",
        make("geometry_msgs/PoseWithCovariance", _rigid("Pose", "Point", *pose), spread),
        make("geometry_msgs/TwistWithCovariance", twist, spread),
    )


def goal(seconds, frame, pose):
    return make("geometry_msgs/PoseStamped", header(seconds, frame), _rigid("Pose", "Point", *pose))


def drive(mount=(0, 0, 0), way=WAY, steps=20):
    """The seconds, the pose and the LaserScan of each step."""
    lidar = SimulatedLidar(ROOM, Mount(*mount), field_of_view=math.tau, beams=360)
    for step in range(steps + 1):
        pose = Pose(*way.interpolate(step / steps, normalized=True).coords[0], 0.0)
        first, increment, nearest, farthest, ranges = lidar.sweep(pose)
        limits = first, first + 359 * increment, increment, 0, 0, nearest, farthest
        beams = ranges.astype(np.float32), np.empty(0, np.float32)
        yield (
            step / 4,
            pose,
            make("sensor_msgs/LaserScan", header(step / 4, "laser"), *limits, *beams),
        )


def with_odometry(namespace="", **options):
    for seconds, pose, scan in drive(**options):
        yield f"{namespace}/scan", seconds, scan
        yield f"{namespace}/odom", seconds, odometry(seconds, pose)


def write_bag(folder, entries, storage="MCAP", compression="NONE"):
    writer = Writer(folder, version=8, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        topics = {}
        for topic, seconds, message in sorted(entries, key=lambda entry: entry[1]):
            kind = message.__msgtype__
            if topic not in topics:
                topics[topic] = writer.add_connection(topic, kind, typestore=STORE)
            time = round(seconds * 1e9) + EPOCH * 10**9
            writer.write(topics[topic], time, STORE.serialize_cdr(message, kind))
    return folder
