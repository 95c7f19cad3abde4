"""Between drvg's types and ROS messages.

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
from drvg.control.twist import Twist
from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.ros.occupancy import Occupancy
from drvg.ros.placement import Placement
from drvg.sensing.scan import Scan
from drvg_msgs.msg import VisibleRegion

SECOND = 1_000_000_000


def to_time(stamp: int) -> Time:
    return Time(sec=stamp // SECOND, nanosec=stamp % SECOND)


def from_time(time: Time) -> int:
    return int(time.sec * SECOND + time.nanosec)


def to_duration(seconds: float) -> Duration:
    """Held within what the message can say, and not below 0."""
    whole, rest = divmod(round(min(max(seconds, 0), 2**31 - 1) * SECOND), SECOND)
    return Duration(sec=whole, nanosec=rest)


def to_header(frame: str, stamp: int) -> Header:
    return Header(frame_id=frame, stamp=to_time(stamp))


def to_floats(numbers: ArrayLike) -> "array[float]":
    """A `float64[]` field, row after row."""
    return array("d", np.asarray(numbers, dtype=np.float64).tobytes())


def from_floats(field: ArrayLike, columns: int) -> Floats:
    """A `float64[]` field as rows.

    Raises:
        BadInput: The last row is not whole.
    """
    numbers = np.array(field, dtype=np.float64)
    if numbers.size % columns:
        raise BadInput(f"{numbers.size} numbers do not make rows of {columns}")
    return numbers.reshape(-1, columns)


def to_triple(pose: Pose) -> Floats:
    """A `float64[3]` field."""
    return np.array(pose, dtype=np.float64)


def from_triple(field: ArrayLike) -> Pose:
    """A `float64[3]` field, or any three numbers.

    Raises:
        BadInput: One is not finite.
    """
    row = np.array(field, dtype=np.float64)
    if not np.isfinite(row).all():
        raise BadInput(f"the pose {row.tolist()} is not finite")
    return Pose.of(row)


def to_pose(pose: Pose) -> geometry.Pose:
    position = geometry.Point(x=float(pose.x), y=float(pose.y))
    return geometry.Pose(position=position, orientation=_to_quaternion(pose.theta))


def from_pose(message: geometry.Pose) -> Pose:
    """The pose as seen from above.

    Raises:
        BadInput: It is not finite, or has no heading.
    """
    return _flattened(message.position, message.orientation)


def from_pose_through(transform: geometry.Transform, message: geometry.Pose) -> Pose:
    """Like `from_pose`, for a pose in the transform's child frame, which may be tilted."""
    frame = Placement.of(transform.translation, transform.rotation)
    (x, y, _, _), (qx, qy, qz, qw) = frame.then(Placement.of(message.position, message.orientation))
    return _flattened(geometry.Point(x=x, y=y), geometry.Quaternion(x=qx, y=qy, z=qz, w=qw))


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
    """Like `from_pose`."""
    return _flattened(message.transform.translation, message.transform.rotation)


def to_twist(twist: Twist) -> geometry.Twist:
    return geometry.Twist(
        linear=geometry.Vector3(x=float(twist.forward), y=float(twist.left)),
        angular=geometry.Vector3(z=float(twist.turn)),
    )


def from_twist(message: geometry.Twist) -> Twist:
    return Twist(message.linear.x, message.linear.y, message.angular.z)


def to_cmd_vel(kind: type, twist: Twist, header: Header) -> geometry.Twist | geometry.TwistStamped:
    """A message of either kind."""
    plain = to_twist(twist)
    return plain if kind is geometry.Twist else geometry.TwistStamped(header=header, twist=plain)


def from_cmd_vel(message: geometry.Twist | geometry.TwistStamped) -> tuple[Twist, int]:
    """The twist and its stamp, which is 0 if it has none."""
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


def to_visible_region(scan: Scan, header: Header) -> VisibleRegion:
    return VisibleRegion(
        header=header,
        pose=to_triple(scan.pose),
        origins=to_floats(scan.origins),
        points=to_floats(scan.points),
        ring_ends=scan.ring_ends.tolist(),
        is_wall=scan.is_wall.tolist(),
        noise=float(scan.noise),
    )


def from_visible_region(message: VisibleRegion, frame: str | None = None) -> Scan:
    """The scan in a message.

    Raises:
        BadInput: It does not describe rings, or is not in the frame, if one is given.
    """
    if frame not in (None, message.header.frame_id):
        raise BadInput(f"the scan is in the frame {message.header.frame_id!r}, not {frame!r}")
    return Scan(
        pose=from_triple(message.pose),
        origins=from_floats(message.origins, 2),
        points=from_floats(message.points, 2),
        ring_ends=np.array(message.ring_ends, dtype=np.int64),
        is_wall=np.array(message.is_wall, dtype=np.bool_),
        noise=message.noise,
    )


def _to_quaternion(heading: float) -> geometry.Quaternion:
    return geometry.Quaternion(z=math.sin(heading / 2), w=math.cos(heading / 2))


def _flattened(position: geometry.Point | geometry.Vector3, q: geometry.Quaternion) -> Pose:
    # This form holds for a quaternion of any length, as people type them.
    sin, cos = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    if sin == cos == 0:
        raise BadInput("the orientation gives no heading: use z = sin(yaw / 2), w = cos(yaw / 2)")
    return from_triple((position.x, position.y, math.atan2(sin, cos)))
