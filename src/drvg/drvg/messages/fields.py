"""Stamps, rows of numbers and scans. Stamps are whole nanoseconds."""

import numpy as np
from numpy.typing import ArrayLike

from drvg.arrays import Floats
from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.messages import Message
from drvg.sensing.scan import Scan
from drvg.stamps import SECOND


def from_time(time: Message) -> int:
    return int(time.sec * SECOND + time.nanosec)


def from_floats(field: ArrayLike, columns: int) -> Floats:
    """A `float64[]` field as rows.

    Raises:
        BadInput: The last row is not whole.
    """
    numbers = np.array(field, dtype=np.float64)
    if numbers.size % columns:
        raise BadInput(f"{numbers.size} numbers do not make rows of {columns}")
    return numbers.reshape(-1, columns)


def from_triple(field: ArrayLike) -> Pose:
    """A `float64[3]` field, or any three numbers.

    Raises:
        BadInput: One is not finite.
    """
    row = np.array(field, dtype=np.float64)
    if not np.isfinite(row).all():
        raise BadInput(f"the pose {row.tolist()} is not finite")
    return Pose.of(row)


def from_visible_region(message: Message, frame: str | None = None) -> Scan:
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
        noise=float(message.noise),
        stamp=from_time(message.header.stamp),
    )
