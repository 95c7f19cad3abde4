"""Converts between drvg's types and ROS messages.

Every number goes through here, because rclpy sends an int or a float32 in a float field as garbage.
Stamps are whole nanoseconds.
"""

import math
from array import array

import numpy as np
from builtin_interfaces.msg import Duration, Time
from geometry_msgs import msg as geometry
from nav_msgs.msg import MapMetaData, OccupancyGrid, Odometry, Path
from numpy.typing import ArrayLike
from std_msgs.msg import Header

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.kinematics.twist import Twist
from drvg.mapping.moving import MovingObstacles
from drvg.messages.fields import from_floats as from_floats
from drvg.messages.fields import from_time as from_time
from drvg.messages.fields import from_triple as from_triple
from drvg.messages.fields import from_visible_region as from_visible_region
from drvg.messages.placement import Placement
from drvg.ros.display.occupancy import Occupancy
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND as SECOND
from drvg_msgs import msg


def to_time(stamp: int) -> Time:
    return Time(sec=stamp // SECOND, nanosec=stamp % SECOND)


def to_duration(seconds: float) -> Duration:
    """Return a duration, clamped between 0 and the most that the message can hold."""
    whole, rest = divmod(round(min(max(seconds, 0), 2**31 - 1) * SECOND), SECOND)
    return Duration(sec=whole, nanosec=rest)


def to_header(frame: str, stamp: int) -> Header:
    return Header(frame_id=frame, stamp=to_time(stamp))


def to_floats(numbers: ArrayLike) -> "array[float]":
    """Return a `float64[]` field that holds the rows one after another."""
    return array("d", np.asarray(numbers, dtype=np.float64).tobytes())


def to_triple(pose: Pose) -> Floats:
    """Return a `float64[3]` field."""
    return np.array(pose, dtype=np.float64)


def to_pose(pose: Pose) -> geometry.Pose:
    position = geometry.Point(x=float(pose.x), y=float(pose.y))
    return geometry.Pose(position=position, orientation=_to_quaternion(pose.theta))


def from_pose(message: geometry.Pose) -> Pose:
    """Return the pose as seen from above.

    Raises:
        BadInput: It is not finite, or has no heading.
    """
    return Placement.of(message.position, message.orientation).flattened()


def from_pose_through(transform: geometry.Transform, message: geometry.Pose) -> Pose:
    """Transform a pose from a child frame, which may be tilted, and return it seen from above."""
    frame = Placement.of(transform.translation, transform.rotation)
    return frame.then(Placement.of(message.position, message.orientation)).flattened()


def to_pose_stamped(pose: Pose, header: Header) -> geometry.PoseStamped:
    return geometry.PoseStamped(header=header, pose=to_pose(pose))


def to_path(path: Floats, header: Header) -> Path:
    return Path(header=header, poses=[to_pose_stamped(Pose.of(row), header) for row in path])


def to_transform(pose: Pose, header: Header, child: str) -> geometry.TransformStamped:
    transform = geometry.Transform(
        translation=geometry.Vector3(x=float(pose.x), y=float(pose.y)),
        rotation=_to_quaternion(pose.theta),
    )
    return geometry.TransformStamped(header=header, child_frame_id=child, transform=transform)


def from_transform(message: geometry.TransformStamped) -> Pose:
    """Return the child frame's pose as seen from above. Raises as `from_pose` does."""
    return Placement.of(message.transform.translation, message.transform.rotation).flattened()


def to_twist(twist: Twist) -> geometry.Twist:
    return geometry.Twist(
        linear=geometry.Vector3(x=float(twist.forward), y=float(twist.left)),
        angular=geometry.Vector3(z=float(twist.turn)),
    )


def from_twist(message: geometry.Twist) -> Twist:
    return Twist(message.linear.x, message.linear.y, message.angular.z)


def to_cmd_vel(kind: type, twist: Twist, header: Header) -> geometry.Twist | geometry.TwistStamped:
    """Return a `Twist` or a `TwistStamped`, as the kind says."""
    plain = to_twist(twist)
    return plain if kind is geometry.Twist else geometry.TwistStamped(header=header, twist=plain)


def from_cmd_vel(message: geometry.Twist | geometry.TwistStamped) -> tuple[Twist, int]:
    """Return the twist and its stamp, which is 0 if it has none."""
    if isinstance(message, geometry.Twist):
        return from_twist(message), 0
    return from_twist(message.twist), from_time(message.header.stamp)


def to_occupancy_grid(grid: Occupancy, header: Header) -> OccupancyGrid:
    (height, width), (x, y) = grid.cells.shape, grid.origin
    info = MapMetaData(
        map_load_time=header.stamp,
        resolution=float(grid.resolution),
        width=width,
        height=height,
        origin=to_pose(Pose(x, y, 0.0)),
    )
    return OccupancyGrid(header=header, info=info, data=array("b", grid.cells.tobytes()))


def to_odometry(pose: Pose, twist: Twist, header: Header, child: str) -> Odometry:
    odometry = Odometry(header=header, child_frame_id=child)
    odometry.pose.pose = to_pose(pose)
    odometry.twist.twist = to_twist(twist)
    return odometry


def to_visible_region(scan: Scan, header: Header) -> msg.VisibleRegion:
    return msg.VisibleRegion(
        header=header,
        pose=to_triple(scan.pose),
        origins=to_floats(scan.origins),
        points=to_floats(scan.points),
        ring_ends=scan.ring_ends.tolist(),
        is_wall=scan.is_wall.tolist(),
        noise=float(scan.noise),
    )


def to_moving_obstacles(moving: MovingObstacles, header: Header) -> msg.MovingObstacles:
    return msg.MovingObstacles(
        header=header,
        positions=to_floats(moving.positions),
        velocities=to_floats(moving.velocities),
        radii=to_floats(moving.radii),
    )


def from_moving_obstacles(message: msg.MovingObstacles, frame: str) -> MovingObstacles:
    """Raises `BadInput` if the message is malformed, or is not in the frame."""
    if message.header.frame_id != frame:
        raise BadInput(f"they are in the frame {message.header.frame_id!r}, not {frame!r}")
    positions, velocities = from_floats(message.positions, 2), from_floats(message.velocities, 2)
    return MovingObstacles(
        positions, velocities, np.array(message.radii), from_time(message.header.stamp)
    )


def _to_quaternion(heading: float) -> geometry.Quaternion:
    return geometry.Quaternion(z=math.sin(heading / 2), w=math.cos(heading / 2))
