"""The topic `initialpose`, on which RViz's "2D Pose Estimate" puts a simulated robot elsewhere."""

from collections.abc import Callable, Mapping

from geometry_msgs.msg import PoseWithCovarianceStamped

from drvg.errors import BadInput
from drvg.geometry.pose import Pose
from drvg.ros.runtime import convert, qos
from drvg.ros.runtime.node import DrvgNode
from drvg.simulation.base import SimulatedBase


class InitialPose:
    """Holds a request until the simulation is between two steps.

    Args:
        frames: Where each frame but the global one and the robot's lies in the global one.
    """

    def __init__(
        self, node: DrvgNode, base: SimulatedBase, frames: Callable[[], Mapping[str, Pose]] = dict
    ) -> None:
        self._node, self._base, self._frames = node, base, frames
        self._frame, self._base_frame = node.global_frame(), node.base_frame()
        self._request: PoseWithCovarianceStamped | None = None
        node.create_subscription(PoseWithCovarianceStamped, "initialpose", self._hold, qos.LATEST)

    def place_robot(self) -> bool:
        """Act on the newest request, if there is one, and say whether the robot was placed."""
        request, self._request = self._request, None
        if request is None:
            return False
        try:
            self._base.put(self._in_global_frame(request))
        except BadInput as error:
            self._node.get_logger().warning(f"ignoring initialpose: {error}")
            return False
        self._node.get_logger().info(f"put the robot at {self._base.pose}")
        return True

    def _hold(self, request: PoseWithCovarianceStamped) -> None:
        self._request = request

    def _in_global_frame(self, request: PoseWithCovarianceStamped) -> Pose:
        frames = {
            **self._frames(),
            self._base_frame: self._base.pose,
            self._frame: Pose(0.0, 0.0, 0.0),
        }
        name = request.header.frame_id.removeprefix("/") or self._frame
        if name not in frames:
            raise BadInput(f"its frame {name!r} is not one of {', '.join(sorted(frames))}")
        link = convert.to_transform(frames[name], request.header, name)
        return convert.from_pose_through(link.transform, request.pose.pose)
