"""Keeps a goal in its own frame, however that frame moves in the global one."""

from geometry_msgs.msg import PoseStamped

from drvg.geometry.pose import Pose
from drvg.ros.runtime import convert
from drvg.ros.runtime.faults import Fault
from drvg.ros.runtime.frames import Frames
from drvg.ros.runtime.node import DrvgNode, Wait
from drvg_msgs.msg import ErrorCode

FRAME_TIMEOUT = 5.0
"""The wall seconds that tf gets to learn of a goal's frame."""


class AnchoredGoal:
    """A goal is fixed in the nearest frame that lies above both its own frame and the robot.

    So a goal in `map` or in `odom` stays there. One in a frame that rides on the robot is fixed in
    the global frame, or the robot would chase it for ever.

    Raises:
        BadInput: The goal is not finite.
        Fault: tf does not know its frame.
    """

    def __init__(self, node: DrvgNode, frames: Frames, goal: PoseStamped, wait_until: Wait) -> None:
        self._frames = frames
        self._global = self._anchor = node.global_frame()
        frame = goal.header.frame_id.removeprefix("/")
        if frame in ("", self._global):
            self._last = convert.from_pose(goal.pose)
        else:
            is_overdue = node.countdown(FRAME_TIMEOUT)
            wait_until(lambda: frames.newest(self._global, frame) or is_overdue())
            own, above_robot = (
                [frame, *frames.ancestors(frame)],
                frames.ancestors(node.base_frame()),
            )
            if node.base_frame() not in own:
                self._anchor = next((each for each in own if each in above_robot), self._global)
            link = frames.newest(self._anchor, frame)
            if link is None or frames.newest(self._global, frame) is None:
                message = f"tf does not connect the goal's frame {frame!r} to {self._global!r}"
                raise Fault(ErrorCode.UNKNOWN_FRAME, message)
            self._last = convert.from_pose_through(link.transform, goal.pose)
        self._in_anchor = convert.to_pose(self._last)

    def pose(self) -> Pose:
        """Return where the goal now is in the global frame. Raises `BadInput` if not finite."""
        if self._anchor != self._global and (
            link := self._frames.newest(self._global, self._anchor)
        ):
            self._last = convert.from_pose_through(link.transform, self._in_anchor)
        return self._last
