"""Rigid motions in three dimensions, as tf has them."""

import math
from typing import NamedTuple

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.messages import Message

Quadruple = tuple[float, float, float, float]
"""A quaternion as x, y, z, w."""


class Placement(NamedTuple):
    """Where a frame lies in another. The shift is a quaternion with w = 0."""

    shift: Quadruple = (0.0, 0.0, 0.0, 0.0)
    rotation: Quadruple = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def of(cls, shift: Message, q: Message) -> "Placement":
        return cls((shift.x, shift.y, shift.z, 0.0), (q.x, q.y, q.z, q.w))

    def flattened(self) -> Pose:
        """As seen from above.

        Raises:
            BadInput: It is not finite, or has no heading.
        """
        x, y, z, w = self.rotation
        # This form holds for a quaternion of any length, as people type them.
        sin, cos = 2 * (w * z + x * y), w * w + x * x - y * y - z * z
        if sin == cos == 0:
            raise BadInput(
                "the orientation gives no heading: use z = sin(yaw / 2), w = cos(yaw / 2)"
            )
        pose = Pose(self.shift[0], self.shift[1], math.atan2(sin, cos))
        if not all(map(math.isfinite, pose)):
            raise BadInput(f"the pose {list(pose)} is not finite")
        return pose

    def then(self, inner: "Placement") -> "Placement":
        x, y, z, _ = _product(_product(self.rotation, inner.shift), _conjugate(self.rotation))
        return Placement(
            (self.shift[0] + x, self.shift[1] + y, self.shift[2] + z, 0.0),
            _product(self.rotation, inner.rotation),
        )

    def inverse(self) -> "Placement":
        turned_back = Placement(rotation=_conjugate(self.rotation))
        return turned_back.then(Placement(shift=_conjugate(self.shift)))

    def towards(self, other: "Placement", share: float) -> "Placement":
        """Part of the way to another, moving and turning evenly."""
        x, y, z, _ = (a + share * (b - a) for a, b in zip(self.shift, other.shift, strict=True))
        i, j, k, w = _product(_conjugate(self.rotation), other.rotation)
        sine = math.hypot(i, j, k)
        # A quaternion and its negative are one rotation: take the short way round.
        half = share * math.copysign(math.atan2(sine, abs(w)), w)
        scale = math.sin(half) / sine if sine else 0.0
        turn = (scale * i, scale * j, scale * k, math.cos(half))
        return Placement((x, y, z, 0.0), _product(self.rotation, turn))


def _conjugate(q: Quadruple) -> Quadruple:
    return (-q[0], -q[1], -q[2], q[3])


def _product(a: Quadruple, b: Quadruple) -> Quadruple:
    (ax, ay, az, aw), (bx, by, bz, bw) = a, b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )
