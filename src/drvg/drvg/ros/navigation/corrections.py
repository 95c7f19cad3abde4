"""How a localiser moves the global frame under the robot. REP 105 lets `map` jump, not `odom`."""

import math
from collections import deque
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

import numpy as np
import shapely
from geometry_msgs.msg import TransformStamped

from drvg.arrays import Floats
from drvg.control.path_segment import reach
from drvg.control.rest_to_rest import OffRoute
from drvg.errors import BadInput
from drvg.geometry.pose import Pose, wrap_angle
from drvg.mapping.recent_scans import Jump
from drvg.ros.runtime import convert
from drvg.ros.runtime.frames import Frames
from drvg.ros.runtime.node import DrvgNode, Wait

LAG = 0.5
"""Wall seconds by which the executor may be ahead in hearing of a correction."""
MEMORY = 3 * convert.SECOND
"""For how long corrections add up, and can explain a stray. AMCL dates its own a second ahead."""


class _Correction(NamedTuple):
    heard_at: int
    shift: Floats
    """In x, in y and along the robot's rim."""
    bound: Jump


class Corrections:
    """Measures them by how far they move the robot's worst point.

    Attributes:
        frames: The tf that it listens to.
        jumped_at: When they last came to more than the margin, until that is dealt with.
    """

    def __init__(self, node: DrvgNode, radius: float, margin: float) -> None:
        self._node, self._radius, self._margin = node, radius, margin
        self._frame, self._base_frame = node.global_frame(), node.base_frame()
        self._odom_frame = node.parameter("odom_frame", "odom")
        self._fault_timeout = node.fault_timeout()
        self.frames = Frames(node, self._update)
        self.jumped_at: int | None = None
        self._jump: Jump | None = None
        self._link: TransformStamped | None = None
        self._jump_size = 0.0
        self._recent: deque[_Correction] = deque()

    def warn_if_unseen(self) -> None:
        if not (self._odom_frame and self.frames.newest(self._frame, self._base_frame)):
            return
        if self.frames.newest(self._frame, self._odom_frame) is None:
            self._node.warn_once(
                f"tf has no frame {self._odom_frame!r} below {self._frame!r}, so a localiser's "
                "jumps go unnoticed: set the parameter odom_frame"
            )

    def take_jump(self) -> Jump:
        """The most that it and the corrections since can come to. It is then dealt with."""
        jump = self._jump
        assert jump is not None
        self.jumped_at, self._jump, self._jump_size = None, None, 0.0
        self._recent.clear()
        return jump

    def require_no_jump(self) -> None:
        """Raise `OffRoute` if routes and scans no longer lie where they did."""
        if self.jumped_at is not None:
            raise self._complaint()

    def excuse(self, straying: OffRoute, route: Floats, stopped_at: int, wait_until: Wait) -> None:
        """Return only if small corrections explain it, so that the robot may set off again.

        A base that strays by itself would stray a little farther at each try, and whoever has
        carried a robot does not expect it to drive off.
        """
        line = shapely.LineString([route[0, :2], *route[:, :2]])
        is_unheard = self._node.countdown(self._fault_timeout)
        wait_until(lambda: self.jumped_at or self._position_since(stopped_at) or is_unheard())
        is_overdue = self._node.countdown(LAG)
        wait_until(lambda: self._explains(line, stopped_at) or is_overdue())
        if self._jump_size > self._radius:
            raise self._complaint()
        if not self._explains(line, stopped_at):
            raise straying

    def _explains(self, route: shapely.LineString, stopped_at: int) -> bool:
        if self.jumped_at is not None:
            return True
        corrected = sum(map(reach, self._recent_shifts()))
        here = self._position_since(stopped_at)
        if here is None or corrected <= self._margin / 4:
            return False
        return bool(route.distance(here) <= self._margin + corrected)

    def _position_since(self, stamp: int) -> shapely.Point | None:
        """An older one may be from before the robot strayed."""
        robot = self.frames.newest(self._frame, self._base_frame)
        if robot is None or convert.from_time(robot.header.stamp) < stamp:
            return None
        return shapely.Point(robot.transform.translation.x, robot.transform.translation.y)

    def _recent_shifts(self) -> list[Floats]:
        now = self._node.now()
        while self._recent and abs(now - self._recent[0].heard_at) > MEMORY:
            self._recent.popleft()
        return [correction.shift for correction in self._recent]

    def _complaint(self) -> OffRoute:
        return OffRoute(
            f"the robot jumped by {self._jump_size:.3g} in {self._frame}: "
            "it was moved, or its localiser changed its mind"
        )

    def _update(self) -> None:
        if not self._odom_frame:
            return
        before, link = self._link, self.frames.newest(self._frame, self._odom_frame)
        if link is None:
            return
        self._link = link
        if before is None or before.transform == link.transform:
            return
        if (robot := self.frames.newest(self._odom_frame, self._base_frame)) is None:
            return
        with suppress(BadInput):  # a pose that is none is for the executor to act on
            in_odom = convert.to_pose(convert.from_transform(robot))
            old, new = (convert.from_pose_through(x.transform, in_odom) for x in (before, link))
            self._note(old, new, link)

    def _note(self, old: Pose, new: Pose, link: TransformStamped) -> None:
        turn = wrap_angle(new.theta - old.theta)
        shift = np.array([new.x - old.x, new.y - old.y, self._radius * turn])
        bound = Jump(new[:2], math.dist(old[:2], new[:2]), abs(turn))
        self._recent.append(_Correction(self._node.now(), shift, bound))
        size = max(reach(shift), reach(np.sum(self._recent_shifts(), axis=0)))
        if self._jump:
            self._jump = self._jump.then(bound)
        if size > self._margin:
            self._jump = self._jump or reduce(Jump.then, (each.bound for each in self._recent))
            self._jump_size = max(self._jump_size, size)
            self.jumped_at = convert.from_time(link.header.stamp)
